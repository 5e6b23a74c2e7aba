// The words on a panel: names, the scale, counts, and the state of whatever is pointed at.

/** @import { Camera } from "./camera.js" */
/** @import { Point, ReplayData, Road, Take, Vehicle } from "./motion.js" */
/** @import { Network } from "./network.js" */
/** @import { Frame, Shot } from "./panel.js" */
import { junctionNear, overlap } from "./network.js";
import { legsOf, pointBeside } from "./road.js";
import { linkNear } from "./streets.js";
import { isMixed } from "./traffic.js";

/** How near the pointer must come to a thing, in pixels. */
export const POINTER_REACH = 8;
const LABEL = "#616e7c";

/** @type {(value: number, decimals: number) => string} */
const fixed = (value, decimals) =>
  (Number(value.toFixed(decimals)) || 0).toFixed(decimals).replace("-", "−");

/**
 * They are of the sweep point shown in detail, and so of the first scene alone.
 * @type {(data: ReplayData, shot: Shot, take: Take) => (number | null)[] | undefined}
 */
export function linkDelays(data, { scene }, { policy }) {
  const isKnown = scene === data.scenes[0] && Object.hasOwn(data.linkDelays, policy);
  return isKnown ? data.linkDelays[policy] : undefined;
}

/** @type {(shot: Shot, frame: Frame) => void} */
export function drawLabels({ road, camera }, frame) {
  const { context, pixel, height } = frame;
  context.font = "12px system-ui, sans-serif";
  context.fillStyle = LABEL;
  context.textBaseline = "middle";
  if ("links" in road) nameJunctions(road, camera, frame);
  else nameLegs(road, camera, frame);
  const most = 0.45 * camera.radius;
  const power = 10 ** Math.floor(Math.log10(most));
  const metres = [5 * power, 2 * power].find((length) => length < most) ?? power;
  context.fillRect(14, height - 14, metres / pixel, 1.5);
  context.textAlign = "left";
  context.fillText(metres < 1000 ? `${metres} m` : `${metres / 1000} km`, 14, height - 24);
}

/**
 * Each leg's name, and how many of its vehicles are out of view.
 * @type {(road: Road, camera: Camera, frame: Frame) => void}
 */
function nameLegs(road, { radius }, { context, vehicles, pixel, width: size }) {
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
    const name = ["north", "east", "south", "west"][branch];
    context.fillText(unseen ? `${name}, ${unseen} more` : name, x, y);
  }
}

/**
 * The signals in view, if they are few.
 * @type {(network: Network, camera: Camera, frame: Frame) => void}
 */
function nameJunctions({ junctions }, { middle }, { context, take, box, pixel, width, height }) {
  const [MOST_NAMES, LONGEST_NAME] = [16, 14];
  const signals = junctions.filter(
    (it, index) => take.lights[index].length && overlap(it.box, box),
  );
  if (signals.length > MOST_NAMES) return;
  for (const {
    name,
    box: [, , east, north],
  } of signals) {
    const [x, y] = [
      (east - middle[0]) / pixel + width / 2,
      (middle[1] - north) / pixel + height / 2,
    ];
    const words = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
    context.fillText(words, x + 7, y - 12);
  }
}

/**
 * @type {(data: ReplayData, shot: Shot, network: Network, frame: Frame, point: Point)
 *   => string | undefined}
 */
export function describePlace(data, shot, network, { take, pixel }, point) {
  const reach = POINTER_REACH * pixel;
  const junction = junctionNear(network, [...network.junctions.keys()], point, reach);
  if (junction !== undefined) return `Junction ${network.junctions[junction].name}`;
  const link = linkNear(network, point, Math.max(reach, network.laneWidth / 2));
  if (link === undefined) return undefined;
  const delay = linkDelays(data, shot, take)?.[link] ?? null;
  const name = `Link ${network.links[link].name}`;
  return delay === null ? name : `${name}\nmean delay ${fixed(delay, 1)} s`;
}

/**
 * @param {Shot} shot
 * @param {Take} take
 * @param {Vehicle[]} vehicles
 */
export function counts({ scene, time }, take, vehicles) {
  const present = vehicles.filter(({ opacity }) => opacity === 1);
  const exited = take.tracks.filter(
    ({ exit }) => exit !== null && exit >= scene.start && exit <= time,
  );
  const delay = exited.reduce((sum, track) => sum + (track.delay ?? 0), 0) / exited.length;
  return [
    `${present.length} ${scene.area ? "shown" : "on the road"}`,
    `${present.filter(({ speed }) => speed < 0.1).length} stopped`,
    `${exited.length} exited`,
    exited.length > 0 && `${fixed(delay, 1)} s mean delay`,
    time > take.endTime && `ended at ${fixed(take.endTime, 1)} s`,
  ].filter(Boolean);
}

/**
 * @param {ReplayData} data
 * @param {Road | Network} road
 * @param {Take} take
 * @param {Vehicle} vehicle
 */
export function describe(
  data,
  road,
  take,
  { track, way, position, speed, acceleration, mode, group },
) {
  const { name, automated } = road.classes[track.class];
  const slot = group === null ? null : take.groups[group]?.window;
  return [
    `Vehicle ${track.vehicle}${track.name ? ` (${track.name})` : ""}`,
    `${name}, ${way}`,
    isMixed(road) && (automated ? "automated" : "human driver"),
    `position ${fixed(position, 2)} m`,
    `speed ${fixed(speed, 2)} m/s`,
    `acceleration ${fixed(acceleration, 2)} m/s²`,
    `mode ${data.modeColours[mode][0]}`,
    group !== null &&
      `bubble ${group}${slot ? `, due ${fixed(slot[0], 1)} to ${fixed(slot[1], 1)} s` : ""}`,
    track.delay !== null &&
      `at exit: delay ${fixed(track.delay, 1)} s, cost ${fixed(track.cost ?? 0, 1)}`,
  ]
    .filter(Boolean)
    .join("\n");
}
