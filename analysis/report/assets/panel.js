// One side of the replay: a policy's run from above, with its counts and the state of the vehicle pointed at.

/** @import { Point, ReplayData, Scene, Take, Vehicle } from "./motion.js" */
import { current, vehiclesAt } from "./motion.js";
import { drawLights, drawRoad, legsOf, pointBeside } from "./road.js";
import { drawBubbles, drawVehicle, vehicleColour } from "./traffic.js";

/**
 * What every panel shows. `radius` is the metres from the middle to an edge.
 * @typedef {{scene: Scene, time: number, radius: number, colouring: string,
 *   marked: {run: number, vehicles: number[]} | null}} Shot
 */

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 */
export function find(parent, selector, type) {
  const found = parent.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page has no ${selector}`);
  return found;
}

/** @type {(value: number, decimals: number) => string} */
const fixed = (value, decimals) => (Number(value.toFixed(decimals)) || 0).toFixed(decimals).replace("-", "−");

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

  /** @param {Shot} shot */
  draw(shot) {
    const { scene: { road, takes }, radius, colouring, marked } = shot;
    const context = this.canvas.getContext("2d");
    const size = this.canvas.getBoundingClientRect().width;
    if (!context || size === 0) return;
    const take = takes[this.choice.selectedIndex];
    const time = Math.min(shot.time, take.endTime);
    const vehicles = vehiclesAt(road, take, time).filter(({ opacity }) => opacity === 1 || shot.time <= take.endTime);
    const pixel = (2 * radius) / size;
    const pointed = this.#vehiclePointedAt(vehicles, radius, pixel);

    const dots = Math.round(size * devicePixelRatio);
    if (this.canvas.width !== dots || this.canvas.height !== dots) this.canvas.width = this.canvas.height = dots;
    context.reset();
    context.setTransform(dots / radius / 2, 0, 0, -dots / radius / 2, dots / 2, dots / 2);
    drawRoad(context, road, pixel);
    const lights = current(take.lights, (change) => change.time, time);
    if (lights) drawLights(context, road, lights, pixel);
    drawBubbles(context, this.data, road, vehicles, pixel);
    for (const vehicle of vehicles) {
      const ringed = vehicle === pointed || (marked?.run === take.run && marked.vehicles.includes(vehicle.track.vehicle));
      drawVehicle(context, road, vehicle, vehicleColour(this.data, road, colouring, vehicle), ringed, pixel);
    }
    context.setTransform(dots / size, 0, 0, dots / size, 0, 0);
    drawLabels(context, shot, vehicles, size);

    this.counts.textContent = counts(shot, take, vehicles);
    this.#showTip(pointed && describe(this.data, shot.scene, take, pointed), size);
  }

  /**
   * @param {Vehicle[]} vehicles
   * @param {number} radius
   * @param {number} pixel metres in one
   */
  #vehiclePointedAt(vehicles, radius, pixel) {
    if (!this.#pointer) return undefined;
    const [x, y] = [this.#pointer[0] * pixel - radius, radius - this.#pointer[1] * pixel];
    /** @type {(vehicle: Vehicle) => number} */
    const distance = ({ front, rear }) => Math.hypot((front[0] + rear[0]) / 2 - x, (front[1] + rear[1]) / 2 - y);
    /** @type {(vehicle: Vehicle) => number} */
    const reach = ({ front, rear }) => Math.hypot(front[0] - rear[0], front[1] - rear[1]) / 2 + 8 * pixel;
    const near = vehicles.filter((vehicle) => vehicle.opacity === 1 && distance(vehicle) < reach(vehicle));
    return near.sort((a, b) => distance(a) - distance(b)).at(0);
  }

  /**
   * @param {string | undefined} text
   * @param {number} size of the panel, in pixels
   */
  #showTip(text, size) {
    this.tip.hidden = !text;
    if (!text || !this.#pointer) return;
    this.tip.textContent = text;
    /** @type {(at: number, extent: number) => string} */
    const beside = (at, extent) => `${Math.max(0, at + 16 + extent < size ? at + 16 : at - 16 - extent)}px`;
    this.tip.style.left = beside(this.#pointer[0], this.tip.offsetWidth);
    this.tip.style.top = beside(this.#pointer[1], this.tip.offsetHeight);
  }
}

/**
 * Each leg's name and how many of its vehicles are out of view, and a scale bar.
 * @param {CanvasRenderingContext2D} context in pixels
 * @param {Shot} shot
 * @param {Vehicle[]} vehicles
 * @param {number} size
 */
function drawLabels(context, { scene: { road }, radius }, vehicles, size) {
  const pixel = (2 * radius) / size;
  context.font = "12px system-ui, sans-serif";
  context.fillStyle = "#616e7c";
  context.textBaseline = "middle";
  for (const { branch, inbound, outbound } of legsOf(road)) {
    const onLeg = vehicles.filter(({ track }) => road.lanes[road.movements[track.movement].lane].branch === branch);
    const unseen = onLeg.filter(({ position }) => road.size / 2 - position > radius).length;
    // On the side of the road that keeps clear of the policy's name and counts.
    const [inner, outer] = [inbound, -outbound].map((across) => pointBeside(road, branch, 0, across));
    const [right, lower] = [Math.max(inner[0], outer[0]), Math.min(inner[1], outer[1])];
    const [aside, below] = [size / 2 + right / pixel + 12, size / 2 - lower / pixel + 18];
    const [x, y] = [[aside, 14], [size - 8, below], [aside, size - 14], [8, below]][branch];
    context.textAlign = branch === 1 ? "right" : "left";
    context.fillText(["north", "east", "south", "west"][branch] + (unseen ? `, ${unseen} more` : ""), x, y);
  }
  const metres = [500, 200, 100, 50, 20, 10].find((length) => length < 0.45 * radius) ?? 5;
  context.fillRect(14, size - 14, metres / pixel, 1.5);
  context.textAlign = "left";
  context.fillText(`${metres} m`, 14, size - 24);
}

/**
 * @param {Shot} shot
 * @param {Take} take
 * @param {Vehicle[]} vehicles
 */
function counts({ scene, time }, take, vehicles) {
  const present = vehicles.filter(({ opacity }) => opacity === 1);
  const exited = take.tracks.filter(({ exit }) => exit !== null && exit >= scene.start && exit <= time);
  const delay = exited.reduce((sum, track) => sum + (track.delay ?? 0), 0) / exited.length;
  return [
    `${present.length} on the road`,
    `${present.filter(({ speed }) => speed < 0.1).length} stopped`,
    `${exited.length} exited`,
    exited.length > 0 && `${fixed(delay, 1)} s mean delay`,
    time > take.endTime && `ended at ${fixed(take.endTime, 1)} s`,
  ].filter(Boolean).join("\n");
}

/**
 * @param {ReplayData} data
 * @param {Scene} scene
 * @param {Take} take
 * @param {Vehicle} vehicle
 */
function describe(data, { road }, take, { track, position, speed, acceleration, mode, group }) {
  const slot = group === null ? null : take.groups[group]?.window;
  return [
    `Vehicle ${track.vehicle}`,
    `${road.classes[track.class].name}, ${road.movements[track.movement].name}`,
    `position ${fixed(position, 2)} m`,
    `speed ${fixed(speed, 2)} m/s`,
    `acceleration ${fixed(acceleration, 2)} m/s²`,
    `mode ${data.modeColours[mode][0]}`,
    group !== null && `bubble ${group}${slot ? `, due ${fixed(slot[0], 1)} to ${fixed(slot[1], 1)} s` : ""}`,
    track.delay !== null && `at exit: delay ${fixed(track.delay, 1)} s, cost ${fixed(track.cost ?? 0, 1)}`,
  ].filter(Boolean).join("\n");
}
