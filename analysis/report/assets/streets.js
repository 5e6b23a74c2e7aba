// Draws a network, on a context whose units are metres. From afar, a link is one line.

/** @import { Crossing } from "./lights.js" */
/** @import { Lights, Movement, Point, ReplayData, Take } from "./motion.js" */
/** @import { Box, Junction, Link, Network } from "./network.js" */
import { PAINT, drawControl, lightColour, strokeAll } from "./lights.js";
import { lightsAt } from "./motion.js";
import { along, alongside, apart, headingOf, overlap, step, stretch } from "./network.js";
import { ASPHALT, RESERVED, TAPER, drawArrows } from "./road.js";

/** Lanes are drawn once they are this many pixels wide, and their markings at this many. */
const [LANES_FROM, MARKINGS_FROM] = [1.8, 5];
/** From afar: a link's width, in pixels. */
const FAR_WIDTH = 3;
/** How much road is drawn where a movement leaves the network, in metres. */
const STUB = 20;
/** With more signals than this in view, their lights would hide the traffic. */
const MOST_SIGNALS = 250;
const FAR_ROAD = "#c3cad2";
export const LOCKED = "#e6007e";
/** A link shorter than this, in metres, has no room for arrows. */
const ROOM_FOR_ARROWS = 14;

/** @type {(network: Network, pixel: number) => boolean} */
export const isFar = ({ laneWidth }, pixel) => laneWidth < LANES_FROM * pixel;

/**
 * From afar, each way of a road is moved this far to its right, in metres, so that both show.
 * @type {(network: Network, pixel: number) => number}
 */
export const farShift = ({ keepsRight }, pixel) => (keepsRight ? 0.5 : -0.5) * FAR_WIDTH * pixel;

/**
 * A lane's middle, from where it opens.
 * @type {(link: Link, rank: number) => Point[]}
 */
function pavedPart({ lanes, length }, rank) {
  const { shape, bay } = lanes[rank];
  if (bay === null || bay + TAPER >= length) return shape;
  const from = 1 - bay / length;
  const whole = [...lanes.keys()].filter((other) => lanes[other].bay === null);
  const [nearest] = whole.sort((a, b) => Math.abs(a - rank) - Math.abs(b - rank));
  const mouth = along(lanes[nearest].shape, from - (2 * TAPER) / length);
  return [mouth, ...stretch(shape, from, 1)];
}

/** @type {(junction: Junction) => Point[][]} */
function pavedPaths({ at, movements }) {
  return movements.map(({ path, leaves }) => {
    const [before, last] = path.slice(-2);
    // Only grids and lone roundabouts have such ways out, and their roads keep to the compass.
    const [east, north] = leaves && last ? headingOf(before, last).map(Math.round) : [];
    const beyond = leaves && last ? [step(last, [east, north], STUB)] : [];
    return [...path, ...beyond].map((point) => step(at, point, 1));
  });
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Network} network
 * @param {Link[]} links
 * @param {Junction[]} junctions
 * @param {number} pixel metres in one
 */
function drawLanes(context, { laneWidth, keepsRight }, links, junctions, pixel) {
  const lanes = links.flatMap((link) => link.lanes.map((_, rank) => pavedPart(link, rank)));
  strokeAll(context, [...lanes, ...junctions.flatMap(pavedPaths)], ASPHALT, 1.08 * laneWidth);
  const reserved = links.flatMap((link) =>
    link.lanes.flatMap((lane, rank) => (lane.reserved ? [pavedPart(link, rank)] : [])),
  );
  strokeAll(context, reserved, RESERVED, laneWidth);
  if (laneWidth < MARKINGS_FROM * pixel) return;
  const inward = (keepsRight ? -0.5 : 0.5) * laneWidth;
  /** @type {(link: Link, rank: number) => Point[]} */
  const divider = (link, rank) => {
    const [inner, outer] = [link.lanes[rank - 1], link.lanes[rank]];
    if (inner.bay !== null) return alongside(pavedPart(link, rank - 1).slice(1), -inward);
    return alongside(pavedPart(link, rank).slice(outer.bay === null ? 0 : 1), inward);
  };
  const dividers = links.flatMap((link) =>
    link.lanes.slice(1).map((_, nth) => divider(link, nth + 1)),
  );
  const edges = links.filter(({ lanes: [first] }) => first.bay === null);
  const thin = Math.max(0.15, 0.8 * pixel);
  strokeAll(
    context,
    edges.map((link) => alongside(link.lanes[0].shape, inward)),
    PAINT,
    thin,
  );
  context.setLineDash([3, 4]);
  strokeAll(context, dividers, PAINT, thin);
  context.setLineDash([]);
}

/** @type {(network: Network, junction: Junction) => Crossing} */
function crossingAt(network, { at, movements, inbound }) {
  const mouths = inbound.map(([link, rank]) => {
    const [before, last] = network.links[link].lanes[rank].shape.slice(-2);
    return { at: step(last, at, -1), heading: headingOf(before, last), approach: link, rank };
  });
  return { roadway: network, movements, mouths };
}

/**
 * From afar: a short bar at the end of each link, with the light of its straightest movement.
 * @param {Network} network
 * @param {Junction} junction
 * @param {Lights} lights
 * @param {number} pixel metres in one
 * @returns {[colour: string, line: Point[]][]}
 */
function farLights(network, { movements, inbound }, lights, pixel) {
  /** @type {Map<number, number>} */
  const shown = new Map();
  movements.forEach(({ lane, turn }, index) => {
    if (turn === 2 || !shown.has(inbound[lane][0])) shown.set(inbound[lane][0], index);
  });
  return [...shown].map(([link, movement]) => {
    const {
      lanes: [{ shape }],
      length,
    } = network.links[link];
    const [from, to] = shape.slice(-2);
    const size = Math.min(FAR_WIDTH * pixel, length / 8 + pixel / 2);
    const ends = [-2, -1].map((back) => step(to, headingOf(from, to), back * size));
    return [lightColour(lights, movement), alongside(ends, farShift(network, pixel))];
  });
}

