// Reading any report: by keys, on a phone, in the dark, and on paper.

/** @import { Page } from "playwright-core" */
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  TWO_POLICIES,
  clock,
  isFirefox,
  junctura,
  nextFrames,
  onShow,
  overflow,
  pointAt,
  printed,
  rows,
  save,
  slide,
  withReport,
} from "./harness.js";

const FOUR_SIGNALS = `demand = { rate = 400, duration = 300 }\n${[30, 6, 12, 45]
  .map(
    (green) =>
      `[[policy]]\nkind = "signal"\nname = "the signal as it is, with a green of ${green} s each way"\ngreen = ${green}`,
  )
  .join("\n")}`;

test("the replay opens on the finding's policies, and a diagram brings its own", () =>
  withReport("four", { scenario: FOUR_SIGNALS }, async (page) => {
    const [finding, opening] = [await page.innerText(".finding"), await onShow(page)];
    assert.ok(opening.every((policy) => finding.includes(policy)) && opening[0] !== opening[1]);
    const last = page.locator("#diagrams figure:visible").last();
    assert.doesNotMatch(opening.join(), /45 s/);
    await last.getByText("100", { exact: true }).click();
    assert.match((await onShow(page)).join(), /30 s.*45 s/);
    assert.ok(Math.abs((await clock(page)) - 100) < 1);

    const labels = await page.locator("[data-name=delay] text").allTextContents();
    const cut = labels.filter((label) => label.includes("…"));
    assert.deepEqual(cut.map((label) => /\d+/.exec(label)?.[0]).sort(), ["12", "30", "45", "6"]);
  }));

test("keys reach a vehicle's state and a diagram", () =>
  withReport(
    "keys",
    { scenario: TWO_POLICIES, report: ["--from", "100", "--to", "200"] },
    async (page) => {
      const [canvas, tip] = [page.locator("canvas").nth(1), page.locator(".tip").nth(1)];
      const numbers = [];
      for (const key of ["n", "n", "p"]) {
        await canvas.press(key);
        numbers.push(/^Vehicle (\d+)\n.*speed/s.exec(await tip.innerText())?.[1]);
      }
      assert.ok(numbers[0] && numbers[0] !== numbers[1] && numbers[0] === numbers[2]);
      await canvas.press("Escape");
      assert.ok(await tip.isHidden());

      await page.focus("#diagram-colour");
      for (const key of ["Tab", "Shift+ArrowRight", "Shift+ArrowRight", "ArrowLeft"]) {
        await page.keyboard.press(key);
      }
      assert.match(await page.innerText("#diagrams"), /At 119\.0 s/);
      await page.keyboard.press("Enter");
      assert.ok(Math.abs((await clock(page)) - 119) < 0.01);
      assert.equal(await page.evaluate(() => document.activeElement?.tagName), "CANVAS");
    },
  ));

test("a saved diagram has the colours on screen, and after Back the menus still agree with it", () =>
  withReport("back", { scenario: TWO_POLICIES }, async (page) => {
    const diagram = page.locator("#diagrams figure:visible").first();
    /** @type {() => Promise<(string | null)[]>} */
    const strokes = () =>
      diagram
        .locator(".track path")
        .evaluateAll((all) => all.map((it) => it.getAttribute("stroke")));
    await page.selectOption("#lane", { label: "west" });
    const byMode = await strokes();
    await page.selectOption("#diagram-colour", "group");
    assert.notDeepEqual(await strokes(), byMode);
    const { name, text } = await save(diagram, "SVG");
    const saved = await page.evaluate((svg) => {
      const paths = new DOMParser()
        .parseFromString(svg, "image/svg+xml")
        .querySelectorAll(".track path");
      return [...paths].map((it) => it.getAttribute("stroke"));
    }, text);
    assert.deepEqual([name, saved], ["time-space-1-hd-west-1-by-bubble.svg", await strokes()]);

    await page.selectOption("#colour", "mode");
    // This keeps the page out of the cache, so that it is built anew and its menus are restored.
    await page.evaluate(() => addEventListener("unload", () => {}));
    await page.goto("about:blank");
    await page.goBack();
    await page.locator("#diagrams .saving").first().waitFor({ state: "attached" });
    await nextFrames(page);
    const lane = await page.locator("#lane option:checked").innerText();
    assert.equal(await diagram.locator("b").innerText(), `hd, ${lane}.`);
    const colouring = (await page.inputValue("#diagram-colour")) === "group" ? "bubble" : "mode";
    assert.match((await diagram.getAttribute("data-name")) ?? "", new RegExp(`${colouring}$`));
    assert.equal(
      /stopped/.test(await page.innerText("#key")),
      (await page.inputValue("#colour")) === "speed",
    );
  }));

