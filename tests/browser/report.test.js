// Drives the report of one intersection, as a reader would. Start it with ./run.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import {
  GREEN,
  RED,
  TWO_POLICIES,
  cellsOf,
  clock,
  csvRows,
  floatingCars,
  junctura,
  overflow,
  pointAt,
  printed,
  rows,
  save,
  scratch,
  slide,
  withReport,
} from "./harness.js";

for (const [name, run] of Object.entries({ stored: ["--trajectories"], resimulated: [] })) {
  test(`after a seek either way, ${name} vehicles are where the segments table says`, async () => {
    const scenario = `[demand]\nrate = 450\nduration = 200\n${TWO_POLICIES}`;
    const MODE_COLOURS = new Map([
      ["free", [0, 114, 178]],
      ["following", [230, 159, 0]],
      ["stopping", [213, 94, 0]],
    ]);
    await withReport(name, { scenario, run }, async (page) => {
      await page.selectOption("#colour", "mode");
      for (const side of [0, 1]) {
        const branches = new Map(
          rows("stored", "vehicles", side).map((row) => [row.vehicle, Number(row.branch)]),
        );
        const segments = rows("stored", "segments", side);
        let checked = 0;
        for (const time of [121.37, 33.5, 78.25]) {
          await slide(page, "#time", time);
          for (const row of segments.filter(
            (one) => Number(one.start_time) <= time && time < Number(one.end_time),
          )) {
            const elapsed = time - Number(row.start_time);
            const position =
              Number(row.position) +
              Number(row.speed) * elapsed +
              (Number(row.acceleration) * elapsed ** 2) / 2;
            if (position < -65) continue;
            // The paper's stop lines are 6 m out, its lanes 3 m wide and its cars 4 m long.
            const out = 6 - position + 2.6;
            const place = [
              [-1.5, out],
              [out, 1.5],
              [1.5, -out],
              [-out, -1.5],
            ][(branches.get(row.vehicle) ?? 0) - 1];
            const { words, colour } = await pointAt(page, side, place);
            assert.match(words, new RegExp(`^Vehicle ${row.vehicle}\n`));
            assert.ok(
              Math.abs(Number(/position (\S+)/.exec(words)?.[1].replace("−", "-")) - position) <
                0.006,
              words,
            );
            assert.deepEqual(colour, MODE_COLOURS.get(row.mode));
            checked++;
          }
        }
        assert.ok(checked >= 4, `only ${checked} vehicles were in view`);
      }
    });
  });
}

test("a turning vehicle is drawn where floating-car data puts it", async () => {
  const scenario = `
    intersection = { conflicts = "geometry", traffic = "left", legs = ["east", "south", "west"] }
    demand = { rate = [0, 500, 500, 500], duration = 120, turns = { left = 1, through = 1, right = 1 } }
    ${TWO_POLICIES}`;
  await withReport("turns", { scenario }, async (page) => {
    const steps = junctura(["export", "turns", "--format", "fcd", "--to", "120"])
      .split("<timestep")
      .slice(1);
    const turning = steps.flatMap((step, time) => {
      const found = /id="(\d+)" x="(\S+)" y="(\S+)".* lane=":\w+-(left|right)/.exec(step);
      return found ? { time, vehicle: found[1], place: [Number(found[2]), Number(found[3])] } : [];
    });
    assert.ok(turning.length >= 8);
    await slide(page, "#zoom", -Math.log(20));
    for (const { time, vehicle, place } of turning.slice(0, 8)) {
      await slide(page, "#time", time);
      assert.match((await pointAt(page, 0, place)).words, new RegExp(`^Vehicle ${vehicle}\n`));
    }
  });
});

