// Finding places in a network: gridlocks, streets, the map, bridges, and what a page leaves out.

/** @import { Page } from "playwright-core" */
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  cellsOf,
  clock,
  csvRows,
  floatingCars,
  junctura,
  nextFrames,
  onShow,
  pixelsOf,
  pointAt,
  printed,
  radius,
  rows,
  slide,
  visit,
  withReport,
} from "./harness.js";

/** @type {(page: Page) => Promise<string>} */
const chosen = (page) => page.locator("#junction option:checked").innerText();

test("a gridlock's link shows its ring as it forms, and a run that ended locked stays full", async () => {
  const scenario = `
    vehicle.preset = "human"
    policy = [{ kind = "signal" }, { kind = "max-pressure" }]
    network = { kind = "grid", rows = 3, columns = 3, spacing = 60 }
    demand = { rate = 900, duration = 900, turns = { left = 1, through = 1, right = 6 } }`;
  await withReport("lock", { scenario, status: 3 }, async (page) => {
    const runs = [0, 1].map((run) => rows("lock", "runs", run)[0]);
    for (const [run, { policy, gridlock_time: locked }] of runs.entries()) {
      const link = page.locator("#violations a").nth(run);
      const ring = [...(await link.innerText()).matchAll(/link (\S+?)(,|$)/g)].map((it) => it[1]);
      await link.click();
      assert.ok(Math.abs((await clock(page)) - (Number(locked) - 40)) < 1);
      assert.equal((await onShow(page))[0], policy);
      assert.ok((await radius(page)) < 100);
      // The view is centred on a block, and each of its sides has one way in the ring.
      await slide(page, "#time", Number(locked) + 1);
      const pink = await pixelsOf(page, [230, 0, 126], 6);
      const sides = new Set(
        pink.map(([x, y]) => (Math.abs(x) > Math.abs(y) ? `x${Math.sign(x)}` : `y${Math.sign(y)}`)),
      );
      const reaches = pink.map((place) => Math.max(...place.map(Math.abs)));
      assert.deepEqual([ring.length, sides.size], [4, 4]);
      assert.ok(reaches.every((reach) => reach > 22 && reach < 38));
      assert.match(await page.locator(".counts").first().innerText(), /locked since/);
    }
    const [early, late] = runs.toSorted((a, b) => Number(a.end_time) - Number(b.end_time));
    junctura(["report", "lock", "--from", `${Number(early.end_time) + 100}`]);
    await page.reload();
    assert.ok(Number(late.end_time) > Number(early.end_time) + 100);
    const counts = await page
      .locator(".counts")
      .nth((await onShow(page)).indexOf(early.policy))
      .innerText();
    const left = rows("lock", "vehicles", Number(early.run)).filter(
      (it) => it.entry_time && !it.exit_time,
    );
    assert.match(counts, new RegExp(`^${left.length} on the road.*locked since.*ended at`, "s"));
  });
});

/** Main Street runs east through signals 1 and 2. A motorway passes over it between them. */
const TOWN = {
  "town-roads.toml": `
    junction = [
      { name = "W", at = [-300, 0] }, { name = "E", at = [700, 0] },
      { name = "1", at = [0, 0], control = "signal" }, { name = "2", at = [400, 0], control = "signal" },
      { name = "N1", at = [0, 300] }, { name = "N2", at = [400, 300] },
      { name = "MS", at = [60, -300] }, { name = "MM", at = [60, -200] }, { name = "MN", at = [60, 300] },
    ]
    link = [
      { from = "W", to = "1", two_way = true, street = "Main Street" },
      { from = "1", to = "2", two_way = true, street = "Main Street" },
      { from = "2", to = "E", two_way = true, street = "Main Street" },
      { from = "N1", to = "1", two_way = true, street = "Elm Road" },
      { from = "N2", to = "2", two_way = true, street = "Äppel Allee" },
      { from = "MS", to = "MM", street = "M1", speed_limit = "100 km/h" },
      { from = "MM", to = "MN", street = "M1", speed_limit = "100 km/h" },
    ]`,
};
const IN_TOWN = `
  clock = "07:00"
  network = { kind = "file", path = "town-roads.toml" }
  vehicle.preset = "human"
  policy = [{ kind = "signal" }, { kind = "actuated" }]
  [demand]
  kind = "flows"
  flow = [
    { from = "W-1", to = "2-E", rate = 500, end = 400 },
    { from = "N1-1", to = "2-E", rate = 100, end = 400 },
    { from = "N2-2", to = "1-W", rate = 200, end = 400 },
    { from = "MS-MM", to = "MM-MN", rate = 900, end = 400 },
  ]`;

