// One side of the replay: a policy's run from above, with its counts and the state of whatever is
// pointed at.

/** @import { Camera } from "./camera.js" */
/** @import { Point, ReplayData, Road, Scene, Take, Vehicle } from "./motion.js" */
/** @import { Box, Network } from "./network.js" */
/** @import { Person } from "./people.js" */
import { bridgesIn, drawBridges, isOnBridge } from "./bridges.js";
import { find } from "./dom.js";
import { drawLabels } from "./labels.js";
import { drawControl } from "./lights.js";
import { lightsAt, vehiclesAt } from "./motion.js";
import { apart, overlap } from "./network.js";
import { drawBusStops, drawCrosswalks, drawPeople, peopleAt } from "./people.js";
import { crossingOf, drawRoad } from "./road.js";
import { drawControls, drawLock, drawStreets, farShift, isFar } from "./streets.js";
import { WASH, tone } from "./theme.js";
import { POINTER_REACH, counts, describe, describePerson, describePlace } from "./tips.js";
import { leftOut, linkDelays } from "./tips.js";
import { drawBubbles, drawDots, drawVehicle, vehicleColour } from "./traffic.js";

/**
 * What every panel shows.
 * @typedef {{scene: Scene, road: Road | Network, time: number, camera: Camera, colouring: string,
 *   showsDelay: boolean, marked: {run: number, vehicles: number[]} | null}} Shot
 *
 * One panel's part of it. `pixel` is the metres in one, and `box` the ground in view.
 * @typedef {{context: CanvasRenderingContext2D, take: Take, time: number, vehicles: Vehicle[],
 *   people: Person[], pointed: Vehicle | undefined, pixel: number, box: Box, width: number,
 *   height: number, toPixels: (ground: Point) => Point}} Frame
 */

/** What lies this far out of view, in metres, may still reach into it. */
const OVERHANG = 40;
/** A view of up to this many times the radius that is kept says if its middle was left out. */
const CLOSE = 4;

