// Where links cross with no junction, one is drawn on a bridge over the other. The model has no
// heights, so the faster road is put on top.

/** @import { Point, Vehicle } from "./motion.js" */
/** @import { Box, Link, Network } from "./network.js" */
import { PAINT, strokeAll } from "./lights.js";
import { alongside, apart, headingOf, overlap, step, stretch } from "./network.js";
import { ASPHALT } from "./road.js";
import { INK, MUTED } from "./theme.js";

/** @typedef {{link: number, at: Point, reach: number, lanes: Point[][]}} Bridge */

/** Links that cross this near to a junction of both, in metres, are only drawn untidily. */
const AT_JUNCTION = 60;
/** The sine of the least angle that is a crossing, and not a lane that drifts over another. */
const LEAST_SINE = 0.17;
/** In metres: how far a deck runs on past the road below, and its parapet's width. */
const [ABUTMENT, PARAPET] = [4, 0.6];
/** A vehicle whose front is this far past a deck, in metres, may still be on it. */
const LONGEST_VEHICLE = 20;

/** @type {WeakMap<Link, Bridge[]>} */
const knownBridges = new WeakMap();

/** @type {(a: Point, b: Point) => number} */
const crossProduct = (a, b) => a[0] * b[1] - a[1] * b[0];

/**
 * Where a line crosses another, with how far along it that is and the heading of each there.
 * @type {(line: Point[], other: Point[]) => {at: Point, come: number, headings: Point[]}[]}
 */
function crossingsOf(line, other) {
  const found = [];
  let come = 0;
  for (let nth = 1; nth < line.length; nth++) {
    const [from, own, length] = [
      line[nth - 1],
      headingOf(line[nth - 1], line[nth]),
      apart(line[nth - 1], line[nth]),
    ];
    for (let mth = 1; mth < other.length; mth++) {
      const theirs = headingOf(other[mth - 1], other[mth]);
      const [between, sine] = [step(other[mth - 1], from, -1), crossProduct(own, theirs)];
      const [here, there] = [theirs, own].map((heading) => crossProduct(between, heading) / sine);
      const isOnBoth =
        here >= 0 && here < length && there >= 0 && there < apart(other[mth - 1], other[mth]);
      if (isOnBoth && Math.abs(sine) > LEAST_SINE) {
        found.push({ at: step(from, own, here), come: come + here, headings: [own, theirs] });
      }
    }
    come += length;
  }
  return found;
}

/** @type {(link: Link) => Point[]} */
const middleLane = ({ lanes }) => lanes[lanes.length >> 1].shape;

/**
 * The bridges on which a link passes over others.
 * @type {(network: Network, index: number) => Bridge[]}
 */
function findBridges({ links, junctions, laneWidth }, index) {
  const [link, line] = [links[index], middleLane(links[index])];
  const drawn = line.slice(1).reduce((sum, to, nth) => sum + apart(line[nth], to), 0);
  const others = links.filter((other) => other !== link && overlap(other.box, link.box));
  return others.flatMap((other) => {
    const shared = [link.start, link.junction].filter((it) =>
      [other.start, other.junction].includes(it),
    );
    return crossingsOf(line, middleLane(other)).flatMap(({ at, come, headings: [own, theirs] }) => {
      // Of two as fast, the one that runs more nearly east and west, so that both its ways agree.
      const isAbove = (link.limit - other.limit || Math.abs(own[0]) - Math.abs(theirs[0])) > 0;
      if (
        !isAbove ||
        shared.some((it) => it !== null && apart(junctions[it].at, at) < AT_JUNCTION)
      ) {
        return [];
      }
      const sine = Math.abs(crossProduct(own, theirs));
      const lanes = other.lanes.length + 1 + link.lanes.length * Math.sqrt(1 - sine * sine);
      const reach = (lanes * laneWidth) / 2 / sine + ABUTMENT;
      const [from, to] = [Math.max(0, come - reach) / drawn, Math.min(1, (come + reach) / drawn)];
      const open = link.lanes.filter(({ bay }) => bay === null || bay > (1 - to) * link.length);
      return { link: index, at, reach, lanes: open.map(({ shape }) => stretch(shape, from, to)) };
    });
  });
}

/** @type {(network: Network, box: Box) => Bridge[]} Those of the links in a box. */
export function bridgesIn(network, box) {
  return network.links.flatMap((link, index) => {
    if (!overlap(link.box, box)) return [];
    const bridges = knownBridges.get(link) ?? findBridges(network, index);
    knownBridges.set(link, bridges);
    return bridges;
  });
}

/** @type {(bridges: Bridge[], vehicle: Vehicle) => boolean} */
export const isOnBridge = (bridges, { link, front }) =>
  bridges.some((it) => it.link === link && apart(it.at, front) < it.reach + LONGEST_VEHICLE);

/**
 * @param {CanvasRenderingContext2D} context whose units are metres
 * @param {Network} network
 * @param {Bridge[]} bridges
 * @param {number} pixel metres in one
 */
export function drawBridges(context, { laneWidth, keepsRight }, bridges, pixel) {
  const lanes = bridges.flatMap((bridge) => bridge.lanes);
  const [deck, parapet] = [1.08 * laneWidth, 2 * Math.max(PARAPET, 1.2 * pixel)];
  context.lineCap = "butt";
  context.globalAlpha = 0.14;
  strokeAll(context, lanes, INK, deck + 3 * parapet);
  context.globalAlpha = 1;
  strokeAll(context, lanes, MUTED, deck + parapet);
  strokeAll(context, lanes, ASPHALT, deck);
  const inward = (keepsRight ? -0.5 : 0.5) * laneWidth;
  const dividers = bridges.flatMap((it) =>
    it.lanes.slice(1).map((lane) => alongside(lane, inward)),
  );
  context.setLineDash([3, 4]);
  strokeAll(context, dividers, PAINT, Math.max(0.15, 0.8 * pixel));
  context.setLineDash([]);
}
