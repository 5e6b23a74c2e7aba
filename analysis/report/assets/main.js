// Brings the page to life, and links its parts to each other.

/** @import { ServiceData } from "./junctions.js" */
/** @import { ReplayData, Road } from "./motion.js" */
/** @import { PackedNetwork } from "./network.js" */
import { linkDiagrams } from "./diagrams.js";
import { find } from "./dom.js";
import { JunctionTables } from "./junctions.js";
import { Maps } from "./maps.js";
import { unpack } from "./network.js";
import { Player } from "./player.js";
import { offerSaving, unfoldForPrint } from "./saving.js";
import { keepReadable } from "./tables.js";
import { offerThemes } from "./theme.js";
import { leftOut } from "./tips.js";

/** @param {Player} player */
function linkViolations(player) {
  for (const link of document.querySelectorAll("a")) {
    const { scene, run, time, vehicles } = link.dataset;
    if (scene === undefined) continue;
    const marked = { run: Number(run), vehicles: (vehicles?.match(/\d+/g) ?? []).map(Number) };
    link.addEventListener("click", () => player.open(Number(scene), marked, Number(time)));
  }
}

/** @type {(tables: JunctionTables, player: Player | null) => void} */
function linkJunction(tables, player) {
  const link = find(document, "#junction-replay", HTMLElement);
  link.hidden = !player;
  if (!player) return;
  const place = () => tables.network.places[tables.chosen].at;
  const sayIfMissing = () => {
    const words = leftOut(player.data.scenes[0], tables.network, place());
    find(document, "#junction-missing", HTMLElement).textContent = words;
  };
  link.addEventListener("click", () => player.visit(place()));
  tables.addEventListener("change", sayIfMissing);
  sayIfMissing();
}

function start() {
  /**
   * @type {Omit<ReplayData, "roads">
   *   & {roads: (Road | PackedNetwork)[], service: ServiceData | null}}
   */
  const packed = JSON.parse(find(document, "#replay-data", HTMLScriptElement).text);
  const roads = packed.roads.map((road) => ("links" in road ? unpack(road) : road));
  const [site, { service }] = [roads[0], packed];
  document.querySelectorAll(".table").forEach(keepReadable);
  const hasJunctions = service && service.junctions.length > 0 && "links" in site;
  const tables = hasJunctions ? new JunctionTables(site, service) : null;
  const player = document.querySelector("#player") && new Player({ ...packed, roads }, tables);
  offerSaving();
  unfoldForPrint();
  offerThemes(() => player?.redraw());
  if (tables) linkJunction(tables, player);
  if (tables && document.querySelector("#site .ground")) new Maps(packed, tables);
  if (!player) return;
  linkViolations(player);
  if (document.querySelector("#diagrams")) linkDiagrams(player);
}

start();
