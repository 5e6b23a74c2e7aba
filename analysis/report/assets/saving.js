// Links that save each chart as SVG, and its numbers as CSV.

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
    const caption = find(figure, "figcaption", HTMLElement);
    const drawing = () => new XMLSerializer().serializeToString(chart);
    caption.append(saveButton("SVG", `${name}.svg`, "image/svg+xml", drawing));
    const numbers = chart.querySelector("metadata")?.textContent;
    if (numbers) caption.append(saveButton("CSV", `${name}.csv`, "text/csv", () => numbers));
  }
}