test("streets are named in the tables, the picker, the route, the drawings and the tips", () =>
  withReport("town", { scenario: IN_TOWN, files: TOWN }, async (page) => {
    const byJunction = csvRows(
      junctura(["summary", "town", "--by", "junction", "--format", "csv"]),
    );
    assert.equal(byJunction.find((it) => it.junction === "1")?.street, "Elm Road & Main Street");
    assert.match(
      junctura(["summary", "town", "--by", "movement"]),
      /1 +north-left +Elm Road +signal/,
    );

    await page.fill("#junction-search", "main appel");
    assert.deepEqual(await page.locator("#junction option").allInnerTexts(), [
      "Äppel Allee & Main Street (2)",
    ]);
    const [first] = await cellsOf(page.locator("#junction-tables table").first());
    assert.deepEqual(first.slice(0, 2), ["north-right", "Äppel Allee"]);
    await page.fill("#junction-search", "nowhere");
    assert.equal(await page.innerText("#junction-found"), "0 of 3 junctions");

    await visit(page, "elm", 100);
    assert.equal(
      (await pointAt(page, 0, [0, 2])).words.split("\n").at(1),
      "Elm Road & Main Street",
    );
    assert.match((await pointAt(page, 0, [1.6, 60])).words, /Elm Road/);
    assert.match(
      await printed(page),
      /Elm Road & Main Street \(1\).*north-left Elm Road.*Its timing/,
    );
    assert.ok((await page.locator("#site .street").allTextContents()).includes("Main Street"));

    const routes = {
      "elm road & Main Street,Main Street & Äppel Allee": /^Links: \S+-1 → 1-2$/,
      "main street": /^Links: (W-1 → 1-2 → 2-E|E-2 → 2-1 → 1-W)$/,
    };
    for (const [route, links] of Object.entries(routes)) {
      junctura(["report", "town", "--route", route]);
      await page.reload();
      assert.match(await page.innerText(".route"), links);
    }
    assert.match((await page.textContent("#diagrams")) ?? "", /Elm Road & Main Street/);
    junctura(["report", "town", "--route", "Elm Road & M1,2"], 2);
  }));

test("the ranking shows what it is sorted by, and the map marks it, zooms and leads to a table", () =>
  withReport("ranked", { scenario: IN_TOWN, files: TOWN }, async (page) => {
    const all = csvRows(junctura(["summary", "ranked", "--by", "junction", "--format", "csv"]));
    const ranking = await cellsOf(page.locator("#ranking table"));
    for (const [label, lost] of ranking) {
      const own = all.filter(({ junction }) => label.endsWith(`(${junction})`));
      const hours = own.map((it) => (+it.volume * Math.max(0, +it.control_delay)) / 3600);
      assert.ok(Math.abs(Number(lost) - (hours[0] + hours[1]) / 2) < 0.006, label);
    }
    assert.ok(Number(ranking[0][1]) > Number(ranking[1][1]));

    const map = page.locator("#site .map").first();
    /** @type {(selector: string) => Promise<number[]>} */
    const middleOf = async (selector) => {
      const box = await map.locator(selector).evaluate((it) => it.getBoundingClientRect().toJSON());
      return [box.x + box.width / 2, box.y + box.height / 2].map(Math.round);
    };
    const [worst, second] = [1, 2].map((place) => `.worst:has-text("${place}") circle`);
    const apart = async () => Math.abs((await middleOf(worst))[0] - (await middleOf(second))[0]);
    assert.deepEqual(await middleOf(".chosen circle"), await middleOf(worst));
    const whole = await apart();
    await page.getByRole("button", { name: "Zoom in" }).click();
    assert.ok(Math.abs((await apart()) - 2 * whole) < 3);
    assert.equal(await map.locator(".scale").textContent(), "100 m");
    for (let press = 0; press < 4; press++) {
      await map.press(ranking[1][0].endsWith("(2)") ? "ArrowRight" : "ArrowLeft");
    }
    const [x, y] = await middleOf(second);
    await page.mouse.click(x, y);
    assert.equal(await chosen(page), ranking[1][0]);
    assert.deepEqual(await middleOf(".chosen circle"), await middleOf(second));
  }));

