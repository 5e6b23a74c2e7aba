// Draws vehicles and their bubbles, on a context whose units are metres.

/** @import { ReplayData, Road, Roadway, Vehicle } from "./motion.js" */
import { strokeThrough } from "./lights.js";
import { pointOn } from "./motion.js";
import { headingOf, step } from "./network.js";
import { INK, isDark, tone } from "./theme.js";

/** From standing to the speed limit. It darkens steadily, so it reads without colour vision. */
const SPEED_COLOURS = [
  [240, 150, 20],
  [204, 71, 96],
  [110, 50, 150],
  [16, 62, 125],
];
const SPEED_COLOURS_IN_DARK = [
  [230, 120, 10],
  [235, 105, 135],
  [185, 150, 240],
  [170, 220, 255],
];
export const speedColours = () => (isDark() ? SPEED_COLOURS_IN_DARK : SPEED_COLOURS);
const NO_GROUP = "#7b8794";
export const [HUMAN_COLOUR, AUTOMATED_COLOUR] = ["#e69f00", "#0072b2"];
/** Why a vehicle may be crossing on red: the letter on its badge, its colour and its words. */
export const ON_RED = [
  ["B", "#00796b", "crosses on red with a booking, lawfully"],
  ["R", "#5e35b1", "turns on red after giving way, lawfully"],
  ["!", "#c62828", "runs the red, as when the yellow is too short"],
];

/** @type {(road: Roadway) => boolean} */
export const isMixed = ({ classes }) => classes.some((it) => it.automated !== classes[0].automated);

/**
 * Among human drivers, an automated vehicle has a shape of its own.
 * @type {(road: Roadway, vehicle: Vehicle) => boolean}
 */
const standsOut = (road, { track }) => road.classes[track.class].automated && isMixed(road);

/** @param {number} share of the speed limit */
function speedColour(share) {
  const place = Math.min(share, 0.999) * (SPEED_COLOURS.length - 1);
  const [from, to] = speedColours().slice(Math.floor(place));
  return `rgb(${from.map((channel, index) => channel + (to[index] - channel) * (place % 1)).join(" ")})`;
}

/** @type {(data: ReplayData, group: number | null) => string} */
const groupColour = (data, group) =>
  group === null ? NO_GROUP : data.groupColours[group % data.groupColours.length];

/**
 * @param {ReplayData} data
 * @param {{road: Roadway, colouring: string}} shot
 * @param {Vehicle} vehicle
 */
export function vehicleColour(data, { road, colouring }, vehicle) {
  if (colouring === "driver") {
    return road.classes[vehicle.track.class].automated ? AUTOMATED_COLOUR : HUMAN_COLOUR;
  }
  if (colouring === "mode") return data.modeColours[vehicle.mode][1];
  if (colouring === "group") return groupColour(data, vehicle.group);
  return speedColour(vehicle.speed / vehicle.limit);
}

/**
 * A halo along the road from each bubble's last vehicle to its first.
 * @param {CanvasRenderingContext2D} context
 * @param {ReplayData} data
 * @param {Road} road
 * @param {Vehicle[]} vehicles
 * @param {number} pixel metres in one
 */
export function drawBubbles(context, data, road, vehicles, pixel) {
  /** @type {Map<number, {lead: Vehicle, back: number}>} */
  const bubbles = new Map();
  for (const vehicle of vehicles) {
    if (vehicle.group === null || vehicle.opacity < 1) continue;
    const rear = vehicle.position - road.classes[vehicle.track.class].length;
    const { lead, back } = bubbles.get(vehicle.group) ?? { lead: vehicle, back: rear };
    bubbles.set(vehicle.group, {
      lead: vehicle.position > lead.position ? vehicle : lead,
      back: Math.min(back, rear),
    });
  }
  context.lineCap = context.lineJoin = "round";
  context.globalAlpha = 0.33;
  for (const [group, { lead, back }] of bubbles) {
    const steps = Math.ceil(Math.max(0, lead.position));
    const positions = [
      back,
      ...Array.from({ length: steps }, (_, metre) => Math.max(back, metre)),
      lead.position,
    ];
    const points = positions.map((position) => pointOn(road, lead.track.movement, position));
    strokeThrough(
      context,
      points,
      groupColour(data, group),
      Math.max(1.35 * road.laneWidth, 8 * pixel),
    );
  }
  context.globalAlpha = 1;
}

