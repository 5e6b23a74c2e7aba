// The replay's controls.

/** @import { JunctionTables } from "./junctions.js" */
/** @import { Point, ReplayData, Road } from "./motion.js" */
/** @import { Network } from "./network.js" */
/** @import { Shot } from "./panel.js" */
import { Camera } from "./camera.js";
import { find } from "./dom.js";
import { showKeys } from "./keys.js";
import { busiestTime, vehiclesAt } from "./motion.js";
import { boxAround } from "./network.js";
import { Panel } from "./panel.js";
import { POINTER_REACH } from "./tips.js";
import { isMixed } from "./traffic.js";
import { moment, timeSpan } from "./units.js";

/** How much of each branch is in view at first, in metres. */
const OPENING_REACH = 72;
/** In a network, the radius in view at its least, and around a junction that is visited. */
const [NEAREST, VISITING] = [15, 110];
/** One that is too large to keep all its traffic opens on at most this radius. */
const DISTRICT = 1200;
/** How much is in view around a ring that locks, in metres. */
const AROUND_RING = 40;
/** A network that is this many times as wide as it is high has its panels one above the other. */
const WIDE = 2.5;

export class Player {
  #camera = new Camera([0, 0, 0, 0], [1, 1], () => {});
  #isDrawDue = false;
  #delay = find(document, "#delay", HTMLInputElement);
  /** @type {Panel[]} */
  #panels = [];
  /** @type {Shot["marked"]} */
  #marked = null;
  /** @type {number | null} The animation frame that is waiting, while it plays. */
  #frame = null;
  #sceneChoice = find(document, "#scene", HTMLSelectElement);
  #scrubber = find(document, "#time", HTMLInputElement);
  #zoom = find(document, "#zoom", HTMLInputElement);
  #colour = find(document, "#colour", HTMLSelectElement);
  #button = find(document, "#play", HTMLButtonElement);

