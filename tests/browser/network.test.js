// Drives the report of a network, as a reader would. Start it with ./run.

/** @import { Page } from "playwright-core" */
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import {
  GREEN,
  RED,
  YELLOW,
  cellsOf,
  clock,
  csvRows,
  floatingCars,
  isFirefox,
  junctura,
  nextFrames,
  overflow,
  pointAt,
  radius,
  rows,
  scratch,
  slide,
  visit,
  withReport,
} from "./harness.js";

/** A1 is at (0, 300), and B3 at (600, 0). */
const GRID = `
  network = { kind = "grid", rows = 2, columns = 3, spacing = 300 }
  intersection = { conflicts = "geometry", size = 12, lane_width = 3 }
  policy = [{ kind = "signal" }, { kind = "max-pressure" }]
  [demand]
  rate = [100, 100, 100, 500]
  duration = 240
  turns = { left = 1, through = 6, right = 1 }`;
const WHOLE_RUN = ["--from", "0", "--to", "200"];

/** @type {(page: Page) => Promise<string>} */
const chosen = (page) => page.locator("#junction option:checked").innerText();

test("vehicles are where floating-car data puts them, under the lights that were stored", async () => {
  await withReport("cars", { scenario: GRID, report: WHOLE_RUN }, async (page) => {
    await visit(page, "A2", 40);
    const moved = floatingCars("cars", 0, 200).map((car) => ({
      ...car,
      place: car.place.map((it) => it - 300),
    }));
    const near = moved.filter(({ place }) => Math.hypot(...place) < 11);
    for (const isInside of [true, false]) {
      const some = near.filter(({ lane }) => lane.startsWith(":") === isInside);
      const different = [...new Map(some.map((car) => [car.vehicle, car])).values()];
      assert.ok(different.length >= 5);
      for (const { time, vehicle, place } of different.slice(0, 5)) {
        await slide(page, "#time", time);
        assert.match((await pointAt(page, 0, place)).words, new RegExp(`^Vehicle ${vehicle}\n`));
      }
    }
    const phases = rows("cars", "phases", 0).filter(({ junction }) => junction === "A2");
    const seen = new Set();
    for (const { time, green, yellow } of phases.slice(0, 12)) {
      await slide(page, "#time", Number(time) + 0.01);
      const lit = [green, yellow].findIndex((names) => names.includes("west-through"));
      const { words, colour } = await pointAt(page, 0, [-5.55, -1.5]);
      // A vehicle may be on the stop line.
      if (words.startsWith("Vehicle") && lit >= 0) continue;
      assert.deepEqual(colour, [GREEN, YELLOW][lit] ?? RED, `at ${time} s`);
      seen.add(lit);
    }
    assert.ok(seen.size >= 2);
  });
});

test("the view moves by mouse, keys and fingers, and the page fits a phone", async () => {
  await withReport("moves", { scenario: GRID, report: WHOLE_RUN, width: 375 }, async (page) => {
    await slide(page, "#time", 0);
    await visit(page, "B1", 200);
    const canvas = page.locator("canvas").first();
    await canvas.scrollIntoViewIfNeeded();
    const box = await canvas.boundingBox();
    assert.ok(box);
    const [x, y, metre] = [box.x + box.width / 2, box.y + box.height / 2, box.width / 400];
    // Both panels show one place, so the other is asked.
    const middle = async () => {
      const top = await page.evaluate(() => scrollY);
      const { words } = await pointAt(page, 1, [0, 0]);
      await page.evaluate((to) => scrollTo(0, to), top);
      return words;
    };
    await page.mouse.move(x + 150 * metre, y);
    await page.mouse.down();
    await page.mouse.move(x - 150 * metre, y, { steps: 3 });
    await page.mouse.up();
    assert.equal(await middle(), "Junction B2");
    assert.equal(await chosen(page), "B1", "a drag is no click");

    for (let press = 0; press < 6; press++) await canvas.press("ArrowUp");
    assert.equal(await middle(), "Junction A2");

    // Only Chromium can be sent two fingers.
    if (isFirefox) {
      for (let press = 0; press < 6; press++) await canvas.press("ArrowRight");
      await slide(page, "#zoom", -Math.log(100));
    } else {
      const session = await page.context().newCDPSession(page);
      /** @type {(from: number[], to: number[]) => Promise<void>} */
      const touch = async (from, to) => {
        const steps = { touchStart: from, touchMove: to, touchEnd: [] };
        for (const [type, all] of Object.entries(steps)) {
          const touchPoints = all.map((it, id) => ({ x: x + it * metre, y, id }));
          await session.send("Input.dispatchTouchEvent", {
            type: /** @type {"touchEnd"} */ (type),
            touchPoints,
          });
        }
      };
      await touch([150], [-150]);
      await touch([-80, 80], [-160, 160]);
    }
    assert.equal(await middle(), "Junction A3");
    assert.ok(Math.abs((await radius(page)) - 100) < 2);
    await canvas.press("-");
    assert.ok(Math.abs((await radius(page)) - 140) < 3);
    await page.mouse.move(x, y);
    await page.mouse.wheel(0, -200);
    await nextFrames(page);
    assert.ok((await radius(page)) < 120);
    await (isFirefox ? page.mouse.click(x, y) : page.touchscreen.tap(x, y));
    assert.equal(await chosen(page), "A3");
    assert.equal(await overflow(page), 0);
  });
});