test("it plays, pauses and follows a click on a diagram, and fits a phone", async () => {
  await withReport(
    "controls",
    { scenario: TWO_POLICIES, report: ["--from", "100", "--to", "160"], width: 375 },
    async (page) => {
      const opening = await clock(page);
      await page.click("#play");
      await page.waitForFunction(
        (from) => parseFloat(document.querySelector("#clock")?.textContent ?? "") > from + 0.2,
        opening,
      );
      await page.click("#play");
      const paused = await clock(page);
      await page.evaluate(
        () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
      );
      assert.equal(await clock(page), paused);

      await page.selectOption("#lane", { label: "west" });
      const diagrams = page.locator("#diagrams figure:visible");
      assert.deepEqual(await diagrams.locator("b").allInnerTexts(), ["hd, west.", "signal, west."]);
      await diagrams.first().getByText("150", { exact: true }).click();
      assert.ok(Math.abs((await clock(page)) - 150) < 0.5);
      assert.equal(await overflow(page), 0);
    },
  );
});

test("a violation is a link to its moment, even in another run", async () => {
  const scenario = `replications = 2\nengine.stall_after = 20\ndemand.rate = [200, 0, 0, 0]\n[[policy]]\nkind = "signal"`;
  await withReport("stall", { scenario, status: 3 }, async (page) => {
    for (const run of [1, 0]) {
      const [violation] = rows("stall", "violations", run);
      await page.locator("#violations a").nth(run).click();
      assert.ok(Math.abs((await clock(page)) - Number(violation.time)) < 1e-6);
      assert.match(
        (await pointAt(page, 0, [-1.5, 8])).words,
        new RegExp(`^Vehicle ${violation.vehicle}\n`),
      );
    }
  });
});

test("eight policies can be told apart without colour, in every chart with a legend", async () => {
  const policies = [6, 8, 10, 12, 14, 16, 18, 20].map(
    (green) => `[[policy]]\nkind = "signal"\nname = "green ${green}"\ngreen = ${green}`,
  );
  const scenario = `demand.duration = 100\nsweep."demand.rate" = [200, 400]\n${policies.join("\n")}`;
  await withReport("grey", { scenario }, async (page) => {
    const legends = await page.locator("#comparison .legend").evaluateAll((all) =>
      all.map((legend) => {
        const looks = [""];
        for (const part of legend.children) {
          const shape = part.getAttribute("d")?.replace(/^M[\d.]+ [\d.]+/, "");
          if (part.tagName === "text") looks.push("");
          else looks[looks.length - 1] += `${shape} ${getComputedStyle(part).strokeDasharray} `;
        }
        return looks.slice(0, -1);
      }),
    );
    assert.equal(legends.length, 8);
    for (const looks of legends) assert.equal(new Set(looks).size, 8, looks.join("\n"));
  });
});

test("names stay text in the page and in SVG files", async () => {
  const hostile = `</script><!--<img src=x onerror=alert(1)>"'&amp;../`;
  const quoted = JSON.stringify(hostile);
  const scenario = `
    title = ${quoted}
    class.${quoted} = { share = 1 }
    demand.duration = 100
    policy = [{ kind = "hd" }, { kind = "signal", name = ${quoted} }]
    sweep = { "demand.rate" = [300, 400], "model.time_weight" = [1, 2] }`;
  await withReport("names", { scenario, report: ["--svg", "charts"] }, async (page) => {
    assert.equal(await page.title(), hostile);
    assert.equal(await page.textContent("h1"), hostile);
    assert.equal(await page.locator(".panel option").last().textContent(), hostile);
    assert.ok((await page.locator("td").allTextContents()).includes(hostile));
    assert.deepEqual(
      [await page.locator("img").count(), await page.locator("script").count()],
      [0, 2],
    );
    const charts = readdirSync(join(scratch, "charts")).map((file) =>
      readFileSync(join(scratch, "charts", file), "utf8"),
    );
    assert.ok(charts.length > 10);
    const strays = await page.evaluate((texts) => {
      return texts.filter((text) =>
        new DOMParser()
          .parseFromString(text, "image/svg+xml")
          .querySelector("parsererror, img, script"),
      );
    }, charts);
    assert.deepEqual(strays, []);
  });
});

const BAYS = `
  intersection = { conflicts = "geometry", size = 24, lane_width = 3 }
  branch.north.lanes = [{ turns = "L", bay = 40 }, "TR"]
  demand = { rate = 300, duration = 200, turns = { left = 1, through = 1, right = 1 } }
  policy = [{ kind = "actuated" }, { kind = "priority", major = ["east", "west"] }]`;

