// What a panel says in words: its counts, and the state of whatever is pointed at.

/** @import { Point, ReplayData, Road, Take, Vehicle } from "./motion.js" */
/** @import { Network } from "./network.js" */
/** @import { Frame, Shot } from "./panel.js" */
import { isKept } from "./motion.js";
import { apart, junctionNear } from "./network.js";
import { middleOfStop } from "./people.js";
import { linkNear } from "./streets.js";
import { ON_RED, isMixed } from "./traffic.js";
import { fixed, lengthWords, moment, speedWords } from "./units.js";

/** How near the pointer must come to a thing, in pixels. */
export const POINTER_REACH = 8;
/** And to the middle of a bus stop, in metres. */
const STOP_REACH = 5;

/**
 * They are of the sweep point shown in detail, and so of the first scene alone.
 * @type {(data: ReplayData, shot: Shot, take: Take) => (number | null)[] | undefined}
 */
export function linkDelays(data, { scene }, { policy }) {
  const isKnown = scene === data.scenes[0] && Object.hasOwn(data.linkDelays, policy);
  return isKnown ? data.linkDelays[policy] : undefined;
}

/** @type {(frame: Frame, point: Point) => string | undefined} */
export function describePerson({ people, pixel }, point) {
  const near = people.filter(({ at }) => apart(at, point) < 0.6 * POINTER_REACH * pixel);
  const nearest = near.sort((a, b) => apart(a.at, point) - apart(b.at, point)).at(0);
  if (!nearest) return undefined;
  const { person, crosswalk, isWalking, waited } = nearest;
  const doing = `${isWalking ? "walking over" : "waiting at"} the ${crosswalk.name} crosswalk`;
  return `Person ${person}\n${doing}\nwaited ${fixed(waited, 1)} s`;
}

/**
 * @type {(data: ReplayData, shot: Shot, network: Network, frame: Frame, point: Point)
 *   => string | undefined}
 */
export function describePlace(data, shot, network, { take, pixel }, point) {
  const reach = POINTER_REACH * pixel;
  const junction = junctionNear(network, [...network.junctions.keys()], point, reach);
  if (junction !== undefined) {
    const { name, streets } = network.junctions[junction];
    return [`Junction ${name}`, streets].filter(Boolean).join("\n");
  }
  const stop = network.stops.find((it) => apart(middleOfStop(network, it), point) < STOP_REACH);
  if (stop) return `Bus stop ${stop.name}\n${stop.isBay ? "in a bay" : "in the lane"}`;
  const link = linkNear(network, point, Math.max(reach, network.laneWidth / 2));
  if (link === undefined) return undefined;
  const [{ name, street }, delay] = [network.links[link], linkDelays(data, shot, take)?.[link]];
  return [
    `Link ${name}`,
    street,
    take.lock?.links.includes(link) && "in the ring that locks",
    typeof delay === "number" && `mean delay ${fixed(delay, 1)} s`,
  ]
    .filter(Boolean)
    .join("\n");
}

/**
 * What to say of a place whose traffic the page leaves out, or nothing if it has it.
 * @type {(scene: Shot["scene"], network: Network, point: Point) => string}
 */
export function leftOut(scene, { links }, point) {
  if (isKept(scene, point)) return "";
  /** @type {(link: Network["links"][0]) => number} */
  const distance = ({ lanes: [{ shape }] }) => apart(shape[shape.length - 1], point);
  const nearest = links.reduce((best, link) => (distance(link) < distance(best) ? link : best));
  return (
    "The replay leaves out the traffic here, to keep the page small. " +
    `A report with --route ${nearest.name} has it.`
  );
}

/** @type {(data: ReplayData, shot: Shot, frame: Frame) => unknown[]} */
export function counts(data, { scene, time }, { take, vehicles, people }) {
  const present = vehicles.filter(({ opacity }) => opacity === 1);
  const exited = take.tracks.filter(
    ({ exit }) => exit !== null && exit >= scene.start && exit <= time,
  );
  const delay = exited.reduce((sum, track) => sum + (track.delay ?? 0), 0) / exited.length;
  const walking = people.filter(({ isWalking }) => isWalking).length;
  return [
    `${present.length} ${scene.area ? "shown" : "on the road"}`,
    `${present.filter(({ speed }) => speed < 0.1).length} stopped`,
    `${exited.length} exited`,
    exited.length > 0 && `${fixed(delay, 1)} s mean delay`,
    take.people.length > 0 && `on foot: ${people.length - walking} wait, ${walking} walk`,
    take.lock && time >= take.lock.time && `locked since ${moment(data, take.lock.time)}`,
    time > take.endTime && `ended at ${moment(data, take.endTime, 1)}`,
  ].filter(Boolean);
}

/** @type {(data: ReplayData, road: Road | Network, take: Take, vehicle: Vehicle) => string} */
export function describe(data, road, take, vehicle) {
  const { track, way, position, speed, acceleration, mode, group, onRed } = vehicle;
  const { name, automated } = road.classes[track.class];
  const slot = group === null ? null : take.groups[group]?.window;
  return [
    `Vehicle ${track.vehicle}${track.name ? ` (${track.name})` : ""}`,
    `${name}, ${way}`,
    track.line !== undefined && `bus line ${track.line}`,
    isMixed(road) && (automated ? "automated" : "human driver"),
    onRed !== undefined && ON_RED[onRed][2],
    `position ${lengthWords(data, position)}`,
    `speed ${speedWords(data, speed)}`,
    `acceleration ${lengthWords(data, acceleration)}/s²`,
    `mode ${data.modeColours[mode][0]}`,
    group !== null &&
      `bubble ${group}${slot ? `, due ${slot.map((it) => moment(data, it, 1)).join(" to ")}` : ""}`,
    track.delay !== null &&
      `at exit: delay ${fixed(track.delay, 1)} s, cost ${fixed(track.cost ?? 0, 1)}`,
  ]
    .filter(Boolean)
    .join("\n");
}
