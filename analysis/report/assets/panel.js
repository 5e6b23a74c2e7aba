// One side of the replay: a policy's run from above, with its counts and the state of whatever is
// pointed at.

/** @import { Camera } from "./camera.js" */
/** @import { Point, ReplayData, Road, Scene, Take, Vehicle } from "./motion.js" */
/** @import { Box, Network } from "./network.js" */
import { find } from "./dom.js";
import { POINTER_REACH, counts, describe, describePlace } from "./labels.js";
import { drawLabels, linkDelays } from "./labels.js";
import { drawControl } from "./lights.js";
import { lightsAt, vehiclesAt } from "./motion.js";
import { apart, overlap } from "./network.js";
import { crossingOf, drawRoad } from "./road.js";
import { drawControls, drawStreets, farShift, isFar } from "./streets.js";
import { drawBubbles, drawDots, drawVehicle, vehicleColour } from "./traffic.js";

/**
 * What every panel shows.
 * @typedef {{scene: Scene, road: Road | Network, time: number, camera: Camera, colouring: string,
 *   showsDelay: boolean, marked: {run: number, vehicles: number[]} | null}} Shot
 *
 * One panel's part of it. `pixel` is the metres in one, and `box` the ground in view.
 * @typedef {{context: CanvasRenderingContext2D, take: Take, time: number, vehicles: Vehicle[],
 *   pointed: Vehicle | undefined, pixel: number, box: Box, width: number, height: number}} Frame
 */

/** What lies this far out of view, in metres, may still reach into it. */
const OVERHANG = 40;

export class Panel {
  /** @type {Point | null} In pixels from the panel's corner. */
  #pointer = null;

  /**
   * @param {ReplayData} data
   * @param {Scene} scene
   * @param {number} take the one shown first
   * @param {() => void} redraw
   */
  constructor(data, scene, take, redraw) {
    const template = find(document, "#panel", HTMLTemplateElement);
    this.data = data;
    this.element = find(document.importNode(template.content, true), ".panel", HTMLElement);
    this.canvas = find(this.element, "canvas", HTMLCanvasElement);
    this.choice = find(this.element, "select", HTMLSelectElement);
    this.counts = find(this.element, ".counts", HTMLElement);
    this.tip = find(this.element, ".tip", HTMLElement);
    this.choice.append(...scene.takes.map(({ policy }) => new Option(policy)));
    this.choice.selectedIndex = take;
    this.choice.addEventListener("change", redraw);
    /** @param {PointerEvent} event */
    const point = (event) => {
      const left = event.type === "pointerleave";
      // A finger leaves as it lifts, which should not hide what it tapped.
      if (left && event.pointerType === "touch") return;
      const { x, y } = this.canvas.getBoundingClientRect();
      this.#pointer = left ? null : [event.clientX - x, event.clientY - y];
      redraw();
    };
    for (const type of /** @type {const} */ (["pointermove", "pointerdown", "pointerleave"])) {
      this.canvas.addEventListener(type, point);
    }
  }

  /** @param {Omit<Shot, "road">} view */
  draw(view) {
    const take = view.scene.takes[this.choice.selectedIndex];
    const shot = { ...view, road: this.data.roads[take.road] };
    const { road, camera } = shot;
    const context = this.canvas.getContext("2d");
    const { x: left, y: top, width, height } = this.canvas.getBoundingClientRect();
    if (!context || width === 0) return;
    const time = Math.min(shot.time, take.endTime);
    const all = vehiclesAt(road, take, time);
    const vehicles = shot.time <= take.endTime ? all : all.filter(({ opacity }) => opacity === 1);
    const [pixel, [x, y]] = [(2 * camera.radius) / width, camera.middle];
    const [across, up] = [width, height].map((side) => (side * pixel) / 2 + OVERHANG);
    const pointer = this.#pointer;
    const ground = pointer && camera.groundAt(this.canvas, [left + pointer[0], top + pointer[1]]);
    const isDots = "links" in road && isFar(road, pixel);
    const pointed = ground && !isDots ? vehicleAt(vehicles, ground, pixel) : undefined;
    /** @type {Box} */
    const box = [x - across, y - up, x + across, y + up];
    const frame = { context, take, time, vehicles, pointed, pixel, box, width, height };

    const [columns, rows] = [width, height].map((side) => Math.round(side * devicePixelRatio));
    if (this.canvas.width !== columns) this.canvas.width = columns;
    if (this.canvas.height !== rows) this.canvas.height = rows;
    const scale = columns / width / pixel;
    context.reset();
    context.setTransform(scale, 0, 0, -scale, columns / 2 - scale * x, rows / 2 + scale * y);
    if ("links" in road) this.#drawNetwork(shot, road, frame);
    else this.#drawIntersection(shot, road, frame);
    context.setTransform(columns / width, 0, 0, columns / width, 0, 0);
    drawLabels(shot, frame);

    const separator = this.element.closest(".wide") ? " · " : "\n";
    this.counts.textContent = counts(shot, take, vehicles).join(separator);
    const place = ground && "links" in road && describePlace(this.data, shot, road, frame, ground);
    this.#showTip(pointed ? describe(this.data, road, take, pointed) : place || undefined, frame);
  }

