// The keys under the replay, which say what its colours and marks mean.

/** @import { ReplayData, Road, Scene } from "./motion.js" */
/** @import { Network } from "./network.js" */
import { find, make } from "./dom.js";
import { BUS_STOP, WAITING, WALKING } from "./people.js";
import { RESERVED } from "./road.js";
import { LOCKED } from "./streets.js";
import { eitherTone } from "./theme.js";
import { AUTOMATED_COLOUR, HUMAN_COLOUR, ON_RED, isMixed, speedColours } from "./traffic.js";

/** For a key to vehicles' shapes, while their colours mean something else. */
const NEUTRAL = "#7b8794";

/** @type {(background: string, shape?: string, letter?: string) => HTMLElement} */
function swatch(background, shape = "", letter = "") {
  const element = make("i", shape, letter);
  element.style.setProperty("--swatch", eitherTone(background));
  return element;
}

/** @type {(colour: string, words: string, shape?: string, letter?: string) => HTMLElement} */
const entry = (colour, words, shape, letter) =>
  make("span", "entry", swatch(colour, shape, letter), words);

/** @type {(road: Road | Network, byDriver: boolean) => HTMLElement[]} */
function kindsKey(road, byDriver) {
  const [human, automated] = byDriver ? [HUMAN_COLOUR, AUTOMATED_COLOUR] : [NEUTRAL, NEUTRAL];
  const lanes = "links" in road ? road.links.flatMap((link) => link.lanes) : road.lanes;
  const dart = isMixed(road) ? "dart" : "car";
  const drivers = [entry(human, "human driver", "car"), entry(automated, "automated", dart)];
  return [
    ...(isMixed(road) || byDriver ? drivers : []),
    ...(lanes.some((lane) => lane.reserved) ? [entry(RESERVED, "lane for automated only")] : []),
  ];
}

/** @type {(scene: Scene, road: Road | Network) => HTMLElement[]} Only what the scene has. */
function marksKey({ takes, area }, road) {
  const tracks = takes.flatMap((take) => take.tracks);
  const reasons = new Set(tracks.flatMap(({ onRed = [] }) => onRed.map(([, , reason]) => reason)));
  const hasPeople = takes.some(({ people }) => people.length > 0);
  const all = [
    road.crosswalks.length > 0 && entry(NEUTRAL, "crosswalk", "zebra"),
    hasPeople && entry(WAITING, "person waiting", "small"),
    hasPeople && entry(WALKING, "person walking", "small disc"),
    tracks.some(({ line }) => line !== undefined) && entry(NEUTRAL, "bus on a line", "car bus"),
    "links" in road && road.stops.length > 0 && entry(BUS_STOP, "bus stop", "car hollow"),
    ...ON_RED.map(
      ([letter, colour, words], nth) =>
        reasons.has(nth) && entry(colour, words, "disc badge", letter),
    ),
    takes.some(({ lock }) => lock) && entry(LOCKED, "the ring that locks, pale until it does"),
    area && make("span", "entry", "Where the road is dimmed, traffic was left out."),
  ];
  return all.filter((it) => it instanceof HTMLElement);
}

/** @type {(data: ReplayData, scene: Scene, colouring: string, showsDelay: boolean) => void} */
export function showKeys(data, scene, colouring, showsDelay) {
  const stops = speedColours().map((colour) => `rgb(${colour.join(" ")})`);
  /** @type {Record<string, (string | HTMLElement)[]>} */
  const colours = {
    speed: ["stopped", swatch(`linear-gradient(to right, ${stops})`, "ramp"), "speed limit"],
    mode: data.modeColours.map(([name, colour]) => entry(colour, name)),
    group: ["grey is in no bubble"],
    driver: [],
  };
  const bands = data.delayColours.map(([over, colour], nth, all) => {
    return entry(colour, all[nth + 1] ? `${over}–${all[nth + 1][0]}` : `over ${over} s`);
  });
  const road = data.roads[scene.road];
  const keys = {
    "#kinds": kindsKey(road, colouring === "driver"),
    "#key": colours[colouring],
    "#marks": marksKey(scene, road),
    "#delay-key": showsDelay ? bands : [],
  };
  for (const [selector, entries] of Object.entries(keys)) {
    find(document, selector, HTMLElement).replaceChildren(...entries);
  }
}
