// The words that are drawn on a panel: names, the scale, and badges. The context's units are pixels.

/** @import { Point, ReplayData, Road, Vehicle } from "./motion.js" */
/** @import { Network } from "./network.js" */
/** @import { Frame, Shot } from "./panel.js" */
import { along, apart, headingOf, overlap, step } from "./network.js";
import { middleOfStop } from "./people.js";
import { legsOf, pointBeside } from "./road.js";
import { isFar } from "./streets.js";
import { INK, MUTED, WASH, tone } from "./theme.js";
import { ON_RED } from "./traffic.js";
import { roundLength } from "./units.js";

/** More junctions, streets or stops than this in view are not named. */
const MOST_NAMES = 16;
/** In pixels: the radius of a badge, and the room that a street's name keeps from another's. */
const [BADGE, NAME_ROOM] = [6.5, 70];

/** @type {(words: string, most: number) => string} */
export const shortened = (words, most) =>
  words.length > most ? `${words.slice(0, most - 1)}…` : words;

/** @type {(frame: Frame, words: string, at: Point) => void} With a halo, to be read over roads. */
function write({ context }, words, [x, y]) {
  context.strokeText(words, x, y);
  context.fillText(words, x, y);
}

/** @type {(data: ReplayData, shot: Shot, frame: Frame) => void} */
export function drawLabels(data, { road, camera }, frame) {
  const { context, pixel, height } = frame;
  Object.assign(context, { font: "12px system-ui, sans-serif", textBaseline: "middle" });
  Object.assign(context, { fillStyle: tone(MUTED), strokeStyle: tone(WASH) });
  Object.assign(context, { lineWidth: 3, lineJoin: "round" });
  if ("links" in road) nameNetwork(road, frame);
  else nameLegs(road, camera.radius, frame);
  const [metres, words] = roundLength(data, 0.45 * camera.radius);
  context.fillRect(14, height - 14, metres / pixel, 1.5);
  context.textAlign = "left";
  write(frame, words, [14, height - 24]);
  if (!("links" in road && isFar(road, pixel)))
    frame.vehicles.forEach((it) => drawBadge(frame, it));
}

/** @type {(frame: Frame, vehicle: Vehicle) => void} Says why it is crossing on red, if it is. */
function drawBadge({ context, toPixels }, { onRed, front, rear, opacity }) {
  if (onRed === undefined || opacity < 1) return;
  const [[letter, colour], [dx, dy]] = [ON_RED[onRed], headingOf(rear, front)];
  const [x, y] = step(toPixels(step(along([rear, front], 0.5), [dy, -dx], 1)), [dy, dx], BADGE + 1);
  context.beginPath();
  context.arc(x, y, BADGE, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: colour, strokeStyle: "#ffffff", lineWidth: 1 });
  context.fill();
  context.stroke();
  Object.assign(context, { fillStyle: "#ffffff", font: "bold 10px system-ui, sans-serif" });
  context.textAlign = "center";
  context.fillText(letter, x, y + 0.5);
}

/**
 * Each leg's name, and how many of its vehicles are out of view.
 * @type {(road: Road, radius: number, frame: Frame) => void}
 */
function nameLegs(road, radius, frame) {
  const { context, vehicles, pixel, width: size } = frame;
  /** @type {(vehicle: Vehicle) => number} */
  const branchOf = ({ track }) => road.lanes[road.movements[track.movement].lane].branch;
  for (const { branch, inbound, outbound } of legsOf(road)) {
    const onLeg = vehicles.filter((vehicle) => branchOf(vehicle) === branch);
    const unseen = onLeg.filter(({ position }) => road.size / 2 - position > radius).length;
    // On the side of the road that keeps clear of the policy's name and counts.
    const [inner, outer] = [inbound, -outbound].map((at) => pointBeside(road, branch, 0, at));
    const [right, lower] = [Math.max(inner[0], outer[0]), Math.min(inner[1], outer[1])];
    const [aside, below] = [size / 2 + right / pixel + 12, size / 2 - lower / pixel + 18];
    const [x, y] = [
      [aside, 14],
      [size - 8, below],
      [aside, size - 14],
      [8, below],
    ][branch];
    context.textAlign = branch === 1 ? "right" : "left";
    const name = shortened(road.streets[branch] ?? ["north", "east", "south", "west"][branch], 24);
    write(frame, unseen ? `${name}, ${unseen} more` : name, [x, y]);
  }
}