const SITE = `
  title = "Mill & 5th"
  clock = "16:30"
  notes = ["Approximated: Heavy vehicles are <b>trucks</b>.", "Warning: The demand is made up."]
  intersection.conflicts = "geometry"
  vehicle.preset = "human"
  branch.north = { street = "Mill Avenue", lanes = ["L", "TR"] }
  branch.south = { street = "Mill Avenue", lanes = ["L", "TR"] }
  branch.east = { street = "5th Street", lanes = ["LT", "R"] }
  branch.west = { street = "5th Street", lanes = ["LT", "R"] }
  [demand]
  rate = 450
  duration = 900
  turns = { left = 1, through = 4, right = 3 }`;
const SIGNAL = `
  [[policy]]
  kind = "signal"
  green = 17
  yellow = 3.5
  all_red = 1
  turn_on_red = true`;

test("on a phone, a row keeps its movement in view, and no figure is shown in part", () =>
  withReport("phone", { scenario: SITE + SIGNAL, width: 390 }, async (page) => {
    const table = page.locator("#service .table").first();
    await table.scrollIntoViewIfNeeded();
    const seen = new Set();
    const most = await table.evaluate((it) => it.scrollWidth - it.clientWidth);
    for (let left = 0; left < most + 23; left += 23) {
      await table.evaluate((it, to) => (it.scrollLeft = to), left);
      await nextFrames(page);
      const [name, ...figures] = await table.evaluate((frame) => {
        const cells = [...(frame.querySelector("tbody tr")?.children ?? [])];
        const shown = cells.filter((it, nth) => nth === 0 || !it.matches(".label"));
        return shown.map((cell) => {
          const text = document.createRange();
          text.selectNodeContents(cell);
          const { left: from, right, top, height } = text.getBoundingClientRect();
          const ends = [from + 1, right - 1].filter(
            (x) => document.elementFromPoint(x, top + height / 2) === cell,
          );
          return getComputedStyle(cell).color === "rgba(0, 0, 0, 0)" ? 0 : ends.length;
        });
      });
      assert.equal(name, 2);
      assert.ok(!figures.includes(1), `a figure is cut at ${left} px`);
      figures.forEach((ends, column) => ends && seen.add(column));
    }
    assert.equal(seen.size, await table.locator("th:not(.label)").count());
    assert.equal(await overflow(page), 0);
  }));

test("a client's PDF has the streets, arrows, clock, timing and notes, in one system of units", () =>
  withReport("client", { scenario: SITE + SIGNAL, report: ["--units", "us"] }, async (page) => {
    assert.equal(await page.locator("#site .arrows path").count(), 12);
    await page.locator("canvas").press("n");
    assert.match(await page.innerText(".tip"), /(Mill Avenue|5th Street).* ft\n.* mph\n.* ft\/s²/s);
    const paper = await printed(page);
    for (const words of [
      /intersection of Mill Avenue & 5th Street/,
      /Traffic arrives from 16:30 to 16:45/,
      /north-left Mill Avenue signal/,
      /cycle 86 s.* 1 Mill Avenue SBL NBL 17 3.5 1 /,
      /16:30:00 to 16:32:30/,
      /The demand is made up.* Site /,
      /Time of day/,
      /Fuel here is not litres/,
      /Approximated: Heavy vehicles are <b>trucks<\/b>/,
    ]) {
      assert.match(paper, words);
    }
    assert.doesNotMatch(
      await page.locator("main").evaluate((it) => {
        for (const numbers of it.querySelectorAll("metadata")) numbers.remove();
        return it.textContent ?? "";
      }),
      /\(m\)|\d k?m\b/,
    );
  }));

/** @type {(page: Page, take: number, reason: number) => Promise<{vehicle: number}[]>} */
async function onRed(page, take, reason) {
  const { tracks } = JSON.parse((await page.textContent("#replay-data")) ?? "").scenes[0].takes[
    take
  ];
  return tracks.filter((/** @type {{onRed?: number[][]}} */ it) => it.onRed?.[0][2] === reason);
}