export class Panel {
  /** @type {Point | null} In pixels from the panel's corner. */
  #pointer = null;
  /** @type {number | undefined} The vehicle that the keys have chosen. */
  #followed;
  /** @type {number[]} Those that were in view when it was last drawn, in order. */
  #inView = [];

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
    this.missing = find(this.element, ".missing", HTMLElement);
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
      if (!left) this.#followed = undefined;
      redraw();
    };
    for (const type of /** @type {const} */ (["pointermove", "pointerdown", "pointerleave"])) {
      this.canvas.addEventListener(type, point);
    }
    this.canvas.addEventListener("keydown", (event) => this.#follow(event) && redraw());
  }

  /**
   * N and P go to the next and the previous vehicle in view, and Escape lets go.
   * @param {KeyboardEvent} event
   * @returns {boolean} whether it was one of those
   */
  #follow({ key, ctrlKey, metaKey, altKey }) {
    const [all, own] = [this.#inView, this.#followed];
    const choices = {
      n: all.find((it) => it > (own ?? -1)) ?? all[0],
      p: all.findLast((it) => it < (own ?? Infinity)) ?? all.at(-1),
      escape: undefined,
    };
    const name = key.toLowerCase();
    if (ctrlKey || metaKey || altKey || !Object.hasOwn(choices, name)) return false;
    [this.#followed, this.#pointer] = [choices[/** @type {keyof choices} */ (name)], null];
    return true;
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
    const vehicles =
      shot.time <= take.endTime ? all : all.filter(({ track }) => track.exit === null);
    const [pixel, [x, y]] = [(2 * camera.radius) / width, camera.middle];
    const [across, up] = [width, height].map((side) => (side * pixel) / 2 + OVERHANG);
    const pointer = this.#pointer;
    const ground = pointer && camera.groundAt(this.canvas, [left + pointer[0], top + pointer[1]]);
    const isDots = "links" in road && isFar(road, pixel);
    const followed = vehicles.find(({ track }) => track.vehicle === this.#followed);
    const pointed = ground && !isDots ? vehicleAt(vehicles, ground, pixel) : followed;
    /** @type {Box} */
    const box = [x - across, y - up, x + across, y + up];
    /** @type {Frame["toPixels"]} */
    const toPixels = (at) => [width / 2 + (at[0] - x) / pixel, height / 2 - (at[1] - y) / pixel];
    const people = peopleAt(road, take, time);
    const extent = { pixel, box, width, height, toPixels };
    const frame = { context, take, time, vehicles, people, pointed, ...extent };

    const [columns, rows] = [width, height].map((side) => Math.round(side * devicePixelRatio));
    if (this.canvas.width !== columns) this.canvas.width = columns;
    if (this.canvas.height !== rows) this.canvas.height = rows;
    const scale = columns / width / pixel;
    context.reset();
    context.setTransform(scale, 0, 0, -scale, columns / 2 - scale * x, rows / 2 + scale * y);
    if ("links" in road) this.#drawNetwork(shot, road, frame);
    else this.#drawIntersection(shot, road, frame);
    context.setTransform(columns / width, 0, 0, columns / width, 0, 0);
    drawLabels(this.data, shot, frame);
    this.#write(shot, frame, ground);
  }

  /** @type {(shot: Shot, frame: Frame, ground: Point | null) => void} */
  #write = (shot, frame, ground) => {
    const [{ road, scene, camera }, { take, pointed, toPixels, width, height }] = [shot, frame];
    const separator = this.element.closest(".wide") ? " · " : "\n";
    this.counts.textContent = counts(this.data, shot, frame).join(separator);
    const isClose = scene.area && camera.radius < CLOSE * scene.area.radius;
    this.missing.textContent =
      "links" in road && isClose ? leftOut(scene, road, camera.middle) : "";

    const person = ground && describePerson(frame, ground);
    const place = ground && "links" in road && describePlace(this.data, shot, road, frame, ground);
    const words = person || (pointed ? describe(this.data, road, take, pointed) : place);
    this.#showTip(words || "", this.#pointer ?? toPixels(pointed?.front ?? camera.middle), frame);

    /** @type {(at: Point) => boolean} */
    const isShown = ([x, y]) => x >= 0 && y >= 0 && x <= width && y <= height;
    const shown = frame.vehicles.filter((it) => it.opacity === 1 && isShown(toPixels(it.front)));
    this.#inView = shown.map(({ track }) => track.vehicle).sort((a, b) => a - b);
  };

  /** @type {(shot: Shot, road: Road, frame: Frame) => void} */
  #drawIntersection = (shot, road, frame) => {
    const { context, take, time, vehicles, pixel } = frame;
    drawRoad(context, road, take, pixel);
    drawCrosswalks(context, road.crosswalks);
    drawControl(context, crossingOf(road), lightsAt(take, 0, time), take.signs[0], pixel);
    drawBubbles(context, this.data, road, vehicles, pixel);
    this.#drawVehicles(shot, frame, vehicles);
    drawPeople(context, frame.people, pixel);
  };

  /** @type {(shot: Shot, network: Network, frame: Frame) => void} */
  #drawNetwork = (shot, network, frame) => {
    const { context, take, time, box, pixel } = frame;
    const delays = shot.showsDelay ? linkDelays(this.data, shot, take) : undefined;
    const view = { data: this.data, network, take, time, box, pixel, delays };
    /** @type {(point: Point) => boolean} */
    const isSeen = (point) => overlap([...point, ...point], box);
    const seen = frame.vehicles.filter(({ front }) => isSeen(front));
    drawLock(context, view);
    drawStreets(context, view);
    if (isFar(network, pixel)) {
      /** @type {(vehicle: Vehicle) => string} */
      const colourOf = (vehicle) => vehicleColour(this.data, shot, vehicle);
      drawDots(context, network, seen, colourOf, farShift(network, pixel), 2.6 * pixel);
      drawControls(context, view);
      const ringed = seen.filter((it) => it === frame.pointed || isMarked(shot, take, it));
      this.#drawVehicles(shot, frame, ringed);
    } else {
      const stops = network.stops.filter(({ link }) => overlap(network.links[link].box, box));
      const crosswalks = network.crosswalks.filter(({ ends }) => ends.some(isSeen));
      drawBusStops(context, network, stops, pixel);
      drawCrosswalks(context, crosswalks);
      drawControls(context, view);
      const bridges = bridgesIn(network, box);
      if (bridges.length > 0) this.element.classList.add("has-bridges");
      const [below, above] = [false, true].map((is) =>
        seen.filter((it) => isOnBridge(bridges, it) === is),
      );
      this.#drawVehicles(shot, frame, below);
      drawPeople(context, frame.people, pixel);
      drawBridges(context, network, bridges, pixel);
      this.#drawVehicles(shot, frame, above);
    }
    if (shot.scene.area) veilOutside(frame, shot.scene.area.places, shot.scene.area.radius);
  };

  /** @type {(shot: Shot, frame: Frame, vehicles: Vehicle[]) => void} */
  #drawVehicles = (shot, { context, take, pointed, pixel }, vehicles) => {
    for (const vehicle of vehicles) {
      const colour = vehicleColour(this.data, shot, vehicle);
      const isRinged = vehicle === pointed || isMarked(shot, take, vehicle);
      drawVehicle(context, shot.road, vehicle, colour, isRinged, pixel);
    }
  };

  /** @type {(text: string, at: Point, frame: Frame) => void} */
  #showTip = (text, [x, y], { width, height }) => {
    this.tip.hidden = !text;
    if (!text) return;
    // A screen reader speaks it whenever it is set.
    if (this.tip.textContent !== text) this.tip.textContent = text;
    /** @type {(at: number, extent: number, room: number) => string} */
    const beside = (at, extent, room) =>
      `${Math.max(0, at + 16 + extent < room ? at + 16 : Math.min(at - 16, room) - extent)}px`;
    this.tip.style.left = beside(x, this.tip.offsetWidth, width);
    this.tip.style.top = beside(y, this.tip.offsetHeight, height);
  };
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
 * @type {(frame: Frame, places: Point[], radius: number) => void}
 */
function veilOutside({ context, box }, places, radius) {
  const [west, south, east, north] = box;
  context.save();
  for (const [x, y] of places) {
    if (!overlap([x - radius, y - radius, x + radius, y + radius], box)) continue;
    context.beginPath();
    context.rect(west, south, east - west, north - south);
    context.moveTo(x + radius, y);
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.clip("evenodd");
  }
  context.globalAlpha = 0.65;
  context.fillStyle = tone(WASH);
  context.fillRect(west, south, east - west, north - south);
  context.restore();
}
