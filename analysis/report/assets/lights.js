// Draws what controls a junction: its lights, or its signs. The context's units are metres.

/** @import { Lights, Movement, Point, Roadway, Signs } from "./motion.js" */
import { step } from "./network.js";
import { tone } from "./theme.js";

/**
 * @typedef {{at: Point, heading: Point, approach: number, rank: number}} Mouth
 *   The middle of a lane's stop line. The lanes of one road share an `approach`.
 * @typedef {{roadway: Roadway, movements: Movement[], mouths: Mouth[]}} Crossing
 */

export const PAINT = "#ffffff";
export const [GREEN_LIGHT, YELLOW_LIGHT, RED_LIGHT] = ["#00a878", "#f5c400", "#d7301f"];

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Point[]} points
 * @param {string} colour
 * @param {number} width
 */
export function strokeThrough(context, points, colour, width) {
  strokeAll(context, [points], colour, width);
}

/** @type {(to: CanvasRenderingContext2D, lines: Point[][], hue: string, width: number) => void} */
export function strokeAll(context, lines, colour, width) {
  context.beginPath();
  for (const line of lines) {
    line.forEach(([x, y], nth) => (nth === 0 ? context.moveTo(x, y) : context.lineTo(x, y)));
  }
  context.strokeStyle = tone(colour);
  context.lineWidth = width;
  context.stroke();
}

/** @type {(lights: Lights, movement: number) => string} */
export function lightColour({ green, yellow }, movement) {
  if (green.includes(movement)) return GREEN_LIGHT;
  return yellow.includes(movement) ? YELLOW_LIGHT : RED_LIGHT;
}

/** @type {(mouth: Mouth, ahead: number, right: number) => Point} */
export const nearMouth = ({ at, heading: [dx, dy] }, ahead, right) =>
  step(step(at, [dx, dy], ahead), [dy, -dx], right);

/**
 * A lane's movements, from the driver's left to right.
 * @type {(crossing: Crossing, lane: number) => number[]}
 */
function movementsFrom({ movements, roadway }, lane) {
  /** @type {(index: number) => number} */
  const order = (index) => movements[index].turn || (roadway.keepsRight ? 0 : 4);
  const own = [...movements.keys()].filter((index) => movements[index].lane === lane);
  return own.sort((a, b) => order(a) - order(b));
}

/**
 * The path of each movement that may go, dashed if it must give way to another that may. Each
 * stop line has a part for each of its lane's movements, in that one's colour.
 * @param {CanvasRenderingContext2D} context
 * @param {Crossing} crossing
 * @param {Lights} lights
 * @param {number} pixel metres in one
 */
function drawLights(context, crossing, lights, pixel) {
  const {
    movements,
    mouths,
    roadway: { laneWidth },
  } = crossing;
  const lit = [...lights.green, ...lights.yellow];
  for (const index of lit) {
    const isPermitted = movements[index].opposed.some((other) => lit.includes(other));
    context.globalAlpha = isPermitted ? 0.6 : 0.3;
    context.setLineDash(isPermitted ? [1.2, 1] : []);
    const width = (isPermitted ? 0.25 : 0.7) * laneWidth;
    strokeThrough(context, movements[index].path, lightColour(lights, index), width);
  }
  context.globalAlpha = 1;
  context.setLineDash([]);
  const thickness = Math.max(0.9, 3.5 * pixel);
  mouths.forEach((mouth, lane) => {
    const all = movementsFrom(crossing, lane).map((index) => lightColour(lights, index));
    const colours = all.filter((colour, nth) => colour !== all[nth - 1]);
    colours.forEach((colour, nth) => {
      const shares = [nth, nth + 1].map((edge) => 0.92 * (edge / colours.length - 0.5));
      const ends = shares.map((share) => nearMouth(mouth, thickness / 2, share * laneWidth));
      strokeThrough(context, ends, colour, thickness);
    });
  });
}

/**
 * Upright for the reader: a red octagon, or a white triangle on its point.
 * @param {CanvasRenderingContext2D} context
 * @param {Point} at
 * @param {boolean} isStop
 * @param {number} radius
 */
function drawSign(context, at, isStop, radius) {
  const [corners, first] = isStop ? [8, Math.PI / 8] : [3, -Math.PI / 2];
  context.beginPath();
  for (let corner = 0; corner < corners; corner++) {
    const angle = first + (2 * Math.PI * corner) / corners;
    context.lineTo(...step(at, [Math.cos(angle), Math.sin(angle)], radius));
  }
  context.closePath();
  [context.fillStyle, context.strokeStyle] = isStop ? [RED_LIGHT, PAINT] : [PAINT, RED_LIGHT];
  context.lineWidth = (isStop ? 0.15 : 0.28) * radius;
  context.fill();
  context.stroke();
}

/**
 * A solid line where a lane stops, a broken one where it gives way, and a sign at the kerb.
 * @param {CanvasRenderingContext2D} context
 * @param {Crossing} crossing
 * @param {Signs} signs
 * @param {number} pixel metres in one
 */
function drawSigns(context, crossing, [stop, giveWay], pixel) {
  const {
    mouths,
    roadway: { laneWidth, keepsRight },
  } = crossing;
  /** @type {(own: number[]) => boolean} */
  const stops = (own) => own.some((index) => stop.includes(index));
  /** @type {(own: number[]) => boolean} */
  const isMinor = (own) => stops(own) || own.every((index) => giveWay.includes(index));
  mouths.forEach((mouth, lane) => {
    const own = movementsFrom(crossing, lane);
    context.setLineDash(stops(own) ? [] : [0.5, 0.4]);
    if (isMinor(own)) drawStopLine(context, mouth, laneWidth, pixel);
    context.setLineDash([]);
    const road = [...mouths.keys()].filter((other) => mouths[other].approach === mouth.approach);
    const all = road.flatMap((other) => movementsFrom(crossing, other));
    if (!isMinor(all) || road.some((other) => mouths[other].rank > mouth.rank)) return;
    const radius = Math.min(Math.max(1.1, 7 * pixel), 1.2 * laneWidth);
    const aside = (laneWidth / 2 + 1.5 * radius) * (keepsRight ? 1 : -1);
    drawSign(context, nearMouth(mouth, -1.5 * radius, aside), stops(all), radius);
  });
}

/** @type {(to: CanvasRenderingContext2D, mouth: Mouth, width: number, pixel: number) => void} */
function drawStopLine(context, mouth, width, pixel) {
  const ends = [-0.5, 0.5].map((share) => nearMouth(mouth, 0.3, share * width));
  strokeThrough(context, ends, PAINT, Math.max(0.6, pixel));
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Crossing} crossing
 * @param {Lights | undefined} lights
 * @param {Signs | undefined} signs
 * @param {number} pixel metres in one
 */
export function drawControl(context, crossing, lights, signs, pixel) {
  context.lineCap = "butt";
  if (lights) drawLights(context, crossing, lights, pixel);
  else if (signs?.flat().length) drawSigns(context, crossing, signs, pixel);
  else if (crossing.movements.every(({ leaves }) => leaves)) {
    // A manager's lone intersection. In a network, lines at every bend would be clutter.
    const { mouths, roadway } = crossing;
    for (const mouth of mouths) drawStopLine(context, mouth, roadway.laneWidth, pixel);
  }
}