/**
 * A body is drawn back from its front bumper, which is at the origin.
 * @typedef {(to: CanvasRenderingContext2D, length: number, width: number, pixel: number)
 *   => void} Body
 */

/** @type {Body} */
function drawCar(context, length, width, pixel) {
  context.beginPath();
  context.roundRect(-length, -width / 2, length, width, [0.35, 0.7, 0.7, 0.35]);
  context.fill();
  // An outline would wash out a vehicle of a few pixels.
  if (length < 5 * pixel) return;
  context.strokeStyle = "#ffffff";
  context.lineWidth = 0.6 * pixel;
  context.stroke();
  if (length > 10 * pixel) {
    context.fillStyle = "rgb(255 255 255 / 55%)";
    context.fillRect(-Math.min(1.6, 0.4 * length), -0.36 * width, 0.55, 0.72 * width);
  }
}

/** @type {Body} */
function drawDart(context, length, width, pixel) {
  const [nose, side] = [Math.min(0.45 * length, width), width / 2];
  context.beginPath();
  context.moveTo(0, 0);
  context.lineTo(-nose, side);
  context.lineTo(-length, side);
  context.lineTo(-length, -side);
  context.lineTo(-nose, -side);
  context.closePath();
  context.fill();
  context.strokeStyle = tone(INK);
  context.lineWidth = 0.9 * pixel;
  context.stroke();
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Roadway} road
 * @param {Vehicle} vehicle
 * @param {string} colour
 * @param {boolean} ringed
 * @param {number} pixel metres in one
 */
export function drawVehicle(context, road, vehicle, colour, ringed, pixel) {
  const { track, front, rear, opacity } = vehicle;
  const { length } = road.classes[track.class];
  const width = Math.max(Math.min(length > 7 ? 2.5 : 1.9, 0.85 * road.laneWidth), 2.5 * pixel);
  context.save();
  context.translate(...front);
  context.rotate(Math.atan2(front[1] - rear[1], front[0] - rear[0]));
  context.globalAlpha = opacity;
  context.fillStyle = tone(colour);
  (standsOut(road, vehicle) ? drawDart : drawCar)(context, length, width, pixel);
  if (track.line !== undefined) {
    context.fillStyle = "#ffffff";
    context.fillRect(-0.85 * length, -0.14 * width, 0.6 * length, 0.28 * width);
  }
  if (ringed) {
    context.beginPath();
    context.arc(-length / 2, 0, length / 2 + 5 * pixel, 0, 2 * Math.PI);
    context.strokeStyle = tone(INK);
    context.lineWidth = 1.5 * pixel;
    context.stroke();
  }
  context.restore();
}

/**
 * From afar, where a vehicle's outline would be too small to see.
 * @param {CanvasRenderingContext2D} context
 * @param {Roadway} road
 * @param {Vehicle[]} vehicles
 * @param {(vehicle: Vehicle) => string} colourOf
 * @param {number} shift metres to the right of where they are
 * @param {number} size of a dot, in metres
 */
export function drawDots(context, road, vehicles, colourOf, shift, size) {
  context.strokeStyle = tone(INK);
  context.lineWidth = size / 4;
  for (const vehicle of vehicles) {
    const [dx, dy] = headingOf(vehicle.rear, vehicle.front);
    const [x, y] = step(vehicle.front, [dy, -dx], shift);
    context.fillStyle = tone(colourOf(vehicle));
    context.fillRect(x - size / 2, y - size / 2, size, size);
    if (standsOut(road, vehicle)) context.strokeRect(x - size / 2, y - size / 2, size, size);
  }
}
