// The replay's controls, and the links to it from violations and time-space diagrams.

/** @import { ReplayData } from "./motion.js" */
/** @import { Shot } from "./panel.js" */
import { Panel, find } from "./panel.js";
import { SPEED_COLOURS } from "./traffic.js";

/** How much of each branch is in view at first, in metres. */
const OPENING_REACH = 72;

class Player {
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

  /** @param {ReplayData} data */
  constructor(data) {
    this.data = data;
    this.#sceneChoice.append(...data.scenes.map(({ label, start, end, takes }) => {
      const parts = [takes.length === 1 && takes[0].policy, label, `${start.toFixed(0)} to ${end.toFixed(0)} s`];
      return new Option(parts.filter(Boolean).join(", "));
    }));
    find(document, "#scene-choice", HTMLElement).hidden = data.scenes.length === 1;
    this.#sceneChoice.addEventListener("change", () => this.open(this.#sceneChoice.selectedIndex));
    this.#button.addEventListener("click", () => (this.#frame === null ? this.#play() : this.#pause()));
    for (const control of [this.#scrubber, this.#zoom, this.#colour]) control.addEventListener("input", () => this.#draw());
    this.#colour.addEventListener("input", () => this.#showKey());
    new ResizeObserver(() => this.#draw()).observe(find(document, "#panels", HTMLElement));
    this.open(0);
  }

  get #scene() {
    return this.data.scenes[this.#sceneChoice.selectedIndex];
  }

  /**
   * @param {number} index of a scene
   * @param {Shot["marked"]} marked the run to put first, and vehicles of it to ring
   */
  open(index, marked = null) {
    this.#sceneChoice.selectedIndex = index;
    this.#marked = marked;
    const { start, end, road, takes } = this.#scene;
    const first = Math.max(0, takes.findIndex(({ run }) => run === marked?.run));
    const shown = takes.length === 1 ? [0] : [first, first === 0 ? takes.length - 1 : 0];
    this.#panels = shown.map((take) => new Panel(this.data, this.#scene, take, () => this.#draw()));
    find(document, "#panels", HTMLElement).replaceChildren(...this.#panels.map((panel) => panel.element));
    Object.assign(this.#scrubber, { min: start, max: end });
    // The slider is minus the logarithm of the radius in view.
    const whole = road.size / 2 + Math.max(...road.lanes.map((lane) => lane.length));
    const opening = marked ? whole : road.size / 2 + OPENING_REACH;
    Object.assign(this.#zoom, { min: -Math.log(whole), max: -Math.log(road.size), value: -Math.log(opening) });
    this.#showKey();
    // A run starts empty, so open where there is something to see.
    this.seek(start + Math.min(45, (end - start) / 2));
  }

  /** @param {number} time */
  seek(time) {
    this.#pause();
    this.#scrubber.valueAsNumber = time;
    this.#draw();
  }

  /** @param {number} share of the way through the first scene */
  seekShare(share) {
    if (this.#sceneChoice.selectedIndex !== 0) this.open(0);
    this.seek(this.#scene.start + share * (this.#scene.end - this.#scene.start));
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

  #draw() {
    const [time, radius] = [this.#scrubber.valueAsNumber, Math.exp(-this.#zoom.valueAsNumber)];
    find(document, "#clock", HTMLOutputElement).value = `${time.toFixed(1)} s`;
    const shot = { scene: this.#scene, time, radius, colouring: this.#colour.value, marked: this.#marked };
    for (const panel of this.#panels) panel.draw(shot);
  }

  #showKey() {
    /** @type {(background: string, className?: string) => HTMLElement} */
    const swatch = (background, className = "") => {
      const element = Object.assign(document.createElement("i"), { className });
      element.style.background = background;
      return element;
    };
    const ramp = `linear-gradient(to right, ${SPEED_COLOURS.map((colour) => `rgb(${colour.join(" ")})`).join(", ")})`;
    /** @type {Record<string, (string | HTMLElement)[]>} */
    const keys = {
      speed: ["stopped", swatch(ramp, "ramp"), "speed limit"],
      mode: this.data.modeColours.flatMap(([name, colour]) => [swatch(colour), name]),
      group: ["grey is in no bubble"],
    };
    find(document, "#key", HTMLElement).replaceChildren(...keys[this.#colour.value]);
  }
}

/** @param {Player} player */
function linkViolations(player) {
  for (const link of document.querySelectorAll("a")) {
    const { scene, run, time, vehicles } = link.dataset;
    if (scene === undefined) continue;
    link.addEventListener("click", () => {
      player.open(Number(scene), { run: Number(run), vehicles: (vehicles?.match(/\d+/g) ?? []).map(Number) });
      player.seek(Number(time));
    });
  }
}

/** @param {Player} player */
function linkDiagrams(player) {
  const diagrams = find(document, "#diagrams", HTMLElement);
  const lane = find(document, "#lane", HTMLSelectElement);
  const colour = find(document, "#diagram-colour", HTMLSelectElement);
  colour.addEventListener("change", () => diagrams.classList.toggle("by-group", colour.value === "group"));
  for (const figure of diagrams.querySelectorAll("figure")) {
    lane.addEventListener("change", () => (figure.hidden = figure.dataset.lane !== lane.value));
    const [chart, plot] = [find(figure, "svg", SVGSVGElement), find(figure, "svg svg", SVGSVGElement)];
    chart.addEventListener("click", ({ clientX, clientY }) => {
      const { x } = new DOMPoint(clientX, clientY).matrixTransform(chart.getScreenCTM()?.inverse());
      player.seekShare((x - plot.x.baseVal.value) / plot.width.baseVal.value);
      find(document, "#player", HTMLElement).scrollIntoView({ block: "nearest" });
    });
  }
}

if (document.querySelector("#player")) {
  const player = new Player(JSON.parse(find(document, "#replay-data", HTMLScriptElement).text));
  linkViolations(player);
  if (document.querySelector("#diagrams")) linkDiagrams(player);
}