test("a flyover hides what passes under it, and carries its own traffic", () =>
  withReport("over", { scenario: IN_TOWN, files: TOWN, report: ["--from", "0"] }, async (page) => {
    const ASPHALT = [211, 216, 222];
    await visit(page, "elm", 75);
    const cars = floatingCars("over", 0, 290);
    /** @type {(lane: string, nose: number[]) => typeof cars} Those whose fronts are just past it. */
    const at = (lane, [x, y]) =>
      cars.filter((it) => it.lane === lane && Math.hypot(it.place[0] - x, it.place[1] - y) < 1.2);
    const [below, above] = [at("1-2_0", [64, -1.6]), at("MM-MN_0", [61.6, 1])];
    const alone = below.find(
      ({ time }) =>
        !cars.some((it) => it.time === time && it.lane === "MM-MN_0" && Math.abs(it.place[1]) < 12),
    );
    assert.ok(alone && above.length > 0);
    await slide(page, "#time", alone.time);
    assert.deepEqual((await pointAt(page, 0, [61.4, -1.6])).colour, ASPHALT);
    await slide(page, "#time", above[0].time);
    assert.notDeepEqual((await pointAt(page, 0, [61.6, -1.8])).colour, ASPHALT);
    assert.ok(await page.isVisible(".for-bridges"));
  }));

test("lanes that step aside for a turn bay do not put vehicles on top of each other", async () => {
  const files = {
    "step-roads.toml": `
      junction = [
        { name = "W", at = [-200, 0] }, { name = "J", at = [0, 0] },
        { name = "S", at = [200, 0], control = "signal" }, { name = "E", at = [400, 0] }, { name = "N", at = [200, 200] },
      ]
      link = [
        { from = "W", to = "J", lanes = 3 }, { from = "S", to = "E", lanes = 3 }, { from = "S", to = "N", lanes = 2 },
        { from = "J", to = "S", lanes = [{ turns = "L", bay = 50 }, { turns = "L", bay = 50 }, "T", "T", "T"] },
      ]`,
  };
  const scenario = `
    network = { kind = "file", path = "step-roads.toml" }
    vehicle.preset = "human"
    policy.kind = "signal"
    demand = { kind = "flows", flow = [{ from = "W-J", to = "S-E", rate = 4500, end = 280 }] }`;
  await withReport("step", { scenario, files, report: ["--from", "0"] }, async (page) => {
    const cars = floatingCars("step", 0, 280).filter(({ place }) => Math.abs(place[0]) < 12);
    const lanes = new Map(cars.filter((it) => it.lane[0] === ":").map((it) => [it.lane, it]));
    assert.equal(lanes.size, 3);
    // Each path over the joint now runs straight on, in line with the lane that it leads to.
    const offsets = [...lanes.values()].map(({ place }) => place[1].toFixed(1)).sort();
    assert.deepEqual(offsets, ["-11.2", "-14.4", "-8.0"]);
    await visit(page, "J", 60);
    for (const { time, vehicle, place } of lanes.values()) {
      await slide(page, "#time", time);
      const { words } = await pointAt(page, 0, [place[0] - 2, place[1]]);
      assert.match(words, new RegExp(`^Vehicle ${vehicle}\n`));
    }
  });
});

/**
 * How often two vehicles of 4 m that point different ways have their middles within 1.7 m.
 * @type {(folder: string) => number}
 */
function collisions(folder) {
  const steps = junctura(["export", folder, "--format", "fcd", "--period", "0.25"]).split(
    "<timestep",
  );
  return steps.filter((step) => {
    const cars = [...step.matchAll(/x="(\S+)" y="(\S+)" angle="(\S+)"/g)].map(([, x, y, angle]) => {
      const heading = (Number(angle) * Math.PI) / 180;
      return [+x - 2 * Math.sin(heading), +y - 2 * Math.cos(heading), +angle];
    });
    return cars.some((a) =>
      cars.some((b) => a[2] !== b[2] && Math.hypot(a[0] - b[0], a[1] - b[1]) < 1.7),
    );
  }).length;
}

