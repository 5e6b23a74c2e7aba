// Taking the page away: each chart as SVG, its numbers as CSV, and the whole in print.

import { find, make } from "./dom.js";

/** @type {(label: string, file: string, type: string, text: () => string) => HTMLElement} */
function saveButton(label, file, type, text) {
  const button = Object.assign(make("button", "save", label), { type: "button" });
  button.title = `Save ${file}`;
  button.addEventListener("click", () => {
    const href = URL.createObjectURL(new Blob([text()], { type }));
    Object.assign(make("a", ""), { href, download: file }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  return button;
}

export function offerSaving() {
  for (const figure of document.querySelectorAll("figure")) {
    const [chart, name] = [find(figure, "svg", SVGSVGElement), figure.dataset.name];
    const links = make("span", "saving");
    find(figure, "figcaption", HTMLElement).append(" ", links);
    const drawing = () => new XMLSerializer().serializeToString(chart);
    links.append(saveButton("SVG", `${name}.svg`, "image/svg+xml", drawing));
    const numbers = chart.querySelector("metadata")?.textContent;
    if (numbers) links.append(saveButton("CSV", `${name}.csv`, "text/csv", () => numbers));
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
