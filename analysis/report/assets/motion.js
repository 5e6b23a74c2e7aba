// Where vehicles are at any time, from their exact segments. Metres and seconds; x is east and
// y north.

/** @import { Network } from "./network.js" */
/** @import { Crosswalk, Crossed } from "./people.js" */
/** @import { Terms } from "./units.js" */
import { along, apart, laneShape, step, withStreets } from "./network.js";

/**
 * @typedef {[number, number]} Point
 * @typedef {{laneWidth: number, keepsRight: boolean, crosswalks: Crosswalk[],
 *   classes: {name: string, length: number, automated: boolean}[]}} Roadway
 * @typedef {{branch: number, rank: number, length: number, zones: number[], limit: number,
 *   bay: number | null, reserved: boolean}} Lane
 * @typedef {{lane: number, turn: number, name: string, length: number, path: Point[],
 *   opposed: number[], leaves: boolean}} Movement
 *   `turn` counts exits clockwise from the U-turn. `opposed` are the straighter paths that it
 *   meets. One that `leaves` leads to no link.
 * @typedef {Roadway & {size: number, exitLanes: number[], lanes: Lane[],
 *   movements: Movement[], streets: (string | null)[]}} Road
 *   One intersection. Its paths have evenly spaced points, and its streets are by branch.
 * @typedef {[time: number, position: number, speed: number, acceleration: number,
 *   mode: number]} Segment
 * @typedef {[time: number, index: number]} Change
 * @typedef {[link: number, line: number, movement: number | null, ranks: Change[]]} Visit
 * @typedef {{vehicle: number, name?: string, class: number, until: number, exit: number | null,
 *   delay: number | null, cost: number | null, segments: Segment[], movement: number,
 *   lanes: Change[], group?: number | null, visits: Visit[], line?: string,
 *   onRed?: [line: number, across: number, reason: number][]}} Track
 *   It has `visits` in a network, and otherwise `movement`, `lanes` and `group`.
 * @typedef {{green: number[], yellow: number[]}} Lights
 * @typedef {[stop: number[], giveWay: number[]]} Signs
 * @typedef {{since: number | null, window: [number, number] | null}} Group
 * @typedef {{policy: string, run: number, road: number, endTime: number, lights: Change[][],
 *   aspects: Lights[], signs: Signs[], groups: Record<string, Group>, tracks: Track[],
 *   people: Crossed[], lock: {time: number, links: number[]} | null}} Take
 *   `lights` and `signs` are by junction, and a change of the lights is to one of `aspects`.
 * @typedef {{label: string, start: number, end: number, road: number, takes: Take[],
 *   area: {places: Point[], radius: number} | null}} Scene
 *   If it has an `area`, it has only the traffic that comes that near to those places.
 * @typedef {Terms & {roads: (Road | Network)[], scenes: Scene[], opening: string[],
 *   groupColours: string[],
 *   linkDelays: Record<string, (number | null)[]>, modeColours: [name: string, colour: string][],
 *   delayColours: [over: number, colour: string][]}} ReplayData
 * @typedef {{point: Point, limit: number, way: string, position: number, link?: number}} Spot
 *   `position` is from the stop line of the lane or link that it is on, or has just left.
 * @typedef {{track: Track, position: number, speed: number, acceleration: number, mode: number,
 *   group: number | null, opacity: number, front: Point, rear: Point, limit: number,
 *   way: string, link?: number, onRed?: number}} Vehicle
 */

/** @type {Point[]} The way that each branch's traffic comes in. */
export const INBOUND = [
  [0, -1],
  [-1, 0],
  [0, 1],
  [1, 0],
];

/** The model ends at the exit. A vehicle coasts on this long as it fades, for the eye to follow. */
const FADE_TIME = 1.2;
/** One that crosses on red is marked from this many metres before the line. */
const MARKED_FROM = 3;

/**
 * @template {[number, ...unknown[]]} T
 * @param {T[]} items in order of the times that they start with
 * @param {number} time
 * @returns {T | undefined} the last that has begun
 */
export function current(items, time) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle][0] <= time) low = middle + 1;
    else high = middle;
  }
  return items[low - 1];
}

/** @type {(changes: Change[], time: number) => number} */
export const laneAt = (changes, time) => (current(changes, time) ?? changes[0])[1];

/** @type {(scene: Scene, point: Point) => boolean} Whether its traffic there is whole. */
export const isKept = ({ area }, point) =>
  !area || area.places.some((place) => apart(place, point) <= area.radius);