test("a side road does not pass through a main road whose own paths have no length", async () => {
  // The side road crosses the southbound lane 1.5 m past that lane's path, where a queue stands.
  const files = {
    "tiny-roads.toml": `
      link = [
        { from = "N", to = "J", lanes = [{ shape = "0,100 0,0" }] },
        { from = "J", to = "L", lanes = [{ shape = "0,-0.1 0,-38" }] }, { from = "L", to = "S" },
        { from = "W", to = "J", lanes = [{ shape = "-100,-1.5 -8,-1.5" }] },
        { from = "J", to = "E", lanes = [{ shape = "8,-1.5 100,-1.5" }] },
        { from = "X", to = "L" }, { from = "L", to = "Y" },
      ]
      junction = [
        { name = "N", at = [0, 100] }, { name = "S", at = [0, -140] }, { name = "W", at = [-100, 0] }, { name = "E", at = [100, 0] },
        { name = "X", at = [-100, -42] }, { name = "Y", at = [100, -42] }, { name = "L", at = [0, -42], control = "signal" },
        { name = "J", at = [0, 0], connections = [
          { from = "N-J", to = "J-L", length = 0.1 }, { from = "W-J", to = "J-E", yields = [0] },
        ] },
      ]`,
  };
  const scenario = `
    network = { kind = "file", path = "tiny-roads.toml" }
    vehicle = { preset = "human", length = 4 }
    policy = { kind = "signal", green = 40 }
    [demand]
    kind = "flows"
    flow = [{ from = "N-J", to = "L-S", rate = 600, end = 900 }, { from = "W-J", to = "J-E", rate = 400, end = 900 }]`;
  await withReport("tiny", { scenario, files }, async () => assert.equal(collisions("tiny"), 0));
});

test("a large network keeps its worst places, and says in place what it leaves out", async () => {
  const scenario = `
    network = { kind = "grid", rows = 20, columns = 20, spacing = 300 }
    vehicle.preset = "human"
    demand = { rate = 500, duration = 600, turns = { left = 1, through = 6, right = 1 } }
    stop.time = 600
    policy = [{ kind = "signal" }, { kind = "max-pressure" }, { kind = "actuated" }]`;
  const run = ["--policy", "signal", "--policy", "max-pressure"];
  await withReport("large", { scenario, run, report: ["--from", "300"] }, async (page) => {
    assert.match(await page.innerText("#junction-tables"), /actuated: not run\./);
    const ranking = await cellsOf(page.locator("#ranking table"));
    assert.equal(ranking[0].at(-1), "not run");
    const isMissing = () => page.locator("#junction-missing").isVisible();
    for (const [name] of ranking) {
      await page.fill("#junction-search", name);
      assert.ok(!(await isMissing()), name);
    }
    /** @type {{roads: {junctions: [string, number[]][]}[], scenes: {area: {places: number[][]}}[]}} */
    const { roads, scenes } = JSON.parse((await page.textContent("#replay-data")) ?? "");
    /** @type {(junction: [string, number[]]) => number} */
    const remoteness = ([, [x, y]]) =>
      Math.min(...scenes[0].area.places.map((at) => Math.hypot(at[0] - x, at[1] - y)));
    const [[lost]] = roads[0].junctions.sort((a, b) => remoteness(b) - remoteness(a));
    await page.fill("#junction-search", lost);
    assert.ok(await isMissing());
    await page.click("#junction-replay");
    await nextFrames(page);
    const advice = /--route (\S+) has it/.exec(await page.locator(".missing").first().innerText());
    assert.ok(advice);

    const [before, diagram] = [await clock(page), page.locator("#diagrams figure").first()];
    await diagram.getByText("550", { exact: true }).click();
    assert.match(
      await diagram.getByRole("status").innerText(),
      /^550 s is not in the replay.*--from 5/,
    );
    assert.equal(await clock(page), before);

    junctura(["report", "large", "--from", "300", "--route", advice[1]]);
    await page.reload();
    await page.fill("#junction-search", lost);
    assert.ok(!(await isMissing()));
  });
});
