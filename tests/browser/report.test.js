// Drives real reports in headless Chromium, as a reader would. Start it with ./run.

/** @import { Page } from "playwright-core" */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const scratch = mkdtempSync(join(tmpdir(), "junctura-"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

const TWO_POLICIES = `
[[policy]]
kind = "hd"
[[policy]]
kind = "signal"
`;

/**
 * @param {string[]} words
 * @param {number} status
 */
function junctura(words, status = 0) {
  const done = spawnSync(process.env.JUNCTURA ?? "junctura", words, { cwd: scratch, encoding: "utf8", maxBuffer: 1 << 28 });
  assert.equal(done.status, status, done.stderr);
  return done.stdout;
}

/**
 * Runs a scenario into the folder `name`, and hands its report to `check`. The page may log no
 * error, raise no dialog and fetch nothing.
 * @param {string} name
 * @param {{scenario: string, run?: string[], status?: number, report?: string[], width?: number}} setup
 * @param {(page: Page) => Promise<void>} check
 */
async function withReport(name, { scenario, run = [], status = 0, report = [], width = 1200 }, check) {
  writeFileSync(join(scratch, `${name}.toml`), scenario);
  junctura(["run", `${name}.toml`, "--out", name, ...run], status);
  junctura(["report", name, ...report]);
  const address = pathToFileURL(join(scratch, name, "report.html")).href;
  const page = await browser.newPage({ viewport: { width, height: 900 }, offline: true });
  /** @type {string[]} */
  const faults = [];
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(`dialog ${dialog.message()}`) && dialog.dismiss());
  page.on("request", (request) => request.url() !== address && faults.push(`request ${request.url()}`));
  await page.goto(address);
  await check(page);
  await page.close();
  assert.deepEqual(faults, []);
}

/** @type {(page: Page, selector: string, value: number) => Promise<void>} */
const slide = (page, selector, value) =>
  page.locator(selector).evaluate((slider, to) => {
    Object.assign(slider, { value: to }).dispatchEvent(new Event("input"));
  }, value);

/** @type {(page: Page) => Promise<number>} */
const clock = async (page) => Number(await page.inputValue("#time"));

/**
 * Points at a place on the ground in one panel, and gives the words shown and the colour drawn there.
 * @param {Page} page
 * @param {number} side
 * @param {number[]} place metres east and north
 */
async function pointAt(page, side, [east, north]) {
  const panel = page.locator(".panel").nth(side);
  const canvas = panel.locator("canvas");
  await canvas.scrollIntoViewIfNeeded();
  const radius = Math.exp(-Number(await page.inputValue("#zoom")));
  const box = await canvas.boundingBox();
  assert.ok(box);
  const shares = [(radius + east) / radius / 2, (radius - north) / radius / 2];
  await page.mouse.move(box.x + shares[0] * box.width, box.y + shares[1] * box.height);
  const colour = await canvas.evaluate((/** @type {HTMLCanvasElement} */ element, [x, y]) => {
    const copy = new OffscreenCanvas(1, 1).getContext("2d");
    copy?.drawImage(element, -Math.floor(x * element.width), -Math.floor(y * element.height));
    return [...(copy?.getImageData(0, 0, 1, 1).data ?? [])].slice(0, 3);
  }, shares);
  return { words: (await panel.locator(".tip").isVisible()) ? await panel.locator(".tip").innerText() : "", colour };
}

/** @type {(folder: string, table: string, run: number) => Record<string, string>[]} */
function rows(folder, table, run) {
  const [names, ...lines] = junctura(["export", folder, "--table", table, "--run", `${run}`]).trim().split("\n").map((line) => line.split(","));
  return lines.map((cells) => Object.fromEntries(names.map((name, column) => [name, cells[column]])));
}

for (const [name, run] of Object.entries({ stored: ["--trajectories"], resimulated: [] })) {
  test(`after a seek either way, ${name} vehicles are where the segments table says`, async () => {
    const scenario = `[demand]\nrate = 450\nduration = 200\n${TWO_POLICIES}`;
    const MODE_COLOURS = new Map([["free", [0, 114, 178]], ["following", [230, 159, 0]], ["stopping", [213, 94, 0]]]);
    await withReport(name, { scenario, run }, async (page) => {
      await page.selectOption("#colour", "mode");
      for (const side of [0, 1]) {
        const branches = new Map(rows("stored", "vehicles", side).map((row) => [row.vehicle, Number(row.branch)]));
        const segments = rows("stored", "segments", side);
        let checked = 0;
        for (const time of [121.37, 33.5, 78.25]) {
          await slide(page, "#time", time);
          for (const row of segments.filter((one) => Number(one.start_time) <= time && time < Number(one.end_time))) {
            const elapsed = time - Number(row.start_time);
            const position = Number(row.position) + Number(row.speed) * elapsed + (Number(row.acceleration) * elapsed ** 2) / 2;
            if (position < -65) continue;
            // The paper's stop lines are 6 m out, its lanes 3 m wide and its cars 4 m long.
            const out = 6 - position + 2.6;
            const place = [[-1.5, out], [out, 1.5], [1.5, -out], [-out, -1.5]][(branches.get(row.vehicle) ?? 0) - 1];
            const { words, colour } = await pointAt(page, side, place);
            assert.match(words, new RegExp(`^Vehicle ${row.vehicle}\n`));
            assert.ok(Math.abs(Number(/position (\S+)/.exec(words)?.[1].replace("−", "-")) - position) < 0.006, words);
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
    const steps = junctura(["export", "turns", "--format", "fcd", "--to", "120"]).split("<timestep").slice(1);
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
  await withReport("controls", { scenario: TWO_POLICIES, report: ["--from", "100", "--to", "160"], width: 375 }, async (page) => {
    const opening = await clock(page);
    await page.click("#play");
    await page.waitForFunction((from) => parseFloat(document.querySelector("#clock")?.textContent ?? "") > from + 0.2, opening);
    await page.click("#play");
    const paused = await clock(page);
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    assert.equal(await clock(page), paused);

    await page.selectOption("#lane", { label: "west" });
    const diagrams = page.locator("#diagrams figure:visible");
    assert.deepEqual(await diagrams.locator("b").allInnerTexts(), ["hd, west.", "signal, west."]);
    await diagrams.first().getByText("150", { exact: true }).click();
    assert.ok(Math.abs((await clock(page)) - 150) < 0.5);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
  });
});

test("a violation is a link to its moment, even in another run", async () => {
  const scenario = `replications = 2\nengine.stall_after = 20\ndemand.rate = [200, 0, 0, 0]\n[[policy]]\nkind = "signal"`;
  await withReport("stall", { scenario, status: 3 }, async (page) => {
    for (const run of [1, 0]) {
      const [violation] = rows("stall", "violations", run);
      await page.locator("#violations a").nth(run).click();
      assert.ok(Math.abs((await clock(page)) - Number(violation.time)) < 1e-6);
      assert.match((await pointAt(page, 0, [-1.5, 8])).words, new RegExp(`^Vehicle ${violation.vehicle}\n`));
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
    assert.deepEqual([await page.locator("img").count(), await page.locator("script").count()], [0, 2]);
    const charts = readdirSync(join(scratch, "charts")).map((file) => readFileSync(join(scratch, "charts", file), "utf8"));
    assert.ok(charts.length > 10);
    const strays = await page.evaluate((texts) => {
      return texts.filter((text) => new DOMParser().parseFromString(text, "image/svg+xml").querySelector("parsererror, img, script"));
    }, charts);
    assert.deepEqual(strays, []);
  });
});
