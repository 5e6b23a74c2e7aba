// People on foot and buses, in the replay and in the tables.

/** @import { Page } from "playwright-core" */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  cellsOf,
  csvRows,
  floatingCars,
  junctura,
  pixelsOf,
  pointAt,
  printed,
  rows,
  slide,
  visit,
  withReport,
} from "./harness.js";

const [WAITING, WALKING] = [
  [213, 94, 0],
  [0, 114, 178],
];
const WHOLE_RUN = ["--from", "0", "--to", "1200"];

/**
 * Follows people over the east crosswalk of a 12 m junction, in the middle of the view.
 * @type {(page: Page, people: Record<string, string>[]) => Promise<void>}
 */
async function followPeople(page, people) {
  const isAlone = (/** @type {Record<string, string>} */ own) =>
    people.every(
      (it) => it === own || +it.end_time < +own.arrival_time || +it.arrival_time > +own.end_time,
    );
  const waiters = people.filter((it) => isAlone(it) && +it.delay > 2 && +it.end_time < 1200);
  const bothWays = new Map(waiters.map((it) => [it.reversed, it]));
  assert.equal(bothWays.size, 2);
  const sides = [];
  for (const { person, start_time: start, end_time: end, delay } of bothWays.values()) {
    /** @type {(time: number, colour: number[]) => Promise<number[]>} The middle of that colour. */
    const find = async (time, colour) => {
      await slide(page, "#time", time);
      const found = await pixelsOf(page, colour);
      return [0, 1].map((axis) => found.reduce((sum, it) => sum + it[axis], 0) / found.length);
    };
    const kerb = await find(+start - 1, WAITING);
    assert.ok(kerb[0] > 3 && kerb[0] < 6 && Math.abs(kerb[1]) > 3, `waits at ${kerb}`);
    assert.match(
      (await pointAt(page, 0, kerb)).words,
      new RegExp(`^Person ${person}\nwaiting at the east`),
    );
    const walking = await find(0.25 * +start + 0.75 * +end, WALKING);
    assert.ok(Math.abs(walking[1] + 1.5 * Math.sign(kerb[1])) < 0.2, `walks at ${walking}`);
    assert.match(
      (await pointAt(page, 0, walking)).words,
      new RegExp(`walking.*waited ${(+delay).toFixed(1)} s`, "s"),
    );
    sides.push(Math.sign(kerb[1]));
  }
  assert.deepEqual(sides.sort(), [-1, 1]);
  assert.match(await page.innerText("#marks"), /crosswalk\s*person waiting\s*person walking/);
}

const ON_FOOT = `
  intersection = { conflicts = "geometry", size = 12, lane_width = 3 }
  policy.kind = "signal"
  demand.rate = 40
  demand.duration = 1200`;

test("people wait and walk at a lone junction, and their tables are in the page and the PDF", async () => {
  const scenario = `${ON_FOOT}\ndemand.pedestrians = [{ leg = "east", rate = 60 }]`;
  await withReport("foot", { scenario, report: WHOLE_RUN }, async (page) => {
    await slide(page, "#zoom", -Math.log(15));
    await followPeople(page, rows("foot", "pedestrians", 0));
    const [crosswalk] = csvRows(
      junctura(["summary", "foot", "--by", "crosswalk", "--format", "csv"]),
    );
    const [shown] = await cellsOf(page.locator("details", { hasText: "Crosswalks" }));
    assert.deepEqual([shown[0], shown.at(-1)], ["east", crosswalk.los]);
    assert.ok((await printed(page)).includes(shown.join(" ")));
    assert.equal(await page.locator("[data-name=delay-on-foot]").count(), 1);
  });
});

test("people wait and walk at their own junction of a network, however many crosswalks it has", async () => {
  const scenario = `${ON_FOOT}
    network = { kind = "grid", rows = 4, columns = 4 }
    demand.pedestrians = [
      { junction = "B3", leg = "east", rate = 60 },
      ${[..."ACD"].flatMap((row) => [1, 2, 3, 4].map((it) => `{ junction = "${row}${it}", rate = 10 }`))}
    ]`;
  await withReport("feet", { scenario, report: WHOLE_RUN }, async (page) => {
    await visit(page, "B3", 15);
    await followPeople(
      page,
      rows("feet", "pedestrians", 0).filter((it) => it.junction === "B3"),
    );
    // They are too many for the summary itself.
    const all = csvRows(junctura(["summary", "feet", "--by", "crosswalk", "--format", "csv"]));
    const shown = await cellsOf(page.locator("details", { hasText: "Crosswalks" }));
    assert.ok(all.length > 40);
    assert.deepEqual(
      shown.map(([junction]) => junction),
      all.map((it) => it.junction),
    );
  });
});

test("a bus stands in its bay or its lane, and the table of lines is in the PDF", async () => {
  const scenario = readFileSync(
    new URL("../../scenarios/examples/bus-priority.toml", import.meta.url),
    "utf8",
  );
  const [run, report] = [
    ["--set", "replications=1"],
    ["--from", "300", "--to", "700"],
  ];
  await withReport("bus", { scenario, run, report }, async (page) => {
    assert.match(await page.innerText("#marks"), /bus on a line\s*bus stop/);
    const [cars, calls] = [floatingCars("bus", 0, 700), rows("bus", "bus_stops", 0)];
    const offsets = [];
    // Each stop is 60 m along the link that leaves a junction, and those are 400 m apart.
    for (const [nth, stop] of ["market", "library"].entries()) {
      const call = calls.find((it) => it.stop === stop && +it.arrival_time > 300) ?? assert.fail();
      const time = Math.ceil(+call.arrival_time) + 2;
      const { place } =
        cars.find((it) => it.time === time && it.vehicle === call.vehicle) ?? assert.fail();
      const middle = [place[0] - 400 * nth - 6, place[1]];
      await visit(page, `A${nth + 1}`, 80);
      await slide(page, "#time", time);
      const { words } = await pointAt(page, 0, middle);
      assert.match(words, new RegExp(`^Vehicle ${call.vehicle}\n.*bus line 7.*speed 0.00`, "s"));
      offsets.push(place[1]);
      if (stop !== "market") continue;
      await slide(page, "#time", +call.arrival_time - 20);
      assert.match(
        (await pointAt(page, 0, [middle[0], middle[1] - 2.5])).words,
        /^Bus stop market\nin a bay/,
      );
    }
    assert.ok(Math.abs(offsets[0] - 3 * offsets[1]) < 0.01, `the bay is at ${offsets}`);
    const [line] = await cellsOf(page.locator("details", { hasText: "Bus lines" }));
    assert.ok((await printed(page)).includes(line.join(" ")));
  });
});
