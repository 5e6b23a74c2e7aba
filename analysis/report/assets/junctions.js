// A network's table for one junction at a time, and the ways to choose it.

/** @import { Point } from "./motion.js" */
/** @import { Network } from "./network.js" */
import { clickedIn, find, make } from "./dom.js";
import { junctionNear } from "./network.js";

/**
 * @typedef {{columns: [name: string, unit: string][], captions: string[],
 *   junctions: {index: number, whole: boolean,
 *     tables: [isSignal: boolean, rows: string, remarks: string][]}[]
 * }} ServiceData
 *   The junctions that had traffic, the most delayed first, each with a table for each caption.
 *   Rows are parted by semicolons, and their cells by commas.
 */

/** A click on a map may miss its junction by this much, in the drawing's units. */
const MAP_REACH = 24;

/** @type {(columns: ServiceData["columns"], rows: string) => HTMLElement} */
function serviceTable(columns, rows) {
  /** @type {(text: string, column: number) => HTMLElement} */
  const cell = (text, column) => {
    const [mean, margin] = text.split(" ±");
    return make("td", column ? "" : "label", mean, margin ? make("span", "", ` ±${margin}`) : "");
  };
  /** @type {(cells: string[]) => HTMLElement} */
  const line = (cells) => make("tr", cells[0].includes("-") ? "" : "total", ...cells.map(cell));
  const headings = columns.map(([name, unit]) => make("th", "", name, make("small", "", unit)));
  const head = make("thead", "", make("tr", "", make("th", "label", "from"), ...headings));
  const body = make("tbody", "", ...rows.split(";").map((row) => line(row.split(","))));
  return Object.assign(make("div", "table", make("table", "", head, body)), { tabIndex: 0 });
}

export class JunctionTables {
  #choice = find(document, "#junction", HTMLSelectElement);

  /**
   * @param {Network} network
   * @param {ServiceData} service
   */
  constructor(network, service) {
    this.network = network;
    this.service = service;
    this.listed = service.junctions.map(({ index }) => index);
    /** @type {(index: number) => string} */
    const name = (index) => network.places[index].name;
    const { compare } = new Intl.Collator("en", { numeric: true });
    const byName = this.listed.toSorted((a, b) => compare(name(a), name(b)));
    this.#choice.append(...byName.map((index) => new Option(name(index), `${index}`)));
    this.#choice.addEventListener("change", () => this.#show(this.chosen));
    this.#show(this.listed[0]);
    this.#linkRanking();
    for (const ground of document.querySelectorAll("#site .ground")) this.#linkMap(ground);
  }

  get chosen() {
    return Number(this.#choice.value);
  }

  /**
   * Goes to the table of the junction at a point, if there is one.
   * @type {(point: Point, reach: number) => void}
   */
  pick = (point, reach) => {
    const index = junctionNear(this.network, this.listed, point, reach);
    if (index !== undefined) this.#goTo(index);
  };

  /** @param {number} index */
  #goTo(index) {
    this.#show(index);
    find(document, "#junction-view", HTMLElement).scrollIntoView();
    this.#choice.focus({ preventScroll: true });
  }

  /** @param {number} index */
  #show(index) {
    const { columns, captions, junctions } = this.service;
    const { whole, tables } = junctions[this.listed.indexOf(index)];
    this.#choice.value = `${index}`;
    const parts = tables.map(([isSignal, rows, remarks], nth) => {
      if (!rows) return make("p", "hint", `${captions[nth]}: no traffic.`);
      const caption = make(
        "summary",
        "",
        `${captions[nth]} (${isSignal ? "signal" : "no signal"})`,
      );
      const content = [serviceTable(columns, rows), remarks && make("p", "hint", remarks)];
      return Object.assign(make("details", "", caption, ...content), { open: true });
    });
    const cut =
      "To keep the page small, this junction has only its total. " +
      "junctura summary --by movement gives the rest.";
    const hint = whole ? "" : make("p", "hint", cut);
    const heading = make("h3", "printed", this.network.places[index].name);
    find(document, "#junction-tables", HTMLElement).replaceChildren(heading, hint, ...parts);
  }

  #linkRanking() {
    document.querySelectorAll("#ranking td.label").forEach((cell, place) => {
      const link = Object.assign(make("a", "", ...cell.childNodes), { href: "#junction-view" });
      link.addEventListener("click", () => this.#show(this.listed[place]));
      cell.append(link);
    });
  }

  /** @param {Element} ground a map's links, which say how the ground is drawn */
  #linkMap(ground) {
    const [left, top, scale] = (ground.getAttribute("data-frame") ?? "").split(" ").map(Number);
    const map = ground.closest("svg");
    map?.classList.add("map");
    map?.addEventListener("click", (event) => {
      const { x, y } = clickedIn(map, event);
      this.pick([(x - left) / scale, (top - y) / scale], MAP_REACH / scale);
    });
  }
}