test("a lawful crossing on red is marked as one, and has a key", async () => {
  const hybrid = `\n[[policy]]\nkind = "hybrid"\nyellow = 3\nall_red = 1`;
  const scenario = `${SITE.replace("rate = 450", "rate = 200")}\nautomated = 0.7${SIGNAL}${hybrid}`;
  await withReport(
    "red",
    { scenario, report: ["--from", "0", "--to", "1200", "--policies", "signal,hybrid"] },
    async (page) => {
      assert.match(
        await page.innerText("#marks"),
        /B\s*crosses on red with a booking.*R\s*turns on red/s,
      );
      const [BOOKED, TURNED, LATE] = [0, 1, 2];
      for (const [run, reason, words] of /** @type {const} */ ([
        [0, TURNED, /turns on red/],
        [1, BOOKED, /with a booking/],
      ])) {
        const vehicles = new Map(
          rows("red", "vehicles", run).map((it) => [Number(it.vehicle), it]),
        );
        const marked = (await onRed(page, run, reason)).map((it) => vehicles.get(it.vehicle) ?? {});
        assert.ok(marked.length > 5);
        assert.ok(marked.every((it) => (run ? it.automated === "true" : it.turn === "right")));
        assert.equal(
          (await onRed(page, run, LATE)).length,
          Number(rows("red", "runs", run)[0].red_crossings),
        );
        await slide(page, "#time", Number(marked[0].approach_time) + 0.2);
        const tip = page.locator(".tip").nth(run);
        for (let press = 0; press < 60; press++) {
          await page.locator("canvas").nth(run).press("n");
          if ((await tip.innerText()).startsWith(`Vehicle ${marked[0].vehicle}\n`)) break;
        }
        assert.match(await tip.innerText(), words);
      }
    },
  );
});

test("the dark theme reaches the charts and the replay, but not what is saved or printed", () =>
  withReport("dark", { scenario: TWO_POLICIES }, async (page) => {
    const chart = page.locator("[data-name=delay]");
    /** @type {(selector: string, property: string) => Promise<number>} From 0 to 255. */
    const lightness = async (selector, property) => {
      const colour = await page
        .locator(selector)
        .first()
        .evaluate((it, name) => getComputedStyle(it).getPropertyValue(name), property);
      return Number(/\d+/.exec(colour)?.[0]);
    };
    const areDark = async () => [
      (await lightness("body", "background-color")) < 60,
      (await lightness("[data-name=delay] rect", "fill")) < 60,
      (await lightness("[data-name=delay] text", "fill")) > 128,
      (await pointAt(page, 0, [1.5, 60])).colour[0] < 100,
    ];
    assert.deepEqual(await areDark(), [false, false, false, false]);
    // Firefox cannot be told that the system's theme has changed.
    await (isFirefox ? page.click("#theme") : page.emulateMedia({ colorScheme: "dark" }));
    await nextFrames(page);
    assert.deepEqual(await areDark(), [true, true, true, true]);
    assert.match((await save(chart, "SVG")).text, /<rect width="100%" height="100%" fill="#fff"/);
    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    assert.equal((await areDark())[3], false);
    await page.evaluate(() => dispatchEvent(new Event("afterprint")));
    await page.click("#theme");
    assert.deepEqual(await areDark(), [false, false, false, false]);
  }));

test("what an import approximated reaches the report", async () => {
  const files = { "counts.csv": "time,NBT,SBT,EBT,WBT\n07:00,20,20,20,20\n07:15,25,25,25,25\n" };
  await withReport("plain", { scenario: "demand.duration = 20", files }, async (page) => {
    assert.equal(await page.locator("#sources").count(), 0);
    const said = junctura(["import", "counts.csv", "--out", "counted"]);
    junctura(["run", "counted/scenario.toml", "--out", "plain", "--overwrite"]);
    junctura(["report", "plain"]);
    await page.reload();
    const remarks = said.split("\n").filter((line) => line.startsWith("- "));
    const notes = await page.locator("#sources li").allTextContents();
    assert.ok(remarks.length > 0);
    assert.deepEqual(
      notes.map((it) => it.replace(/^\w+: /, "- ")),
      remarks.map((it) => it.replaceAll("`", "")),
    );
    assert.match(await page.innerText(".setting"), /from 07:00 to 07:30/);
  });
});
