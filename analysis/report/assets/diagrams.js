// The time-space diagrams: choosing a lane and a colouring, and going from one to the replay.

/** @import { Point } from "./motion.js" */
/** @import { Player } from "./player.js" */
import { clamp } from "./camera.js";
import { clickedIn, find, make, makeShape, numbersIn } from "./dom.js";
import { along } from "./network.js";
import { INK } from "./theme.js";
import { moment, timeSpan } from "./units.js";

/** An arrow key moves a diagram's cursor by this share of its width, or with Shift by this. */
const [CURSOR_STEP, CURSOR_LEAP] = [0.01, 0.1];

class Diagram {
  /** Where its cursor is, as shares of its width and of its height. */
  #cursor = [0, 0.5];

  /**
   * @param {HTMLElement} figure
   * @param {Player} player
   */
  constructor(figure, player) {
    const { from, to, places = "[]" } = find(document, "#diagrams", HTMLElement).dataset;
    this.from = Number(from);
    this.to = Number(to);
    this.run = Number(figure.dataset.run);
    /** @type {[distance: number, at: Point][]} Along a network's route. */
    this.places = JSON.parse(places);
    this.player = player;
    this.chart = find(figure, "svg", SVGSVGElement);
    this.plot = find(figure, "svg svg", SVGSVGElement);
    this.mark = makeShape("path", { class: "on-screen cursor", stroke: INK });
    this.status = Object.assign(make("p", "note on-screen"), { role: "status" });
    figure.append(this.status);
    this.chart.append(this.mark);
    this.chart.tabIndex = 0;
    this.chart.addEventListener("keydown", (event) => this.#press(event));
    this.chart.addEventListener("click", (event) => {
      const [{ x, y }, [left, top, width, height]] = [clickedIn(this.chart, event), this.#box];
      this.#moveTo([(x - left) / width, 1 - (y - top) / height]);
      this.#replay();
    });
    this.#shadeUnreplayed();
  }

  get #box() {
    return numbersIn(this.plot, "viewBox");
  }

  get #time() {
    return this.from + this.#cursor[0] * (this.to - this.from);
  }

  /** A route's diagrams may cover more time than the page has room to replay. */
  #shadeUnreplayed() {
    const [{ start, end }, [left, y, width, height]] = [this.player.data.scenes[0], this.#box];
    const edges = [this.from, start, end, this.to].map((time) => {
      return left + (width * (time - this.from)) / (this.to - this.from);
    });
    for (const [x, right] of [edges.slice(0, 2), edges.slice(2)]) {
      if (right - x < 1) continue;
      const shade = makeShape("rect", { x, y, width: right - x, height, fill: INK, opacity: 0.08 });
      const label = { x: right - 4, y: y + 13, "text-anchor": "end", fill: INK };
      const words = makeShape("text", label, right - x > 100 ? "not in the replay" : "");
      this.chart.append(makeShape("g", { class: "on-screen unreplayed" }, shade, words));
    }
  }

  /** @param {number[]} shares */
  #moveTo(shares) {
    this.#cursor = shares.map((share) => clamp(share, 0, 1));
    const [[left, top, width, height], [across, up]] = [this.#box, this.#cursor];
    const [x, y] = [left + across * width, top + (1 - up) * height];
    this.mark.setAttribute(
      "d",
      `M${x} ${top}v${height}${this.places.length ? `M${x - 6} ${y}h12` : ""}`,
    );
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const [far, [across, up]] = [event.shiftKey ? CURSOR_LEAP : CURSOR_STEP, this.#cursor];
    /** @type {Record<string, number[]>} */
    const moves = {
      ArrowLeft: [across - far, up],
      ArrowRight: [across + far, up],
      Home: [0, up],
      End: [1, up],
      ...(this.places.length && { ArrowUp: [across, up + far], ArrowDown: [across, up - far] }),
    };
    if (event.altKey || event.metaKey || event.ctrlKey) return;
    if (event.key === "Enter") this.#replay();
    else if (Object.hasOwn(moves, event.key)) {
      this.#moveTo(moves[event.key]);
      this.status.textContent = `At ${moment(this.player.data, this.#time, 1)}. Enter replays it.`;
    } else return;
    event.preventDefault();
  }

  #replay() {
    const [{ data }, time] = [this.player, this.#time];
    const { start, end } = data.scenes[0];
    // A run that lasts no time still has a diagram a second wide.
    if (time < start - 1e-6 || time > Math.max(end, start + 1) + 1e-6) {
      this.status.textContent =
        `${moment(data, time)} is not in the replay, which has ${timeSpan(data, start, end)} to ` +
        `keep the page small. A report with --from ${Math.max(0, Math.floor(time) - 10)} has it.`;
      return;
    }
    this.status.textContent = "";
    if (this.places.length > 0) this.player.visit(this.#place());
    this.player.show(this.run, time);
  }

  /** @returns {Point} the ground at the cursor's distance along the route */
  #place() {
    const [low, high] = numbersIn(this.plot, "data-up");
    const distance = low + this.#cursor[1] * (high - low);
    const next = this.places.findIndex(([own]) => own >= distance);
    if (next <= 0) return this.places[next === 0 ? 0 : this.places.length - 1][1];
    const [[before, from], [after, to]] = this.places.slice(next - 1);
    return along([from, to], (distance - before) / (after - before));
  }
}

/**
 * It changes the drawing itself, so that what is saved is what is seen.
 * @type {(figure: HTMLElement, byGroup: boolean) => void}
 */
function recolour(figure, byGroup) {
  for (const group of figure.querySelectorAll("[data-group]")) {
    const paint = group.matches(".window") ? "fill" : "stroke";
    for (const path of group.querySelectorAll("path")) {
      path.dataset.mode ??= path.getAttribute(paint) ?? "";
      path.setAttribute(
        paint,
        byGroup ? (group.getAttribute("data-group") ?? "") : path.dataset.mode,
      );
    }
  }
  figure.querySelector(".legend")?.setAttribute("display", byGroup ? "none" : "inline");
  figure.dataset.name = figure.dataset.name?.replace(/\w+$/, byGroup ? "bubble" : "mode");
}

/** @param {Player} player */
export function linkDiagrams(player) {
  const figures = [...document.querySelectorAll("#diagrams figure")].filter(
    (it) => it instanceof HTMLElement,
  );
  for (const figure of figures) new Diagram(figure, player);
  if (!document.querySelector("#lane")) return;
  const lane = find(document, "#lane", HTMLSelectElement);
  const colour = find(document, "#diagram-colour", HTMLSelectElement);
  for (const figure of figures) {
    lane.addEventListener("change", () => (figure.hidden = figure.dataset.lane !== lane.value));
    colour.addEventListener("change", () => recolour(figure, colour.value === "group"));
  }
}
