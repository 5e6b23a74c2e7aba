// Zooming and moving the maps together, and marking the chosen junction on them.

/** @import { JunctionTables } from "./junctions.js" */
/** @import { Point } from "./motion.js" */
/** @import { Terms } from "./units.js" */
import { Camera, clamp } from "./camera.js";
import { find, make, makeShape, numbersIn } from "./dom.js";
import { shortened } from "./labels.js";
import { INK, MUTED } from "./theme.js";
import { roundLength } from "./units.js";

/** A click may miss its junction by this much, in the drawing's units. */
const MAP_REACH = 24;
const [MOST_ZOOM, BUTTON_ZOOM] = [24, 2];
/** Lines widen by this power of the zoom. */
const WIDENING = 0.5;
/** Junctions are named while no more than this are in view. */
const MOST_NAMED = 30;
const CHOSEN = "#0072b2";

export class Maps {
  #maps = [...document.querySelectorAll("#site .ground")].flatMap(
    (it) => it.closest("figure > svg") ?? [],
  );
  /** Each line's own width. */
  #widths = new Map(
    [...document.querySelectorAll("#site .view > path, #site .ground path")].map((path) => {
      return [path, Number(path.getAttribute("stroke-width"))];
    }),
  );

  /**
   * @param {Terms} terms
   * @param {JunctionTables} tables
   */
  constructor(terms, tables) {
    this.terms = terms;
    this.tables = tables;
    const [first] = this.#maps;
    this.width = numbersIn(first, "viewBox")[2];
    this.height = numbersIn(first, "viewBox")[3];
    this.whole = numbersIn(find(first, ".view", SVGElement), "viewBox");
    this.frame = numbersIn(find(first, ".ground", SVGElement), "data-frame");
    // Its ground is the drawing, with y turned upwards.
    const half = this.width / 2;
    this.camera = new Camera([0, -this.height, this.width, 0], [half / MOST_ZOOM, half], () =>
      this.#draw(),
    );
    for (const map of this.#maps) {
      map.classList.add("map");
      find(map, ".view", SVGElement).append(makeShape("g", { class: "added" }));
      this.camera.steerFrom(/** @type {SVGElement} */ (map), (point) => this.#pick(point), true);
    }
    tables.addEventListener("change", () => this.camera.look(this.#chosenPlace));
    this.#addButtons();
    this.camera.showAll();
  }

  get #zoom() {
    return this.width / 2 / this.camera.radius;
  }

  /** @returns {Point} */
  get #chosenPlace() {
    const [x, y] = this.#place(this.tables.chosen);
    return [x, -y];
  }

  /** @type {(index: number) => Point} Where a junction is drawn. */
  #place = (index) => {
    const [[left, top, scale], [x, y]] = [this.frame, this.tables.network.places[index].at];
    return [left + scale * x, top - scale * y];
  };

  /** @param {Point} point */
  #pick([x, y]) {
    const [left, top, scale] = this.frame;
    this.tables.pick([(x - left) / scale, (top + y) / scale], MAP_REACH / scale / this.#zoom);
  }

  #addButtons() {
    const { camera } = this;
    const actions = {
      "Zoom in": () =>
        camera.look(
          this.#zoom > 1 ? camera.middle : this.#chosenPlace,
          camera.radius / BUTTON_ZOOM,
        ),
      "Zoom out": () => camera.look(camera.middle, camera.radius * BUTTON_ZOOM),
      "Whole map": () => camera.showAll(),
    };
    const buttons = Object.entries(actions).map(([words, onclick]) => {
      return Object.assign(make("button", "plain", words), { type: "button", onclick });
    });
    const key = make("span", "hint", "The blue ring is the junction whose table is shown.");
    find(document, "#site .figures", HTMLElement).before(make("div", "controls", ...buttons, key));
  }

  #draw() {
    const [{ camera, width, height }, zoom] = [this, this.#zoom];
    const [across, down] = [width / 2 / zoom, height / 2 / zoom];
    const [x, y] = [
      clamp(camera.middle[0], across, width - across),
      clamp(-camera.middle[1], down, height - down),
    ];
    camera.middle = [x, -y];
    const view = [x - across, y - down + this.whole[1] / zoom, width / zoom, this.whole[3] / zoom];
    for (const [path, own] of this.#widths) {
      path.setAttribute("stroke-width", `${(own * zoom ** WIDENING) / zoom}`);
    }
    for (const map of this.#maps) {
      map.classList.toggle("zoomed", zoom > 1);
      find(map, ".view", SVGElement).setAttribute("viewBox", view.join(" "));
      const names = map.querySelector(".name") ? [] : this.#names(view);
      find(map, ".added", SVGElement).replaceChildren(...names, this.#chosenMark());
      for (const pin of map.querySelectorAll(".pin"))
        pin.setAttribute("transform", `scale(${1 / zoom})`);
      this.#drawScale(map);
    }
  }

  /** @type {(index: number, kind: string, content: SVGElement) => SVGElement} */
  #pin = (index, kind, content) => {
    const transform = `translate(${this.#place(index).join(" ")})`;
    return makeShape("g", { transform }, makeShape("g", { class: `pin ${kind}` }, content));
  };

  #chosenMark() {
    const ring = makeShape("circle", { r: 10, fill: "none", stroke: CHOSEN, "stroke-width": 2.5 });
    ring.append(makeShape("title", {}, this.tables.nameOf(this.tables.chosen)));
    return this.#pin(this.tables.chosen, "chosen", ring);
  }

  /** @param {number[]} view */
  #names([left, top, width, height]) {
    const seen = this.tables.listed.filter((index) => {
      const [x, y] = this.#place(index);
      return x > left && y > top && x < left + width && y < top + height;
    });
    const halo = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke", "font-size": 9 };
    /** @type {Point[]} */
    const taken = [];
    // The worst come first, and so keep their names where there is no room for all.
    return (seen.length > MOST_NAMED * 3 ? [] : seen).flatMap((index) => {
      const [x, y] = this.#place(index).map((it) => it * this.#zoom);
      const isCrowded = taken.some((at) => Math.abs(at[0] - x) < 130 && Math.abs(at[1] - y) < 14);
      if (isCrowded || taken.length === MOST_NAMED || this.#zoom === 1) return [];
      taken.push([x, y]);
      const { name, streets } = this.tables.network.places[index];
      const words = shortened(streets ?? name, 30);
      const fill = streets ? INK : MUTED;
      return this.#pin(
        index,
        "zoomed-name",
        makeShape("text", { x: 10, y: -13, fill, ...halo }, words),
      );
    });
  }

  /** @param {Element} map */
  #drawScale(map) {
    const [bar, text] = find(map, ".scale", SVGElement).children;
    const scale = this.frame[2] * this.#zoom;
    const [metres, words] = roundLength(this.terms, this.width / 4 / scale);
    const [start] = (bar.getAttribute("d") ?? "").split("h");
    bar.setAttribute("d", `${start}h${metres * scale}`);
    text.setAttribute("x", `${parseFloat(start.slice(1)) + metres * scale + 6}`);
    text.textContent = words;
  }
}
