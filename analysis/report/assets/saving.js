// Taking the page away: each chart as SVG, its numbers as CSV, and the whole in print.

import { find, make } from "./dom.js";

/** @type {(figure: HTMLElement, kind: string, type: string, text: () => string) => HTMLElement} */
function saveButton(figure, kind, type, text) {
  const button = Object.assign(make("button", "save", kind.toUpperCase()), { type: "button" });
  button.title = `Save as ${kind.toUpperCase()}`;
  button.addEventListener("click", () => {
    const href = URL.createObjectURL(new Blob([text()], { type }));
    Object.assign(make("a", ""), { href, download: `${figure.dataset.name}.${kind}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  return button;
}

/** @param {SVGSVGElement} chart */
function drawingOf(chart) {
  const copy = document.importNode(chart, true);
  for (const aid of copy.querySelectorAll(".on-screen")) aid.remove();
  return new XMLSerializer().serializeToString(copy);
}

export function offerSaving() {
  for (const figure of document.querySelectorAll("figure")) {
    const [chart, links] = [find(figure, "svg", SVGSVGElement), make("span", "saving")];
    find(figure, "figcaption", HTMLElement).append(" ", links);
    links.append(saveButton(figure, "svg", "image/svg+xml", () => drawingOf(chart)));
    const numbers = chart.querySelector("metadata")?.textContent;
    if (numbers) links.append(saveButton(figure, "csv", "text/csv", () => numbers));
  }
}

/** Paper cannot be unfolded, so every table is open while the page is printed. */
export function unfoldForPrint() {
  addEventListener("beforeprint", () => {
    const folded = [...document.querySelectorAll("details")].filter((it) => !it.open);
    folded.forEach((it) => (it.open = true));
    addEventListener("afterprint", () => folded.forEach((it) => (it.open = false)), { once: true });
  });
}
