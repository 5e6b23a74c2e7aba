// Brings the page to life, and links its parts to each other.

/** @import { ServiceData } from "./junctions.js" */
/** @import { ReplayData, Road } from "./motion.js" */
/** @import { PackedNetwork } from "./network.js" */
import { clickedIn, find } from "./dom.js";
import { JunctionTables } from "./junctions.js";
import { unpack } from "./network.js";
import { Player } from "./player.js";
import { offerSaving, unfoldForPrint } from "./saving.js";

/** @param {Player} player */
function linkViolations(player) {
  for (const link of document.querySelectorAll("a")) {
    const { scene, run, time, vehicles } = link.dataset;
    if (scene === undefined) continue;
    const marked = { run: Number(run), vehicles: (vehicles?.match(/\d+/g) ?? []).map(Number) };
    link.addEventListener("click", () => player.open(Number(scene), marked, Number(time)));
  }
}

/** @param {Player} player */
function linkDiagrams(player) {
  const diagrams = find(document, "#diagrams", HTMLElement);
  const [from, to] = [Number(diagrams.dataset.from), Number(diagrams.dataset.to)];
  for (const figure of diagrams.querySelectorAll("figure")) {
    const chart = find(figure, "svg", SVGSVGElement);
    const plot = find(figure, "svg svg", SVGSVGElement);
    chart.addEventListener("click", (event) => {
      const share = (clickedIn(chart, event).x - plot.x.baseVal.value) / plot.width.baseVal.value;
      player.openMain();
      player.seek(from + share * (to - from));
      find(document, "#player", HTMLElement).scrollIntoView({ block: "nearest" });
    });
  }
}

function linkLaneChoice() {
  const diagrams = find(document, "#diagrams", HTMLElement);
  const lane = find(document, "#lane", HTMLSelectElement);
  const colour = find(document, "#diagram-colour", HTMLSelectElement);
  colour.addEventListener("change", () => {
    diagrams.classList.toggle("by-group", colour.value === "group");
  });
  for (const figure of diagrams.querySelectorAll("figure")) {
    lane.addEventListener("change", () => (figure.hidden = figure.dataset.lane !== lane.value));
  }
}

function start() {
  /**
   * @type {Omit<ReplayData, "roads">
   *   & {roads: (Road | PackedNetwork)[], service: ServiceData | null}}
   */
  const packed = JSON.parse(find(document, "#replay-data", HTMLScriptElement).text);
  const roads = packed.roads.map((road) => ("links" in road ? unpack(road) : road));
  const [site, { service }] = [roads[0], packed];
  const tables = service?.junctions.length && "links" in site && new JunctionTables(site, service);
  const player =
    document.querySelector("#player") && new Player({ ...packed, roads }, tables || null);
  offerSaving();
  unfoldForPrint();
  if (tables) {
    const link = find(document, "#junction-replay", HTMLElement);
    link.hidden = !player;
    link.addEventListener("click", () => player?.visit(tables.network.places[tables.chosen].at));
  }
  if (!player) return;
  linkViolations(player);
  if (document.querySelector("#diagrams")) linkDiagrams(player);
  if (document.querySelector("#lane")) linkLaneChoice();
}

start();