  /** @type {(shot: Shot, road: Road, frame: Frame) => void} */
  #drawIntersection = (shot, road, frame) => {
    const { context, take, time, vehicles, pixel } = frame;
    drawRoad(context, road, take, pixel);
    drawControl(context, crossingOf(road), lightsAt(take, 0, time), take.signs[0], pixel);
    drawBubbles(context, this.data, road, vehicles, pixel);
    this.#drawVehicles(shot, frame, vehicles);
  };

  /** @type {(shot: Shot, network: Network, frame: Frame) => void} */
  #drawNetwork = (shot, network, frame) => {
    const { context, take, time, box, pixel } = frame;
    const delays = shot.showsDelay ? linkDelays(this.data, shot, take) : undefined;
    const view = { data: this.data, network, take, time, box, pixel, delays };
    const seen = frame.vehicles.filter(({ front }) => overlap([...front, ...front], box));
    drawStreets(context, view);
    if (isFar(network, pixel)) {
      /** @type {(vehicle: Vehicle) => string} */
      const colourOf = (vehicle) => vehicleColour(this.data, shot, vehicle);
      drawDots(context, network, seen, colourOf, farShift(network, pixel), 2.6 * pixel);
      drawControls(context, view);
      this.#drawVehicles(
        shot,
        frame,
        seen.filter((vehicle) => isMarked(shot, take, vehicle)),
      );
    } else {
      drawControls(context, view);
      this.#drawVehicles(shot, frame, seen);
    }
    if (shot.scene.area) veilOutside(frame, ...shot.scene.area);
  };

  /** @type {(shot: Shot, frame: Frame, vehicles: Vehicle[]) => void} */
  #drawVehicles = (shot, { context, take, pointed, pixel }, vehicles) => {
    for (const vehicle of vehicles) {
      const colour = vehicleColour(this.data, shot, vehicle);
      const isRinged = vehicle === pointed || isMarked(shot, take, vehicle);
      drawVehicle(context, shot.road, vehicle, colour, isRinged, pixel);
    }
  };

  /**
   * @param {string | undefined} text
   * @param {Frame} frame
   */
  #showTip(text, { width, height }) {
    this.tip.hidden = !text;
    if (!text || !this.#pointer) return;
    this.tip.textContent = text;
    /** @type {(at: number, extent: number, room: number) => string} */
    const beside = (at, extent, room) =>
      `${Math.max(0, at + 16 + extent < room ? at + 16 : at - 16 - extent)}px`;
    this.tip.style.left = beside(this.#pointer[0], this.tip.offsetWidth, width);
    this.tip.style.top = beside(this.#pointer[1], this.tip.offsetHeight, height);
  }
}

/** @type {(shot: Shot, take: Take, vehicle: Vehicle) => boolean} */
const isMarked = ({ marked }, { run }, { track }) =>
  marked?.run === run && marked.vehicles.includes(track.vehicle);

/** @type {(vehicles: Vehicle[], point: Point, pixel: number) => Vehicle | undefined} */
function vehicleAt(vehicles, point, pixel) {
  /** @type {(vehicle: Vehicle) => number} */
  const distance = ({ front, rear }) =>
    apart([(front[0] + rear[0]) / 2, (front[1] + rear[1]) / 2], point);
  /** @type {(vehicle: Vehicle) => number} */
  const reach = ({ front, rear }) => apart(front, rear) / 2 + POINTER_REACH * pixel;
  const near = vehicles.filter((it) => it.opacity === 1 && distance(it) < reach(it));
  return near.sort((a, b) => distance(a) - distance(b)).at(0);
}

/**
 * Dims the part of a network whose traffic the page leaves out.
 * @type {(frame: Frame, middle: Point, radius: number) => void}
 */
function veilOutside({ context, box: [west, south, east, north] }, middle, radius) {
  context.beginPath();
  context.rect(west, south, east - west, north - south);
  context.moveTo(middle[0] + radius, middle[1]);
  context.arc(...middle, radius, 0, 2 * Math.PI);
  context.fillStyle = "rgb(246 247 249 / 65%)";
  context.fill("evenodd");
}
