// Crosswalks, the people at them, and bus stops. The context's units are metres.

/** @import { Point, Roadway, Take } from "./motion.js" */
/** @import { BusStop, Network } from "./network.js" */
import { PAINT, strokeAll } from "./lights.js";
import { along, alongside, apart, headingOf, laneShape, step, stretch } from "./network.js";
import { ASPHALT } from "./road.js";
import { tone } from "./theme.js";

/**
 * @typedef {{name: string, ends: [Point, Point], width: number}} Crosswalk
 * @typedef {[person: number, crosswalk: number, isReversed: boolean, arrival: number,
 *   start: number | null, end: number | null]} Crossed
 *   One who never set off has no `start` and no `end`.
 * @typedef {{person: number, crosswalk: Crosswalk, at: Point, isWalking: boolean,
 *   waited: number}} Person
 */

export const [WAITING, WALKING, BUS_STOP] = ["#d55e00", "#0072b2", "#e0a800"];
/** In metres: a stripe's width, a person's radius, and how deep a crowd stands at a kerb. */
const [STRIPE, BODY, CROWD] = [0.5, 0.35, 2.2];
/** In metres: the length of a stop for one bus, and of the tapers of its bay. */
const [BUS_LENGTH, BAY_TAPER] = [13, 9];
/** Multiples of these fill a square evenly, so that people seldom stand on one spot. */
const SCATTER = [0.7548776662, 0.569840291];

/** @type {(road: Roadway, take: Take, time: number) => Person[]} */
export function peopleAt({ crosswalks }, { people }, time) {
  return people.flatMap(([person, index, isReversed, arrival, start, end]) => {
    if (time < arrival || (end !== null && time >= end)) return [];
    const crosswalk = crosswalks[index];
    const [from, to] = isReversed ? crosswalk.ends.toReversed() : crosswalk.ends;
    const [[dx, dy], [aside, back]] = [headingOf(from, to), SCATTER.map((it) => (it * person) % 1)];
    const isWalking = start !== null && end !== null && time >= start;
    const come = isWalking
      ? (apart(from, to) * (time - start)) / (end - start)
      : -BODY - back * CROWD;
    const at = step(step(from, [dx, dy], come), [dy, -dx], (aside - 0.5) * 0.8 * crosswalk.width);
    return { person, crosswalk, at, isWalking, waited: Math.min(time, start ?? time) - arrival };
  });
}

/** @type {(context: CanvasRenderingContext2D, crosswalks: Crosswalk[]) => void} */
export function drawCrosswalks(context, crosswalks) {
  context.lineCap = "butt";
  for (const { ends, width } of crosswalks) strokeAll(context, [ends], ASPHALT, width);
  context.setLineDash([STRIPE, STRIPE]);
  for (const { ends, width } of crosswalks) strokeAll(context, [ends], PAINT, 0.85 * width);
  context.setLineDash([]);
}

/**
 * One who waits is a square, and one who walks a disc.
 * @type {(context: CanvasRenderingContext2D, people: Person[], pixel: number) => void}
 */
export function drawPeople(context, people, pixel) {
  const radius = Math.max(BODY, 2.6 * pixel);
  context.strokeStyle = PAINT;
  context.lineWidth = 0.7 * pixel;
  for (const { at, isWalking } of people) {
    context.beginPath();
    context.roundRect(
      at[0] - radius,
      at[1] - radius,
      2 * radius,
      2 * radius,
      isWalking ? radius : 0,
    );
    context.fillStyle = tone(isWalking ? WALKING : WAITING);
    context.fill();
    context.stroke();
  }
}

/**
 * The middle of where buses stand, with `extra` metres at each end.
 * @type {(network: Network, stop: BusStop, rank?: number, extra?: number) => Point[]}
 */
export function standOf(network, stop, rank = stop.rank + Number(stop.isBay), extra = 0) {
  const ends = [stop.position - stop.length - BUS_LENGTH - extra, stop.position + 0.5 + extra];
  const [from, to] = ends.map((position) => 1 + position / network.links[stop.link].length);
  return stretch(laneShape(network, stop.link, rank), from, to);
}

/**
 * Each is a yellow box, in its lane or in a bay beside it.
 * @type {(to: CanvasRenderingContext2D, on: Network, stops: BusStop[], pixel: number) => void}
 */
export function drawBusStops(context, network, stops, pixel) {
  const half = (network.keepsRight ? 0.5 : -0.5) * network.laneWidth;
  for (const stop of stops) {
    const stand = standOf(network, stop);
    if (stop.isBay) {
      const kerb = alongside(standOf(network, stop, stop.rank, BAY_TAPER), half);
      strokeAll(context, [[...alongside(stand, 1.1 * half), ...kerb.toReversed()]], ASPHALT, pixel);
      context.fillStyle = tone(ASPHALT);
      context.fill();
    }
    const [outer, inner] = [0.92, -0.92].map((side) => alongside(stand, side * half));
    const outline = [...outer, ...inner.toReversed(), outer[0]];
    strokeAll(context, [outline], BUS_STOP, Math.max(0.25, 1.3 * pixel));
  }
}

/** @type {(network: Network, stop: BusStop) => Point} */
export const middleOfStop = (network, stop) => along(standOf(network, stop), 0.5);
