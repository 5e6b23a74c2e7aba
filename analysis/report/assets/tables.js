// Making tables, and keeping a wide one honest while it scrolls on a narrow screen.

import { make } from "./dom.js";

/** @typedef {[name: string, unit: string][]} Columns */

/** A cell that loses no more than this, in pixels, loses only its padding. */
const PADDING = 4;

/**
 * @param {Columns} columns
 * @param {number} labels how many of the first name a row
 * @param {string[][]} rows
 */
export function makeTable(columns, labels, rows) {
  /** @type {(text: string, column: number) => HTMLElement} */
  const cell = (text, column) => {
    if (column < labels) return make("td", "label", text);
    const [mean, margin] = text.split(" ±");
    return make("td", "", mean, margin ? make("span", "", ` ±${margin}`) : "");
  };
  const headings = columns.map(([name, unit], column) => {
    return make("th", column < labels ? "label" : "", name, make("small", "", unit));
  });
  const body = make("tbody", "", ...rows.map((row) => make("tr", "", ...row.map(cell))));
  const table = make("table", "", make("thead", "", make("tr", "", ...headings)), body);
  const frame = Object.assign(make("div", "table", table), { tabIndex: 0 });
  keepReadable(frame);
  return frame;
}

/**
 * Pins the label that best tells the rows apart, and blanks any figure that is partly hidden, since
 * 33.4 with a digit covered would read as 3.4.
 * @param {Element} frame
 */
export function keepReadable(frame) {
  const [head, ...rows] = [...frame.querySelectorAll("tr")].map((row) => [...row.children]);
  const labels = [...head.keys()].filter((column) => head[column].matches(".label"));
  const variety = labels.map((column) => new Set(rows.map((row) => row[column].textContent)).size);
  const pinned = labels[variety.indexOf(Math.max(...variety))];
  for (const row of [head, ...rows]) row[pinned]?.classList.add("pinned");

  const blank = () => {
    const [whole, pin] = [frame, head[pinned] ?? frame].map((it) => it.getBoundingClientRect());
    const isPinned = head[pinned] && getComputedStyle(head[pinned]).left !== "auto";
    const left = isPinned ? pin.right : whole.left;
    const areCut = head.map((heading) => {
      const box = heading.getBoundingClientRect();
      const isHidden =
        box.left < left - PADDING || box.right > whole.left + frame.clientWidth + PADDING;
      return isHidden && !heading.matches(".label");
    });
    areCut.forEach((isCut, column) => {
      if (rows[0]?.[column].classList.contains("cut") === isCut) return;
      for (const row of rows) row[column].classList.toggle("cut", isCut);
    });
  };
  frame.addEventListener("scroll", blank, { passive: true });
  new ResizeObserver(blank).observe(frame);
}
