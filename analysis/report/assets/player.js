// The replay's controls.

/** @import { JunctionTables } from "./junctions.js" */
/** @import { Point, ReplayData, Road } from "./motion.js" */
/** @import { Network } from "./network.js" */
/** @import { Shot } from "./panel.js" */
import { Camera } from "./camera.js";
import { find, make } from "./dom.js";
import { POINTER_REACH } from "./labels.js";
import { busiestTime, vehiclesAt } from "./motion.js";
import { Panel } from "./panel.js";
import { RESERVED } from "./road.js";
import { AUTOMATED_COLOUR, HUMAN_COLOUR, SPEED_COLOURS, isMixed } from "./traffic.js";

/** How much of each branch is in view at first, in metres. */
const OPENING_REACH = 72;
/** In a network, the radius in view at its least, and around a junction that is visited. */
const [NEAREST, VISITING] = [15, 110];
/** One that is too large to keep all its traffic opens on at most this radius. */
const DISTRICT = 1200;
/** A network that is this many times as wide as it is high has its panels one above the other. */
const WIDE = 2.5;
/** For a key to vehicles' shapes, while their colours mean something else. */
const NEUTRAL = "#7b8794";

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
        const parts = [
          takes.length === 1 && takes[0].policy,
          label,
          `${start.toFixed(0)} to ${end.toFixed(0)} s`,
        ];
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
    const first = Math.max(
      0,
      takes.findIndex(({ run }) => run === marked?.run),
    );
    const shown = takes.length === 1 ? [0] : [first, first === 0 ? takes.length - 1 : 0];
    this.#panels = shown.map((take) => new Panel(this.data, this.#scene, take, () => this.#draw()));
    const panels = find(document, "#panels", HTMLElement);
    panels.replaceChildren(...this.#panels.map((panel) => panel.element));
    find(document, "#player", HTMLElement).classList.toggle("network", "links" in road);
    find(document, "#colour [value=group]", HTMLOptionElement).disabled = "links" in road;
    Object.assign(this.#scrubber, { min: start, max: end });
    const moment = time ?? busiestTime(this.#scene, this.data.roads);
    if ("links" in road) this.#frameNetwork(road, moment);
    else this.#frameIntersection(road);
    this.#showKey();
    this.seek(moment);
  }

  openMain() {
    if (this.#sceneChoice.selectedIndex !== 0) this.open(0);
  }

  /** @param {Point} place in the first scene's network */
  visit(place) {
    this.openMain();
    this.#camera.look(place, VISITING);
  }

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
    const { takes, area } = this.#scene;
    const marked = takes
      .filter(({ run }) => run === this.#marked?.run)
      .flatMap((take) => vehiclesAt(this.data.roads[take.road], take, time))
      .find(({ track }) => this.#marked?.vehicles.includes(track.vehicle));
    if (marked) this.#camera.look(marked.front, VISITING);
    else if (area) this.#camera.look(area[0], Math.min(area[1], DISTRICT));
    else this.#camera.showAll();
  }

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
    find(document, "#clock", HTMLOutputElement).value = `${time.toFixed(1)} s`;
    const looks = { colouring: this.#colour.value, showsDelay: this.#delay.checked };
    const view = { scene: this.#scene, camera: this.#camera };
    for (const panel of this.#panels) panel.draw({ ...view, ...looks, time, marked: this.#marked });
  }

  #showKey() {
    /** @type {(background: string, className?: string) => HTMLElement} */
    const swatch = (background, className = "") => {
      const element = make("i", className);
      element.style.background = background;
      return element;
    };
    /** @type {(colour: string, words: string, shape?: string) => HTMLElement} */
    const entry = (colour, words, shape) => make("span", "entry", swatch(colour, shape), words);
    const stops = SPEED_COLOURS.map((colour) => `rgb(${colour.join(" ")})`).join(", ");
    /** @type {Record<string, (string | HTMLElement)[]>} */
    const keys = {
      speed: ["stopped", swatch(`linear-gradient(to right, ${stops})`, "ramp"), "speed limit"],
      mode: this.data.modeColours.map(([name, colour]) => entry(colour, name)),
      group: ["grey is in no bubble"],
      driver: [],
    };
    const [road, byDriver] = [this.#road, this.#colour.value === "driver"];
    const [human, automated] = byDriver ? [HUMAN_COLOUR, AUTOMATED_COLOUR] : [NEUTRAL, NEUTRAL];
    const lanes = "links" in road ? road.links.flatMap((link) => link.lanes) : road.lanes;
    const dart = isMixed(road) ? "dart" : "car";
    find(document, "#kinds", HTMLElement).replaceChildren(
      ...(isMixed(road) || byDriver
        ? [entry(human, "human driver", "car"), entry(automated, "automated", dart)]
        : []),
      ...(lanes.some((lane) => lane.reserved) ? [entry(RESERVED, "lane for automated only")] : []),
    );
    find(document, "#key", HTMLElement).replaceChildren(...keys[this.#colour.value]);
    const bands = this.data.delayColours.map(([over, colour], nth, all) => {
      return entry(colour, all[nth + 1] ? `${over}–${all[nth + 1][0]}` : `over ${over} s`);
    });
    find(document, "#delay-key", HTMLElement).replaceChildren(
      ...(this.#delay.checked ? bands : []),
    );
  }
}
