// A network's tables for one junction at a time, and the ways to choose it.

/** @import { Point } from "./motion.js" */
/** @import { Network } from "./network.js" */
/** @import { Columns } from "./tables.js" */
import { find, make } from "./dom.js";
import { junctionNear, withStreets } from "./network.js";
import { makeTable } from "./tables.js";

/**
 * @typedef {[caption: string, columns: Columns, labels: number, rows: string[][]]} Timing
 * @typedef {{index: number, whole: boolean, streets: Record<string, string>,
 *   tables: [isSignal: boolean, rows: string, remarks: string, timing: Timing | null][]
 * }} JunctionData
 *   It has a table for each caption, and its streets by branch. Rows are parted by semicolons, and
 *   their cells by commas.
 * @typedef {{columns: Columns, captions: string[], wereRun: boolean[], timingHint: string,
 *   junctions: JunctionData[]}} ServiceData
 *   The junctions that had traffic, the most delayed first.
 */

/** @type {(columns: Columns, rows: string, streets: JunctionData["streets"]) => HTMLElement} */
function serviceTable(columns, rows, streets) {
  const hasStreets = Object.keys(streets).length > 0;
  const lines = rows.split(";").map((row) => {
    const [name, ...figures] = row.split(",");
    return [name, ...(hasStreets ? [streets[name.split("-")[0]] ?? ""] : []), ...figures];
  });
  /** @type {Columns} */
  const labels = (hasStreets ? ["from", "street"] : ["from"]).map((name) => [name, ""]);
  const table = makeTable([...labels, ...columns], labels.length, lines);
  table.querySelectorAll("tbody tr").forEach((row, nth) => {
    row.classList.toggle("total", !lines[nth][0].includes("-"));
  });
  return table;
}

/** @type {(text: string) => string} Without its case and accents. */
const plainLetters = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** It sends a `change` event whenever another junction is chosen. */
export class JunctionTables extends EventTarget {
  #choice = find(document, "#junction", HTMLSelectElement);
  #search = find(document, "#junction-search", HTMLInputElement);

  /**
   * @param {Network} network
   * @param {ServiceData} service
   */
  constructor(network, service) {
    super();
    this.network = network;
    this.service = service;
    this.listed = service.junctions.map(({ index }) => index);
    this.chosen = this.listed[0];
    const { compare } = new Intl.Collator("en", { numeric: true });
    /** @type {(index: number) => number} */
    const isNameless = (index) => Number(!network.places[index].streets);
    this.options = this.listed
      .toSorted((a, b) => isNameless(a) - isNameless(b) || compare(this.nameOf(a), this.nameOf(b)))
      .map((index) => new Option(this.nameOf(index), `${index}`));
    this.#choice.addEventListener("change", () => this.#show(Number(this.#choice.value)));
    this.#search.addEventListener("input", () => this.#filter());
    this.#filter();
    this.#linkRanking();
  }

  /** @param {number} index */
  nameOf(index) {
    return withStreets(this.network.places[index].name, this.network.places[index].streets);
  }

  /**
   * Goes to the table of the junction at a point, if there is one.
   * @type {(point: Point, reach: number) => void}
   */
  pick = (point, reach) => {
    const index = junctionNear(this.network, this.listed, point, reach);
    if (index === undefined) return;
    this.#choose(index);
    find(document, "#junction-view", HTMLElement).scrollIntoView();
    this.#choice.focus({ preventScroll: true });
  };

  /** @param {number} index */
  #choose(index) {
    [this.chosen, this.#search.value] = [index, ""];
    this.#filter();
  }

  /** Leaves in the menu those that have every word of the search. */
  #filter() {
    const search = this.#search.value.trim();
    const words = plainLetters(search).split(/[\s&]+/);
    const found = this.options.filter(({ text }) =>
      words.every((it) => plainLetters(text).includes(it)),
    );
    const count = `${found.length} of ${this.options.length} junctions`;
    find(document, "#junction-found", HTMLElement).textContent = search ? count : "";
    if (found.length === 0) return;
    this.#choice.replaceChildren(...found);
    const indices = found.map(({ value }) => Number(value));
    const named = indices.find((index) => this.network.places[index].name === search);
    this.#show(named ?? (indices.includes(this.chosen) ? this.chosen : indices[0]));
  }

  /** @param {number} index */
  #show(index) {
    const { columns, captions, wereRun, timingHint, junctions } = this.service;
    const { whole, streets, tables } = junctions[this.listed.indexOf(index)];
    [this.chosen, this.#choice.value] = [index, `${index}`];
    const parts = tables.map(([isSignal, rows, remarks, timing], nth) => {
      if (!rows)
        return make("p", "hint", `${captions[nth]}: ${wereRun[nth] ? "no traffic" : "not run"}.`);
      const content = [
        make("summary", "", `${captions[nth]} (${isSignal ? "signal" : "no signal"})`),
        serviceTable(columns, rows, streets),
        remarks && make("p", "hint", remarks),
      ];
      if (timing) {
        const [caption, ...table] = timing;
        content.push(make("h4", "", `Its timing: ${caption}`), makeTable(...table));
      }
      return Object.assign(make("details", "", ...content), { open: true });
    });
    const cut =
      "To keep the page small, this junction has only its total. " +
      "junctura summary --by movement gives the rest.";
    find(document, "#junction-tables", HTMLElement).replaceChildren(
      make("h3", "", this.nameOf(index)),
      whole ? "" : make("p", "hint", cut),
      ...parts,
      tables.some(([, , , timing]) => timing) ? make("p", "hint", timingHint) : "",
    );
    this.dispatchEvent(new Event("change"));
  }

  #linkRanking() {
    document.querySelectorAll("#ranking td.label").forEach((cell, place) => {
      const link = Object.assign(make("a", "", ...cell.childNodes), { href: "#junction-view" });
      link.addEventListener("click", () => this.#choose(this.listed[place]));
      cell.append(link);
    });
  }
}
