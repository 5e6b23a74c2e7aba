// Draws the road and its lights, on a context whose units are metres.

/** @import { Lights, Point, Road } from "./motion.js" */
import { INBOUND } from "./motion.js";

const ASPHALT = "#d3d8de";
const CENTRE_LINE = "#9aa5b1";
const PAINT = "#ffffff";
const [GREEN_LIGHT, YELLOW_LIGHT, RED_LIGHT] = ["#00a878", "#f5c400", "#d7301f"];

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Point[]} points
 * @param {string} colour
 * @param {number} width
 */
export function strokeThrough(context, points, colour, width) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke();
}

/**
 * @param {Road} road
 * @param {number} branch
 * @param {number} out metres from the stop line, away from the intersection
 * @param {number} across lanes from the centre line, towards the inbound kerb
 * @returns {Point}
 */
export function pointBeside(road, branch, out, across) {
  const [x, y] = INBOUND[branch];
  const [along, aside] = [-road.size / 2 - out, across * road.laneWidth * (road.keepsRight ? 1 : -1)];
  return [along * x + aside * y, along * y - aside * x];
}

/** @param {Road} road */
export function legsOf(road) {
  const longest = Math.max(...road.lanes.map((lane) => lane.length));
  return road.exitLanes.flatMap((outbound, branch) => {
    const lanes = road.lanes.filter((lane) => lane.branch === branch);
    const length = lanes[0]?.length ?? longest;
    return lanes.length + outbound > 0 ? { branch, inbound: lanes.length, outbound, length, zones: lanes[0]?.zones } : [];
  });
}

/**
 * One outline round every leg, with curved kerbs between neighbours.
 * @param {CanvasRenderingContext2D} context
 * @param {Road} road
 */
function drawSurface(context, road) {
  const legs = legsOf(road).map(({ branch, inbound, outbound, length }) => {
    const kerbs = [inbound + 0.12, -outbound - 0.12];
    const [first, second] = road.keepsRight ? kerbs : kerbs.reverse();
    const corners = [[0, first], [length, first], [length, second], [0, second]];
    return { branch, corners: corners.map(([out, across]) => pointBeside(road, branch, out, across)) };
  });
  context.beginPath();
  legs.forEach(({ branch, corners }, index) => {
    const next = legs[(index + 1) % legs.length];
    const [from, to] = [corners[3], next.corners[0]];
    for (const [x, y] of corners) context.lineTo(x, y);
    if ((next.branch - branch + 4) % 4 === 1) {
      const [x, y] = branch % 2 === 0 ? [from[0], to[1]] : [to[0], from[1]];
      context.quadraticCurveTo(x, y, to[0], to[1]);
    }
  });
  context.fillStyle = ASPHALT;
  context.fill();
  for (const { path } of road.movements) strokeThrough(context, path, ASPHALT, road.laneWidth);
}

/**
 * The turns that each lane allows, painted before its stop line.
 * @param {CanvasRenderingContext2D} context
 * @param {Road} road
 */
function drawArrows(context, road) {
  /** Each turn's shaft and head, in metres from the stop line and lanes to the driver's right. */
  const shapes = [
    [[[11, 0], [8.2, 0], [8.2, -0.26], [9.5, -0.26]], [[9.4, -0.39], [10.5, -0.26], [9.4, -0.13]]],
    [[[11, 0], [7, 0], [6.3, -0.2]], [[6.9, -0.24], [5.9, -0.38], [5.7, -0.13]]],
    [[[11, 0], [5.5, 0]], [[5.6, -0.14], [4.2, 0], [5.6, 0.14]]],
    [[[11, 0], [7, 0], [6.3, 0.2]], [[6.9, 0.24], [5.9, 0.38], [5.7, 0.13]]],
  ];
  context.fillStyle = PAINT;
  for (const { lane, turn } of road.movements) {
    const { branch, rank } = road.lanes[lane];
    // A U-turn bends towards the centre line, whichever side that is on.
    const side = road.keepsRight || turn === 0 ? 1 : -1;
    const [shaft, head] = shapes[turn].map((points) =>
      points.map(([out, aside]) => pointBeside(road, branch, out, rank + 0.5 + side * aside)),
    );
    strokeThrough(context, shaft, PAINT, 0.28);
    strokeThrough(context, head, PAINT, 0.01);
    context.fill();
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Road} road
 * @param {number} pixel metres in one
 */
export function drawRoad(context, road, pixel) {
  const thin = Math.max(0.15, 0.8 * pixel);
  context.lineCap = "butt";
  drawSurface(context, road);
  if (road.laneWidth > 12 * pixel) drawArrows(context, road);
  for (const { branch, inbound, outbound, length, zones } of legsOf(road)) {
    /** @type {(out: number, across: number) => Point} */
    const at = (out, across) => pointBeside(road, branch, out, across);
    for (let across = 1 - outbound; across < inbound; across++) {
      context.setLineDash(across === 0 ? [] : [3, 4]);
      strokeThrough(context, [at(0, across), at(length, across)], across === 0 ? CENTRE_LINE : PAINT, thin);
    }
    context.setLineDash([]);
    if (!zones) continue;
    strokeThrough(context, [at(-0.3, 0), at(-0.3, inbound)], PAINT, Math.max(0.6, pixel));
    const tick = inbound + (7 * pixel) / road.laneWidth;
    for (const out of zones) strokeThrough(context, [at(out, 0), at(out, tick)], CENTRE_LINE, thin);
  }
}

/**
 * Each lane's stop line in its colour, and the path of each movement that may go.
 * @param {CanvasRenderingContext2D} context
 * @param {Road} road
 * @param {Lights} lights
 * @param {number} pixel metres in one
 */
export function drawLights(context, road, lights, pixel) {
  const thickness = Math.max(0.9, 3.5 * pixel);
  context.lineCap = "butt";
  context.globalAlpha = 0.3;
  for (const index of lights.green) strokeThrough(context, road.movements[index].path, GREEN_LIGHT, 0.7 * road.laneWidth);
  for (const index of lights.yellow) strokeThrough(context, road.movements[index].path, YELLOW_LIGHT, 0.7 * road.laneWidth);
  context.globalAlpha = 1;
  road.lanes.forEach(({ branch, rank }, lane) => {
    /** @type {(movements: number[]) => boolean} */
    const has = (movements) => movements.some((index) => road.movements[index].lane === lane);
    const colour = has(lights.green) ? GREEN_LIGHT : has(lights.yellow) ? YELLOW_LIGHT : RED_LIGHT;
    const ends = [rank + 0.04, rank + 0.96].map((across) => pointBeside(road, branch, -thickness / 2, across));
    strokeThrough(context, ends, colour, thickness);
  });
}