  /**
   * @param {ReplayData} data
   * @param {JunctionTables | null} tables
   */
  constructor(data, tables) {
    this.data = data;
    this.tables = tables;
    this.#sceneChoice.append(
      ...data.scenes.map(({ label, start, end, takes }) => {
        const parts = [takes.length === 1 && takes[0].policy, label, timeSpan(data, start, end)];
        return new Option(parts.filter(Boolean).join(", "));
      }),
    );
    find(document, "#scene-choice", HTMLElement).hidden = data.scenes.length === 1;
    this.#sceneChoice.addEventListener("change", () => this.open(this.#sceneChoice.selectedIndex));
    this.#button.addEventListener("click", () =>
      this.#frame === null ? this.#play() : this.#pause(),
    );
    for (const control of [this.#scrubber, this.#colour, this.#delay]) {
      control.addEventListener("input", () => this.#draw());
    }
    for (const control of [this.#colour, this.#delay]) {
      control.addEventListener("input", () => this.#showKey());
    }
    this.#zoom.addEventListener("input", () => {
      this.#camera.look(this.#camera.middle, Math.exp(-this.#zoom.valueAsNumber));
    });
    find(document, "#whole", HTMLElement).addEventListener("click", () => this.#camera.showAll());
    new ResizeObserver(() => this.#draw()).observe(find(document, "#panels", HTMLElement));
    if (isMixed(this.#road)) this.#colour.value = "driver";
    this.open(0);
  }

  get #scene() {
    return this.data.scenes[this.#sceneChoice.selectedIndex];
  }

  get #road() {
    return this.data.roads[this.#scene.road];
  }

  /**
   * @param {number} index of a scene
   * @param {Shot["marked"]} marked the run to put first, and vehicles of it to ring
   * @param {number} [time] by default, one with traffic to see
   */
  open(index, marked = null, time) {
    this.#sceneChoice.selectedIndex = index;
    this.#marked = marked;
    const [{ start, end, takes }, road] = [this.#scene, this.#road];
    const wanted = [
      takes.findIndex(({ run }) => run === marked?.run),
      ...this.data.opening.map((name) => takes.findIndex(({ policy }) => policy === name)),
      ...takes.keys(),
    ];
    const shown = [...new Set(wanted.filter((take) => take >= 0))].slice(0, 2);
    this.#panels = shown.map((take) => new Panel(this.data, this.#scene, take, () => this.#draw()));
    const panels = find(document, "#panels", HTMLElement);
    panels.replaceChildren(...this.#panels.map((panel) => panel.element));
    find(document, "#player", HTMLElement).classList.toggle("network", "links" in road);
    find(document, "#colour [value=group]", HTMLOptionElement).disabled = "links" in road;
    Object.assign(this.#scrubber, { min: start, max: end });
    const opening = time ?? busiestTime(this.#scene, this.data.roads);
    if ("links" in road) this.#frameNetwork(road, opening);
    else this.#frameIntersection(road);
    this.#showKey();
    this.seek(opening);
  }

  #openMain() {
    if (this.#sceneChoice.selectedIndex !== 0) this.open(0);
  }

  /** @param {Point} place in the first scene's network */
  visit(place) {
    this.#openMain();
    this.#camera.look(place, VISITING);
  }

  /**
   * Goes to a moment of the first scene. A run that is not on show takes the last panel.
   * @type {(run: number, time: number) => void}
   */
  show = (run, time) => {
    this.#openMain();
    const take = this.#scene.takes.findIndex((it) => it.run === run);
    const choices = this.#panels.map(({ choice }) => choice);
    const choice = choices.find((it) => it.selectedIndex === take) ?? choices[choices.length - 1];
    choice.selectedIndex = take;
    this.seek(time);
    const panel = this.#panels[choices.indexOf(choice)];
    find(document, "#player", HTMLElement).scrollIntoView({ block: "nearest" });
    panel.element.scrollIntoView({ block: "nearest" });
    panel.canvas.focus({ preventScroll: true });
  };

  /** @type {(box: Camera["box"], radii: Camera["radii"]) => void} */
  #newCamera = (box, radii) => {
    // The slider is minus the logarithm of the radius in view.
    Object.assign(this.#zoom, { min: -Math.log(radii[1]), max: -Math.log(radii[0]) });
    this.#camera = new Camera(box, radii, () => {
      this.#zoom.valueAsNumber = -Math.log(this.#camera.radius);
      this.#drawSoon();
    });
  };

  /** @param {Road} road */
  #frameIntersection(road) {
    const whole = road.size / 2 + Math.max(...road.lanes.map((lane) => lane.length));
    this.#newCamera([0, 0, 0, 0], [Math.min(road.size, whole), whole]);
    this.#camera.look([0, 0], this.#marked ? whole : road.size / 2 + OPENING_REACH);
  }

  /**
   * @param {Network} network
   * @param {number} time
   */
  #frameNetwork(network, time) {
    const [west, south, east, north] = network.box;
    const isWide = east - west > WIDE * (north - south);
    find(document, "#panels", HTMLElement).classList.toggle("wide", isWide);
    const { width, height } = this.#panels[0].canvas.getBoundingClientRect();
    const whole = 0.54 * Math.max(east - west, (north - south) * (width / height || 1));
    this.#newCamera(network.box, [NEAREST, Math.max(whole, NEAREST)]);
    for (const { canvas } of this.#panels) {
      this.#camera.steerFrom(canvas, (ground) => {
        const pixel = (2 * this.#camera.radius) / canvas.clientWidth;
        if (this.#scene.road === 0) this.tables?.pick(ground, POINTER_REACH * pixel);
      });
    }
    const { takes, area, end } = this.#scene;
    const first = takes[this.#panels[0].choice.selectedIndex];
    const marked = vehiclesAt(this.data.roads[first.road], first, time).find(
      ({ track }) =>
        first.run === this.#marked?.run && this.#marked.vehicles.includes(track.vehicle),
    );
    const ring = first.lock && first.lock.time <= end ? first.lock.links : [];
    if (marked) this.#camera.look(marked.front, VISITING);
    else if (ring.length > 0)
      this.#frameRing(this.data.roads[first.road], ring, width / height || 1);
    else if (area) this.#camera.look(area.places[0], Math.min(area.radius, DISTRICT));
    else this.#camera.showAll();
  }

  /** @type {(road: Road | Network, ring: number[], aspect: number) => void} */
  #frameRing = (road, ring, aspect) => {
    const points = ring.flatMap((link) => ("links" in road ? road.links[link].lanes[0].shape : []));
    const [west, south, east, north] = boxAround(points);
    const radius = Math.max(east - west, aspect * (north - south)) / 2;
    this.#camera.look([(west + east) / 2, (south + north) / 2], 1.2 * radius + AROUND_RING);
  };

  /** @param {number} time */
  seek(time) {
    this.#pause();
    this.#scrubber.valueAsNumber = time;
    this.#draw();
  }

  #play() {
    const speed = find(document, "#speed", HTMLSelectElement);
    const atEnd = () => this.#scrubber.valueAsNumber >= this.#scene.end - 1e-6;
    if (atEnd()) this.seek(this.#scene.start);
    let last = performance.now();
    const advance = () => {
      const now = performance.now();
      // A hidden tab gets no frames, and should not jump ahead when it comes back.
      this.#scrubber.valueAsNumber += Math.min((now - last) / 1000, 0.25) * Number(speed.value);
      last = now;
      this.#draw();
      if (atEnd()) this.#pause();
      else this.#frame = requestAnimationFrame(advance);
    };
    this.#button.textContent = "Pause";
    this.#frame = requestAnimationFrame(advance);
  }

  #pause() {
    if (this.#frame !== null) cancelAnimationFrame(this.#frame);
    this.#frame = null;
    this.#button.textContent = "Play";
  }

  /** Several moves of the view within one frame cost one drawing. */
  #drawSoon() {
    if (this.#isDrawDue) return;
    this.#isDrawDue = true;
    requestAnimationFrame(() => this.#isDrawDue && this.#draw());
  }

  #draw() {
    this.#isDrawDue = false;
    const time = this.#scrubber.valueAsNumber;
    find(document, "#clock", HTMLOutputElement).value = [
      ...(this.data.clock === null ? [] : [moment(this.data, time)]),
      `${time.toFixed(1)} s`,
    ].join(" · ");
    const looks = { colouring: this.#colour.value, showsDelay: this.#delay.checked };
    const view = { scene: this.#scene, camera: this.#camera };
    for (const panel of this.#panels) panel.draw({ ...view, ...looks, time, marked: this.#marked });
  }

  #showKey() {
    showKeys(this.data, this.#scene, this.#colour.value, this.#delay.checked);
  }

  /** For when the theme has changed. */
  redraw() {
    this.#showKey();
    this.#draw();
  }
}