test("a vehicle is drawn in the through lane until it changes into its bay", async () => {
  await withReport("bays", { scenario: BAYS }, async (page) => {
    const cars = floatingCars("bays", 0, 140);
    const inBay = cars.filter(({ lane }) => lane === "north_1");
    const before = cars.filter(({ lane, vehicle, place }) => {
      return lane === "north_0" && place[1] < 80 && inBay.some((it) => it.vehicle === vehicle);
    });
    assert.ok(before.length >= 2 && inBay.length >= 2);
    for (const { time, vehicle, place } of [...before.slice(0, 3), ...inBay.slice(0, 3)]) {
      await slide(page, "#time", time);
      const { words, colour } = await pointAt(page, 0, [place[0], place[1] + 2.6]);
      assert.match(words, new RegExp(`^Vehicle ${vehicle}\n`));
      assert.ok(Math.min(...colour) < 130, `${colour} is the road's colour`);
    }
  });
});

test("a priority junction has signs on its minor road, and no lights", async () => {
  await withReport("signs", { scenario: BAYS }, async (page) => {
    await slide(page, "#time", 0);
    await slide(page, "#zoom", -Math.log(24));
    const colourAt = async (/** @type {number} */ side, /** @type {number[]} */ place) =>
      `${(await pointAt(page, side, place)).colour}`;
    // Beside the kerb of the south branch, and of the east one.
    assert.equal(await colourAt(1, [4.65, -13.65]), `${RED}`);
    assert.notEqual(await colourAt(1, [13.65, 4.65]), `${RED}`);
    const lights = [`${RED}`, `${GREEN}`];
    assert.ok(lights.includes(await colourAt(0, [1.5, -11.55])));
    assert.ok(!lights.includes(await colourAt(1, [1.5, -11.55])));
  });
});

test("the engineer's table is the summary's, in the units asked for", async () => {
  await withReport("feet", { scenario: BAYS, report: ["--units", "us"] }, async (page) => {
    for (const [nth, by] of ["movement", "branch"].entries()) {
      const all = csvRows(
        junctura(["summary", "feet", "--by", by, "--format", "csv", "--units", "us"]),
      );
      const expected = all.filter(({ policy }) => policy === "actuated");
      const shown = await cellsOf(page.locator("#service table").nth(nth));
      assert.ok(expected.length >= 4);
      expected.forEach((row, line) => {
        assert.deepEqual([shown[line][0], shown[line][5]], [row[by], row.los]);
        assert.ok(Math.abs(Number(shown[line][9]) - Number(row.queue_p95_ft)) <= 0.5);
      });
    }
  });
});

test("the finding and a chart's saved numbers are the summary's, and tables fit in print", async () => {
  await withReport(
    "saved",
    { scenario: `replications = 3\n${TWO_POLICIES}`, width: 700 },
    async (page) => {
      const summary = csvRows(junctura(["summary", "saved", "--format", "csv"]));
      const chart = page.locator("[data-name=delay]");
      const saved = csvRows((await save(chart, "CSV")).text);
      for (const { policy, mean_delay: delay } of summary) {
        const own = saved.find((row) => row.policy === policy);
        assert.ok(Math.abs(Number(own?.["Mean delay (s)"]) - Number(delay)) < 1e-4);
        assert.match(
          await page.innerText(".finding"),
          new RegExp(`${Number(delay).toFixed(1)} s (a vehicle )?under ${policy}`),
        );
      }
      assert.match((await save(chart, "SVG")).text, /^<svg xmlns=.*Mean delay \(s\)/s);
      await page.locator("details").evaluateAll((all) => all[0].removeAttribute("open"));
      await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
      assert.equal(await page.locator("details:not([open])").count(), 0);
      await page.evaluate(() => dispatchEvent(new Event("afterprint")));
      assert.equal(await page.locator("details:not([open])").count(), 1);
      // The last column of the widest table, and a table that is folded on screen.
      const paper = await printed(page);
      assert.match(paper, /95% queue stops/);
      assert.match(paper, /runs throughput delay fuel cost exited unfinished end time/);
    },
  );
});