test("a map has each link's delay, and a click on it leads to that junction's table", async () => {
  await withReport("map", { scenario: GRID }, async (page) => {
    const map = page.locator("#site .map").nth(1);
    const crossings = rows("map", "crossings", 1);
    const links = csvRows((await map.locator("metadata").textContent()) ?? "");
    assert.equal(links.length, new Set(crossings.map(({ link }) => link)).size);
    const bands = [0, 0, 0, 0, 0, 0];
    for (const row of links) {
      const delays = crossings
        .filter(({ link }) => link === row.link)
        .map(({ delay }) => Number(delay));
      const mean = Math.max(0, delays.reduce((sum, delay) => sum + delay) / delays.length);
      assert.ok(Math.abs(Number(row["mean delay (s)"]) - mean) < 1e-3, row.link);
      bands[[10, 20, 35, 55, 80].filter((limit) => mean > limit).length]++;
    }
    const drawn = await map.locator(".ground path").evaluateAll((all) => {
      return all.map((path) => (path.getAttribute("d") ?? "").split("M").length - 1);
    });
    assert.deepEqual(drawn.slice(1), bands);

    const movements = csvRows(junctura(["summary", "map", "--by", "movement", "--format", "csv"]));
    for (const name of ["B3", "A1"]) {
      await map.getByText(name, { exact: true }).click();
      assert.equal(await chosen(page), name);
      const expected = movements.filter(
        (row) => row.junction === name && row.policy === "max-pressure",
      );
      const shown = await cellsOf(page.locator("#junction-tables details").nth(1).locator("table"));
      assert.deepEqual(
        shown
          .slice(0, expected.length)
          .map(([movement, , , delay, level]) => [movement, delay, level]),
        expected.map((row) => [row.movement, Math.max(0, +row.control_delay).toFixed(1), row.los]),
      );
    }
  });
});

test("the diagram follows the busiest road or the route named, and leads to the replay", async () => {
  await withReport("route", { scenario: GRID, report: WHOLE_RUN }, async (page) => {
    assert.match(await page.innerText(".route"), /^Links: (.)1-west → \1[2]-west → \1[3]-west$/);
    await page.locator("#diagrams figure").first().getByText("150", { exact: true }).click();
    assert.ok(Math.abs((await clock(page)) - 150) < 1);
    junctura(["report", "route", "--route", "B3,A3,A1-east"]);
    await page.reload();
    assert.equal(await page.innerText(".route"), "Links: B3-south → A3-south → A2-east → A1-east");
    for (const route of ["A1,nowhere", "A1", "A1-east,A1-north"]) {
      junctura(["report", "route", "--route", route], 2);
    }
  });
});

test("a network's names stay text", async () => {
  const hostile = `</script><img/src=x/onerror=alert(1)>"'&amp;`;
  const name = JSON.stringify(hostile);
  writeFileSync(
    join(scratch, "roads.toml"),
    `
    junction = [
      { name = "W", at = [-200, 0] }, { name = ${name}, at = [0, 0], control = "signal" },
      { name = "E", at = [200, 0] }, { name = "N", at = [0, 200] },
    ]
    link = [
      { from = "W", to = ${name}, two_way = true }, { from = "E", to = ${name}, two_way = true },
      { from = "N", to = ${name}, two_way = true },
    ]`,
  );
  const scenario = `
    network = { kind = "file", path = "roads.toml" }
    demand = { rate = 300, duration = 120 }
    policy = [{ kind = "actuated", name = ${name} }]`;
  await withReport("hostile", { scenario }, async (page) => {
    assert.equal(await chosen(page), hostile);
    assert.equal(await page.textContent("#ranking td"), hostile);
    assert.equal(await page.textContent("#junction-tables summary"), `${hostile} (signal)`);
    assert.ok((await page.innerText(".route")).includes(hostile));
    assert.deepEqual(
      [await page.locator("img").count(), await page.locator("script").count()],
      [0, 2],
    );
  });
});

test("a roundabout is one junction in the picker, and its replay opens on the ring", async () => {
  const ends = { n: [0, 200], e: [200, 0], s: [0, -200], w: [-200, 0] };
  const roads = Object.entries(ends).map(
    ([name, at]) => `[[junction]]\nname = "${name}"\nat = [${at}]
      [[link]]\nfrom = "${name}"\nto = "mill"\ntwo_way = true`,
  );
  const ring = `[[junction]]\nname = "mill"\nat = [0, 0]\ncontrol = "roundabout"`;
  writeFileSync(join(scratch, "ring-roads.toml"), [ring, ...roads].join("\n"));
  const scenario = `
    network = { kind = "file", path = "ring-roads.toml" }
    demand = { rate = 300, duration = 300 }
    policy.kind = "signal"`;
  await withReport("ring", { scenario }, async (page) => {
    assert.deepEqual(await page.locator("#junction option").allInnerTexts(), ["mill"]);
    assert.match(await page.innerText("#junction-tables"), /north-left/);
    await page.click("#junction-replay");
    assert.equal(Math.round(await radius(page)), 110);
  });
});

test("a roundabout is replayed on its own road, beside the intersection that it replaces", async () => {
  const scenario = `
    demand = { rate = 400, duration = 200 }
    policy = [{ kind = "signal" }, { kind = "roundabout" }]`;
  await withReport("lone-ring", { scenario }, async (page) => {
    const { roads, scenes } = JSON.parse((await page.textContent("#replay-data")) ?? "");
    const isRing = (/** @type {{road: number}} */ take) => "links" in roads[take.road];
    assert.deepEqual(scenes[0].takes.map(isRing), [false, true]);
    assert.match(await page.locator(".counts").nth(1).innerText(), /[1-9]\d* on the road/);
  });
});