/** @type {(frame: Frame, at: Point, margin: number) => boolean} */
const isInside = ({ width, height }, [x, y], margin) =>
  Math.min(x, y, width - x, height - y) > margin;

/** @type {(network: Network, frame: Frame) => void} Whatever is in view, if it is few. */
function nameNetwork(network, frame) {
  const { take, box, toPixels, pixel } = frame;
  const signals = network.junctions.filter(
    (it, nth) => take.lights[nth].length && overlap(it.box, box),
  );
  if (signals.length > MOST_NAMES) return;
  for (const { name, box: own } of signals) {
    write(frame, shortened(name, 14), step(toPixels([own[2], own[3]]), [7, -12], 1));
  }
  if (!isFar(network, pixel)) {
    for (const stop of network.stops.filter(({ link }) => overlap(network.links[link].box, box))) {
      const [at, link] = [middleOfStop(network, stop), network.links[stop.link]];
      const [dx, dy] = headingOf(.../** @type {[Point, Point]} */ (link.lanes[0].shape.slice(-2)));
      const aside = (network.keepsRight ? 1 : -1) * (network.laneWidth / 2 + 10 * pixel);
      writeAlong(frame, shortened(stop.name, 24), step(at, [dy, -dx], aside), [dx, dy]);
    }
  }
  nameStreets(network, frame);
}

/** @type {(frame: Frame, words: string, at: Point, heading: Point) => void} */
function writeAlong(frame, words, at, [dx, dy]) {
  const { context, toPixels } = frame;
  context.save();
  context.translate(...toPixels(at));
  // Never upside down, and upwards on a street that runs north, however it leans.
  const lean = 1.75;
  context.rotate(((Math.atan2(-dy, dx) + lean + 2 * Math.PI) % Math.PI) - lean);
  context.textAlign = "center";
  write(frame, words, [0, 0]);
  context.restore();
}

/** @type {(network: Network, frame: Frame) => void} Each once, beside its kerb. */
function nameStreets({ links, laneWidth, keepsRight }, frame) {
  const { context, box, toPixels, pixel, width, height } = frame;
  const SHARES = [0.5, 0.3, 0.7, 0.15, 0.85, 0.07, 0.93];
  const seen = links.filter((link) => link.street && overlap(link.box, box));
  /** @type {Map<string | null, Point>} */
  const named = new Map();
  context.save();
  context.fillStyle = tone(INK);
  for (const { street, lanes, length } of seen.sort((a, b) => b.length - a.length)) {
    if (!street || named.has(street) || named.size === MOST_NAMES) continue;
    const [{ shape }, words] = [lanes[lanes.length - 1], shortened(street, 28)];
    const half = context.measureText(words).width / 2;
    const share = SHARES.find((it) => {
      const at = toPixels(along(shape, it));
      const isUnderCounts = at[0] < 0.4 * width && at[1] < 0.25 * height;
      const isClear = [...named.values()].every((other) => apart(other, at) > NAME_ROOM);
      const fits = Math.min(it, 1 - it) * length > 0.6 * half * pixel;
      return fits && isClear && !isUnderCounts && isInside(frame, at, half + 4);
    });
    if (share === undefined) continue;
    const [at, ahead] = [along(shape, share), along(shape, share + 0.01)];
    const [[dx, dy], aside] = [headingOf(at, ahead), laneWidth / 2 + 11 * pixel];
    writeAlong(frame, words, step(at, [dy, -dx], keepsRight ? aside : -aside), [dx, dy]);
    named.set(street, toPixels(at));
  }
  context.restore();
}
