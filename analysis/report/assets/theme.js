// Light and dark. Everything is drawn in its light colour, for which this gives the dark one.

import { find, make } from "./dom.js";

export const [INK, MUTED, WASH] = ["#1f2933", "#616e7c", "#f6f7f9"];

/** Those of the charts and of the replay that do not read on a dark ground. */
const DARK = new Map([
  ["#fff", "#14191f"],
  [INK, "#e4e8ed"],
  [MUTED, "#a3aebb"],
  [WASH, "#1c232b"],
  ["#f3f5f7", "#1c232b"],
  ["#e9ecef", "#262e37"],
  ["#e4e7eb", "#2f3843"],
  ["#dfe3e8", "#39424d"],
  ["#d3d8de", "#3d4652"],
  ["#cbd2d9", "#4a545f"],
  ["#c3cad2", "#4a545f"],
  ["#aed6ee", "#2b5876"],
  ["#8fd9bf", "#2c6f59"],
  ["#0072b2", "#3d9fe0"],
  ["#9a1750", "#e0529c"],
  ["#3d0f52", "#c7a4ff"],
]);

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
let isPrinting = false;

export function isDark() {
  const chosen = document.documentElement.dataset.theme;
  return !isPrinting && (chosen ? chosen === "dark" : systemIsDark.matches);
}

/** @type {(colour: string) => string} For a canvas, which must be drawn again when it changes. */
export const tone = (colour) => (isDark() && DARK.get(colour)) || colour;

/** @type {(colour: string) => string} For a style, which follows the theme by itself. */
export const eitherTone = (colour) =>
  DARK.has(colour) ? `light-dark(${colour}, ${DARK.get(colour)})` : colour;

/** @param {() => void} redraw */
export function offerThemes(redraw) {
  // A style sheet recolours the charts, so a saved one is still on white.
  const rules = [...DARK.keys()].flatMap((colour) =>
    ["fill", "stroke"].map((paint) => `[${paint}="${colour}"] { ${paint}: ${eitherTone(colour)} }`),
  );
  document.head.append(make("style", "", rules.join("\n")));

  const button = Object.assign(make("button", "plain"), { id: "theme", type: "button" });
  const show = () => {
    button.textContent = isDark() ? "Light theme" : "Dark theme";
    redraw();
  };
  button.addEventListener("click", () => {
    document.documentElement.dataset.theme = isDark() ? "light" : "dark";
    show();
  });
  systemIsDark.addEventListener("change", show);
  for (const type of ["beforeprint", "afterprint"]) {
    addEventListener(type, () => {
      isPrinting = type === "beforeprint";
      show();
    });
  }
  find(document, "nav", HTMLElement).append(button);
  show();
}
