// Draws one intersection's road, on a context whose units are metres.

/** @import { Crossing } from "./lights.js" */
/** @import { Point, Road, Take } from "./motion.js" */
import { PAINT, nearMouth, strokeThrough } from "./lights.js";
import { INBOUND, laneAt } from "./motion.js";
import { tone } from "./theme.js";

export const ASPHALT = "#d3d8de";
export const RESERVED = "#aed6ee";
const CENTRE_LINE = "#9aa5b1";
const ISLAND = "#e9ecef";
/** A bay widens over this many metres before it opens. */
export const TAPER = 10;

/**
 * @param {Road} road
 * @param {number} branch
 * @param {number} out metres from the stop line, away from the intersection
 * @param {number} across lanes from the centre line, towards the inbound kerb
 * @returns {Point}
 */
export function pointBeside(road, branch, out, across) {
  const [x, y] = INBOUND[branch];
  const [along, aside] = [
    -road.size / 2 - out,
    across * road.laneWidth * (road.keepsRight ? 1 : -1),
  ];
  return [along * x + aside * y, along * y - aside * x];
}

/** @param {Road} road */
export function legsOf(road) {
  const longest = Math.max(...road.lanes.map((lane) => lane.length));
  return road.exitLanes.flatMap((outbound, branch) => {
    const lanes = road.lanes.filter((lane) => lane.branch === branch);
    const length = lanes[0]?.length ?? longest;
    return lanes.length + outbound > 0
      ? { branch, inbound: lanes.length, outbound, length, zones: lanes[0]?.zones }
      : [];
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
    const corners = [
      [0, first],
      [length, first],
      [length, second],
      [0, second],
    ];
    return {
      branch,
      corners: corners.map(([out, across]) => pointBeside(road, branch, out, across)),
    };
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
  context.fillStyle = tone(ASPHALT);
  context.fill();
  for (const { path } of road.movements) strokeThrough(context, path, ASPHALT, road.laneWidth);
}

/**
 * Each turn's arrow, as a shaft and a head. A point is so many metres before the stop line, and
 * then so many lanes to the driver's right.
 */
// prettier-ignore
const TURN_ARROWS = [
  [[[11, 0], [8.2, 0], [8.2, -0.26], [9.5, -0.26]], [[9.4, -0.39], [10.5, -0.26], [9.4, -0.13]]],
  [[[11, 0], [7, 0], [6.3, -0.2]], [[6.9, -0.24], [5.9, -0.38], [5.7, -0.13]]],
  [[[11, 0], [5.5, 0]], [[5.6, -0.14], [4.2, 0], [5.6, 0.14]]],
  [[[11, 0], [7, 0], [6.3, 0.2]], [[6.9, 0.24], [5.9, 0.38], [5.7, 0.13]]],
];
/** Arrows are painted once a lane is this many pixels wide. */
const ARROWS_FROM = 7;

/**
 * The turns that each lane allows, painted before its stop line.
 * @type {(context: CanvasRenderingContext2D, crossing: Crossing, pixel: number) => void}
 */
export function drawArrows(context, { roadway, movements, mouths }, pixel) {
  if (roadway.laneWidth < ARROWS_FROM * pixel) return;
  context.fillStyle = PAINT;
  for (const { lane, turn } of movements) {
    // A U-turn bends towards the centre line, whichever side that is on.
    const width = (roadway.keepsRight || turn !== 0 ? 1 : -1) * roadway.laneWidth;
    const [shaft, head] = TURN_ARROWS[turn].map((points) =>
      points.map(([out, aside]) => nearMouth(mouths[lane], -out, width * aside)),
    );
    strokeThrough(context, shaft, PAINT, 0.28);
    strokeThrough(context, head, PAINT, 0.01);
    context.fill();
  }
}

/**
 * A policy that needs vehicles to keep their lanes runs as if each bay were a whole lane.
 * @type {(road: Road, take: Take) => boolean}
 */
function usesWholeBays(road, { tracks }) {
  return tracks.some(({ lanes, segments: [[time, position]] }) => {
    const { bay } = road.lanes[laneAt(lanes, time)];
    return bay !== null && lanes.length === 1 && position < -bay - TAPER;
  });
}

/**
 * Closes each bay's lane up to where it opens.
 * @type {(context: CanvasRenderingContext2D, road: Road, thin: number) => void}
 */
function drawIslands(context, road, thin) {
  for (const { branch, rank, length, bay } of road.lanes) {
    if (bay === null || bay + 2 * TAPER >= length) continue;
    const siblings = road.lanes.filter((it) => it.branch === branch);
    const isInner = siblings.some((it) => it.rank > rank && it.bay === null);
    const [far, near] = isInner ? [rank, rank + 1] : [rank + 1, rank];
    // Of two bays side by side, the one that is crossed to reach the other widens first.
    const beyond = siblings.filter((it) => (isInner ? it.rank < rank : it.rank > rank)).length;
    const open = bay + TAPER / 2 + beyond * 1.5 * TAPER;
    const corners = [
      [length, near],
      [open + 1.5 * TAPER, near],
      [open, far],
      [length, far],
    ];
    const outline = corners.map(([out, across]) => pointBeside(road, branch, out, across));
    strokeThrough(context, outline, CENTRE_LINE, 2 * thin);
    context.fillStyle = tone(ISLAND);
    context.fill();
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Road} road
 * @param {Take} take
 * @param {number} pixel metres in one
 */
export function drawRoad(context, road, take, pixel) {
  const thin = Math.max(0.15, 0.8 * pixel);
  context.lineCap = "butt";
  drawSurface(context, road);
  for (const { branch, rank, length } of road.lanes.filter((lane) => lane.reserved)) {
    const ends = [0, length].map((out) => pointBeside(road, branch, out, rank + 0.5));
    strokeThrough(context, ends, RESERVED, road.laneWidth);
  }
  drawArrows(context, crossingOf(road), pixel);
  for (const { branch, inbound, outbound, length, zones } of legsOf(road)) {
    /** @type {(out: number, across: number) => Point} */
    const at = (out, across) => pointBeside(road, branch, out, across);
    for (let across = 1 - outbound; across < inbound; across++) {
      context.setLineDash(across === 0 ? [] : [3, 4]);
      strokeThrough(
        context,
        [at(0, across), at(length, across)],
        across === 0 ? CENTRE_LINE : PAINT,
        thin,
      );
    }
    context.setLineDash([]);
    if (!zones) continue;
    const tick = inbound + (7 * pixel) / road.laneWidth;
    for (const out of zones) strokeThrough(context, [at(out, 0), at(out, tick)], CENTRE_LINE, thin);
  }
  if (!usesWholeBays(road, take)) drawIslands(context, road, thin);
}

/** @type {(road: Road) => Crossing} */
export function crossingOf(road) {
  const mouths = road.lanes.map(({ branch, rank }) => {
    const at = pointBeside(road, branch, 0, rank + 0.5);
    return { at, heading: INBOUND[branch], approach: branch, rank };
  });
  return { roadway: road, movements: road.movements, mouths };
}