/** @type {(data: ReplayData, delay: number) => string} */
const delayColour = ({ delayColours }, delay) =>
  (delayColours.findLast(([over]) => delay > over) ?? delayColours[0])[1];

/** @type {(to: CanvasRenderingContext2D, lines: [string, Point[]][], width: number) => void} */
function strokeByColour(context, lines, width) {
  for (const colour of new Set(lines.map(([own]) => own))) {
    const alike = lines.filter(([own]) => own === colour);
    strokeAll(
      context,
      alike.map(([, line]) => line),
      colour,
      width,
    );
  }
}

/**
 * @typedef {{data: ReplayData, network: Network, take: Take, time: number, box: Box,
 *   pixel: number, delays: (number | null)[] | undefined}} StreetView
 *   `box` is what is in view, and `pixel` the metres in one.
 */

/** @type {(context: CanvasRenderingContext2D, view: StreetView) => void} */
export function drawStreets(context, { data, network, box, pixel, delays }) {
  const { links, junctions, laneWidth, keepsRight } = network;
  const [far, shift] = [isFar(network, pixel), farShift(network, pixel)];
  const seen = [...links.keys()].filter((link) => overlap(links[link].box, box));
  const crossings = junctions.filter((junction) => overlap(junction.box, box));
  context.lineJoin = "round";
  if (far) {
    const lines = seen.map((link) => alongside(links[link].lanes[0].shape, shift));
    const large = crossings.filter(({ box: own }) => own[2] - own[0] > 2 * pixel);
    strokeAll(context, [...lines, ...large.flatMap(pavedPaths)], FAR_ROAD, 0.7 * FAR_WIDTH * pixel);
  } else {
    drawLanes(
      context,
      network,
      seen.map((link) => links[link]),
      crossings,
      pixel,
    );
  }
  if (!delays) return;
  /** @type {(link: Link) => Point[]} */
  const band = ({ lanes }) => {
    if (far) return alongside(lanes[0].shape, shift);
    return alongside(
      lanes[lanes.length - 1].shape,
      shift + (keepsRight ? 0.55 : -0.55) * laneWidth,
    );
  };
  /** @type {(link: number) => [string, Point[]][]} */
  const coloured = (link) => {
    const delay = delays[link];
    return delay === null ? [] : [[delayColour(data, delay), band(links[link])]];
  };
  strokeByColour(context, seen.flatMap(coloured), FAR_WIDTH * pixel);
}

/**
 * A band under the ring of links that locks: pale while it still moves.
 * @type {(context: CanvasRenderingContext2D, view: StreetView) => void}
 */
export function drawLock(context, { network, take: { lock }, time, pixel }) {
  if (!lock) return;
  const lanes = lock.links.flatMap((link) => network.links[link].lanes.map(({ shape }) => shape));
  context.save();
  context.globalAlpha = time < lock.time ? 0.3 : 0.7;
  context.lineCap = context.lineJoin = "round";
  strokeAll(context, lanes, LOCKED, network.laneWidth + 11 * pixel);
  context.restore();
}

/** @type {(context: CanvasRenderingContext2D, view: StreetView) => void} */
export function drawControls(context, { network, take, time, box, pixel }) {
  /** @type {[string, Point[]][]} */
  const bars = [];
  const { junctions } = network;
  const seen = [...junctions.keys()].filter((index) => overlap(junctions[index].box, box));
  if (seen.filter((index) => take.lights[index].length > 0).length > MOST_SIGNALS) return;
  seen.forEach((index) => {
    const junction = junctions[index];
    const lights = lightsAt(take, index, time);
    if (isFar(network, pixel)) {
      if (lights) bars.push(...farLights(network, junction, lights, pixel));
      return;
    }
    context.save();
    context.translate(...junction.at);
    const crossing = crossingAt(network, junction);
    /** @type {(movement: Movement) => boolean} */
    const hasRoom = ({ lane }) => network.links[junction.inbound[lane][0]].length > ROOM_FOR_ARROWS;
    if (lights)
      drawArrows(context, { ...crossing, movements: junction.movements.filter(hasRoom) }, pixel);
    drawControl(context, crossing, lights, take.signs[index], pixel);
    context.restore();
  });
  context.lineCap = "butt";
  strokeByColour(context, bars, 1.5 * FAR_WIDTH * pixel);
}

/**
 * The link that a point is on or beside, if any.
 * @type {(network: Network, point: Point, reach: number) => number | undefined}
 */
export function linkNear({ links }, point, reach) {
  /** @type {(from: Point, to: Point) => number} */
  const fromPiece = (from, to) => {
    const heading = headingOf(from, to);
    const ahead = (point[0] - from[0]) * heading[0] + (point[1] - from[1]) * heading[1];
    return apart(point, step(from, heading, Math.min(Math.max(ahead, 0), apart(from, to))));
  };
  /** @type {Box} */
  const box = [point[0] - reach, point[1] - reach, point[0] + reach, point[1] + reach];
  let [best, least] = [/** @type {number | undefined} */ (undefined), reach];
  links.forEach((link, index) => {
    if (!overlap(link.box, box)) return;
    for (const { shape } of link.lanes) {
      const distance = Math.min(...shape.slice(1).map((to, nth) => fromPiece(shape[nth], to)));
      if (distance < least) [best, least] = [index, distance];
    }
  });
  return best;
}
