// Where vehicles are at any time, from their exact segments. Metres and seconds; x is east, y north.

/**
 * @typedef {[number, number]} Point
 * @typedef {{branch: number, rank: number, length: number, zones: number[], limit: number}} Lane
 * @typedef {{lane: number, turn: number, name: string, length: number, path: Point[]}} Movement
 *   `turn` counts exits clockwise from the U-turn. `path` is evenly spaced, from the stop line on.
 * @typedef {{size: number, laneWidth: number, keepsRight: boolean, exitLanes: number[], lanes: Lane[],
 *   movements: Movement[], classes: {name: string, length: number}[]}} Road
 * @typedef {[time: number, position: number, speed: number, acceleration: number, mode: number]} Segment
 * @typedef {{vehicle: number, movement: number, class: number, group: number | null, until: number,
 *   exit: number | null, delay: number | null, cost: number | null, segments: Segment[]}} Track
 * @typedef {{time: number, green: number[], yellow: number[]}} Lights
 * @typedef {{since: number | null, window: [number, number] | null}} Group
 * @typedef {{policy: string, run: number, endTime: number, lights: Lights[], groups: Record<string, Group>,
 *   tracks: Track[]}} Take
 * @typedef {{label: string, start: number, end: number, road: Road, takes: Take[]}} Scene
 * @typedef {{scenes: Scene[], modeColours: [name: string, colour: string][], groupColours: string[]}} ReplayData
 * @typedef {{track: Track, position: number, speed: number, acceleration: number, mode: number,
 *   group: number | null, opacity: number, front: Point, rear: Point}} Vehicle
 */

/** @type {Point[]} The way that each branch's traffic comes in. */
export const INBOUND = [[0, -1], [-1, 0], [0, 1], [1, 0]];

/** The model ends at the exit. A vehicle coasts on for this long as it fades, so that the eye can follow it. */
const FADE_TIME = 1.2;

/**
 * @template T
 * @param {T[]} items in order of time
 * @param {(item: T) => number} timeOf
 * @param {number} time
 * @returns {T | undefined} the last that has begun
 */
export function current(items, timeOf, time) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= time) low = middle + 1;
    else high = middle;
  }
  return items[low - 1];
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
  /** @type {(from: Point, heading: Point, distance: number) => Point} */
  const step = ([x, y], [dx, dy], distance) => [x + dx * distance, y + dy * distance];
  if (position <= 0) return step(path[0], INBOUND[branch], position);
  if (position >= length) return step(path[pieces], INBOUND[(branch + turn) % 4], length - position);
  const along = (position / length) * pieces;
  const piece = Math.min(Math.floor(along), pieces - 1);
  const [from, to] = [path[piece], path[piece + 1]];
  return step(from, [to[0] - from[0], to[1] - from[1]], along - piece);
}

/**
 * @param {Road} road
 * @param {Take} take
 * @param {number} time
 * @returns {Vehicle[]}
 */
export function vehiclesAt(road, take, time) {
  return take.tracks.flatMap((track) => {
    const beyond = Math.max(0, time - track.until);
    if (beyond > (track.exit === track.until ? FADE_TIME : 1e-6)) return [];
    const segment = current(track.segments, ([start]) => start, time);
    if (!segment) return [];
    const [start, origin, initial, acceleration, mode] = segment;
    const elapsed = time - beyond - start;
    const speed = Math.max(0, initial + acceleration * elapsed);
    const position = origin + ((initial + speed) / 2) * elapsed + speed * beyond;
    const formed = track.group !== null && (take.groups[track.group]?.since ?? 0) <= time;
    return {
      track,
      position,
      speed,
      acceleration,
      mode,
      group: formed ? track.group : null,
      opacity: beyond > 1e-6 ? 0.6 * (1 - beyond / FADE_TIME) : 1,
      front: pointOn(road, track.movement, position),
      rear: pointOn(road, track.movement, position - road.classes[track.class].length),
    };
  });
}
