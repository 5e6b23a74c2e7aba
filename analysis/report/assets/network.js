// A network's shapes, unpacked from the page's data. Metres; x is east, y north.

/** @import { Movement, Point, Roadway } from "./motion.js" */

/**
 * @typedef {[name: string, length: number, limit: number, junction: number | null,
 *   lanes: [shape: Point[], bay: number | null, reserved?: boolean][], street: string | null,
 *   start: number | null]} PackedLink It runs from the junction `start` to `junction`.
 * @typedef {[name: string, at: Point, form: number, inbound: LaneId[],
 *   streets: string | null]} PackedJunction
 * @typedef {[link: number, rank: number]} LaneId
 * @typedef {Roadway & {links: PackedLink[], junctions: PackedJunction[],
 *   roundabouts: [name: string, at: Point, radius: number, streets: string | null][],
 *   stops: BusStop[], forms: Movement[][]}} PackedNetwork A form's paths are from the middle of its junction.
 * @typedef {[west: number, south: number, east: number, north: number]} Box
 * @typedef {{name: string, length: number, limit: number, junction: number | null, box: Box,
 *   lanes: {shape: Point[], bay: number | null, reserved: boolean}[], street: string | null,
 *   start: number | null}} Link
 * @typedef {{name: string, streets: string | null, at: Point, box: Box}} Place
 * @typedef {Place & {movements: Movement[], inbound: LaneId[]}} Junction
 * @typedef {{name: string, link: number, rank: number, position: number, length: number,
 *   isBay: boolean}} BusStop
 * @typedef {Roadway & {links: Link[], junctions: Junction[], places: Place[], stops: BusStop[],
 *   box: Box}} Network
 *   Its `places` are the junctions, and then each roundabout as one.
 */

/** @type {(from: Point, to: Point) => number} */
export const apart = (from, to) => Math.hypot(to[0] - from[0], to[1] - from[1]);

/** @type {(from: Point, heading: Point, distance: number) => Point} */
export const step = ([x, y], [dx, dy], distance) => [x + dx * distance, y + dy * distance];

/** @type {(from: Point, to: Point) => Point} */
export function headingOf(from, to) {
  const length = apart(from, to) || 1;
  return [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
}

/** @type {(a: Box, b: Box) => boolean} */
export const overlap = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

/** @type {(points: Point[]) => Box} */
export function boxAround(points) {
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    [west, east] = [Math.min(west, x), Math.max(east, x)];
    [south, north] = [Math.min(south, y), Math.max(north, y)];
  }
  return [west, south, east, north];
}

/**
 * The point at a share of a line's length. The line runs straight on beyond its ends.
 * @type {(line: Point[], share: number) => Point}
 */
export function along(line, share) {
  let left = 0;
  for (let end = 1; end < line.length; end++) left += share * apart(line[end - 1], line[end]);
  for (let end = 1; end < line.length; end++) {
    const [from, to] = [line[end - 1], line[end]];
    if (left <= apart(from, to) || end === line.length - 1) {
      return step(from, headingOf(from, to), left);
    }
    left -= apart(from, to);
  }
  return line[0];
}

/**
 * The line that runs `aside` to the right of this one.
 * @type {(line: Point[], aside: number) => Point[]}
 */
export function alongside(line, aside) {
  return line.map((point, nth) => {
    const [dx, dy] = headingOf(line[nth - 1] ?? point, line[nth + 1] ?? point);
    return step(point, [dy, -dx], aside);
  });
}

/**
 * The part of a line between two shares of its length.
 * @type {(line: Point[], from: number, to: number) => Point[]}
 */
export function stretch(line, from, to) {
  const PIECES = 8;
  return Array.from({ length: PIECES + 1 }, (_, nth) =>
    along(line, from + ((to - from) * nth) / PIECES),
  );
}

/**
 * The middle of a lane. One rank beyond the last is a bus bay.
 * @type {(network: Network, link: number, rank: number) => Point[]}
 */
export function laneShape({ links, laneWidth, keepsRight }, link, rank) {
  const { lanes } = links[link];
  return (
    lanes[rank]?.shape ?? alongside(lanes[rank - 1].shape, keepsRight ? laneWidth : -laneWidth)
  );
}

/** @type {(name: string, streets: string | null) => string} */
export const withStreets = (name, streets) => (streets ? `${streets} (${name})` : name);

/** @type {(packed: PackedNetwork) => Network} */
export function unpack({ links, junctions, roundabouts, forms, ...roadway }) {
  const allLinks = links.map(([name, length, limit, junction, lanes, street, start]) => {
    const box = boxAround(lanes.flatMap(([shape]) => shape));
    const allLanes = lanes.map(([shape, bay, reserved = false]) => ({ shape, bay, reserved }));
    return { name, length, limit, junction, box, lanes: allLanes, street, start };
  });
  const boxes = forms.map((movements) => boxAround(movements.flatMap(({ path }) => path)));
  const allJunctions = junctions.map(([name, at, form, inbound, streets]) => {
    const box = /** @type {Box} */ (boxes[form].map((edge, side) => edge + at[side % 2]));
    return { name, streets, at, movements: forms[form], inbound, box };
  });
  /** @type {(part: {box: Box}) => Point[]} */
  const corners = ({ box }) => [
    [box[0], box[1]],
    [box[2], box[3]],
  ];
  const box = boxAround([...allLinks, ...allJunctions].flatMap(corners));
  const rings = roundabouts.map(([name, at, radius, streets]) => {
    return {
      name,
      streets,
      at,
      box: boxAround([step(at, [1, 1], -radius), step(at, [1, 1], radius)]),
    };
  });
  const places = [...allJunctions, ...rings];
  return { ...roadway, links: allLinks, junctions: allJunctions, places, box };
}

/**
 * The nearest to `point` of some places, if it is within `reach` of it.
 * @param {Network} network
 * @param {number[]} among
 * @param {Point} point
 * @param {number} reach
 */
export function junctionNear({ places }, among, point, reach) {
  /** @type {(index: number) => number} */
  const distance = (index) => apart(places[index].at, point);
  /** @type {(index: number) => number} */
  const radius = (index) => (places[index].box[2] - places[index].box[0]) / 2;
  const near = among.filter((index) => distance(index) <= reach + radius(index));
  return near.sort((a, b) => distance(a) - distance(b)).at(0);
}