/** @type {(take: Take, junction: number, time: number) => Lights | undefined} */
export function lightsAt({ lights, aspects }, junction, time) {
  const change = current(lights[junction], time);
  return change && aspects[change[1]];
}

/**
 * @param {Road} road
 * @param {number} movement
 * @param {number} position from the stop line
 * @returns {Point}
 */
export function pointOn(road, movement, position) {
  const { lane, turn, length, path } = road.movements[movement];
  const branch = road.lanes[lane].branch;
  const pieces = path.length - 1;
  if (position <= 0) return step(path[0], INBOUND[branch], position);
  if (position < length) return along(path, position / length);
  return step(path[pieces], INBOUND[(branch + turn) % 4], length - position);
}

/** @type {(road: Road, track: Track, time: number, position: number) => Spot} */
function spotAtIntersection(road, track, time, position) {
  const lane = laneAt(track.lanes, time);
  const inLane = position > 0 ? track.movement : road.movements.findIndex((it) => it.lane === lane);
  const { limit, branch } = road.lanes[lane];
  const way = [road.streets[branch], road.movements[track.movement].name]
    .filter(Boolean)
    .join(", ");
  return { point: pointOn(road, inLane, position), limit, way, position };
}

/** @type {(network: Network, track: Track, time: number, travelled: number) => Spot} */
function spotInNetwork(network, { visits }, time, travelled) {
  const { links, junctions } = network;
  const reached = visits.findLast(([link, line]) => travelled >= line - links[link].length);
  const [link, line, movement, ranks] = reached ?? visits[0];
  const [{ name, length, limit, junction, street }, position] = [links[link], travelled - line];
  if (position <= 0 || movement === null || junction === null) {
    const point = along(laneShape(network, link, laneAt(ranks, time)), 1 + position / length);
    return { point, limit, way: `on ${withStreets(name, street)}`, position, link };
  }
  const crossing = junctions[junction];
  const taken = crossing.movements[movement];
  const point = step(crossing.at, along(taken.path, position / taken.length), 1);
  return { point, limit, way: `${taken.name} at ${crossing.streets ?? crossing.name}`, position };
}

/**
 * @param {Road | Network} road
 * @param {Take} take
 * @param {number} time
 * @returns {Vehicle[]}
 */
export function vehiclesAt(road, take, time) {
  return take.tracks.flatMap((track) => {
    const beyond = Math.max(0, time - track.until);
    if (beyond > (track.exit === track.until ? FADE_TIME : 1e-4)) return [];
    const segment = current(track.segments, time);
    if (!segment || track.visits?.length === 0) return [];
    const [start, origin, initial, acceleration, mode] = segment;
    const elapsed = time - beyond - start;
    const speed = Math.max(0, initial + acceleration * elapsed);
    const travelled = origin + ((initial + speed) / 2) * elapsed + speed * beyond;
    const [front, rear] = [travelled, travelled - road.classes[track.class].length].map((at) => {
      if ("links" in road) return spotInNetwork(road, track, time, at);
      return spotAtIntersection(road, track, time, at);
    });
    const group = track.group ?? null;
    const past = travelled - road.classes[track.class].length;
    const red = track.onRed?.find(
      ([line, across]) => line - MARKED_FROM < travelled && past < line + across,
    );
    return {
      track,
      position: front.position,
      speed,
      acceleration,
      mode,
      group: group !== null && (take.groups[group]?.since ?? 0) <= time ? group : null,
      opacity: beyond > 1e-4 ? 0.6 * (1 - beyond / FADE_TIME) : 1,
      front: front.point,
      rear: rear.point,
      limit: front.limit,
      way: front.way,
      link: front.link,
      onRed: red?.[2],
    };
  });
}

/**
 * The time in the first half of a scene at which most vehicles are near the end of their trips,
 * or in a network are on the road at all.
 * @type {(scene: Scene, roads: ReplayData["roads"]) => number}
 */
export function busiestTime({ start, end, takes }, roads) {
  const [SAMPLES, NEAR] = [24, 60];
  const times = Array.from({ length: SAMPLES }, (_, nth) => {
    return start + ((end - start) * (nth + 1)) / SAMPLES / 2;
  });
  /** @type {(take: Take, time: number) => number} */
  const count = (take, time) => {
    const road = roads[take.road];
    if (!("links" in road))
      return vehiclesAt(road, take, time).filter((it) => it.position > -NEAR).length;
    return take.tracks.filter(({ segments, until }) => segments[0][0] <= time && time < until)
      .length;
  };
  const counts = times.map((time) => takes.reduce((sum, take) => sum + count(take, time), 0));
  return times[counts.indexOf(Math.max(...counts))];
}
