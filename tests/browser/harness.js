// Makes real reports, and opens them in a headless browser: Firefox if BROWSER says so, or Chromium.

/** @import { Locator, Page } from "playwright-core" */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { chromium, firefox } from "playwright-core";

export const isFirefox = process.env.BROWSER === "firefox";
export const scratch = mkdtempSync(join(tmpdir(), "junctura-"));
const downloads = join(scratch, "downloads");
mkdirSync(downloads);
// A stock Firefox is driven over WebDriver BiDi. It tells of no download, so its folder is watched.
const browser = await (isFirefox
  ? firefox.launch({
      channel: "moz-firefox",
      executablePath: process.env.FIREFOX,
      downloadsPath: downloads,
    })
  : chromium.launch({
      executablePath: process.env.CHROMIUM,
      args: ["--disable-gpu", "--disable-quic"],
    }));
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

export const TWO_POLICIES = `
[[policy]]
kind = "hd"
[[policy]]
kind = "signal"
`;

/**
 * @param {string[]} words
 * @param {number} status
 */
export function junctura(words, status = 0) {
  const done = spawnSync(process.env.JUNCTURA ?? "junctura", words, {
    cwd: scratch,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  assert.equal(done.status, status, done.stderr);
  return done.stdout;
}

/**
 * Runs a scenario into the folder `name`, and hands its report to `check`. The page may log no
 * error, raise no dialog and fetch nothing.
 * @param {string} name
 * @param {{scenario: string, run?: string[], status?: number, report?: string[],
 *   width?: number, files?: Record<string, string>}} setup `files` go beside the scenario
 * @param {(page: Page) => Promise<void>} check
 */
export async function withReport(
  name,
  { scenario, run = [], status = 0, report = [], width = 1200, files = {} },
  check,
) {
  for (const [file, text] of Object.entries({ ...files, [`${name}.toml`]: scenario })) {
    writeFileSync(join(scratch, file), text);
  }
  junctura(["run", `${name}.toml`, "--out", name, ...run], status);
  junctura(["report", name, ...report]);
  const address = pathToFileURL(join(scratch, name, "report.html")).href;
  const page = await browser.newPage({
    viewport: { width, height: 900 },
    offline: true,
    hasTouch: true,
  });
  /** @type {string[]} */
  const faults = [];
  /** @type {(url: string) => boolean} */
  const isFetch = (url) => url.split("#")[0] !== address && !/^(data|blob|about):/.test(url);
  page.on(
    "console",
    (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()),
  );
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(`dialog ${dialog.message()}`) && dialog.dismiss());
  page.on(
    "request",
    (request) => isFetch(request.url()) && faults.push(`request ${request.url()}`),
  );
  await page.goto(address);
  await check(page);
  await page.close();
  assert.deepEqual(faults, []);
}

/** @type {(page: Page, selector: string, value: number) => Promise<unknown>} */
export const slide = (page, selector, value) =>
  page.locator(selector).evaluate((slider, to) => {
    Object.assign(slider, { value: to }).dispatchEvent(new Event("input"));
    return new Promise(requestAnimationFrame);
  }, value);

/** @type {(page: Page) => Promise<number>} */
export const clock = async (page) => Number(await page.inputValue("#time"));

/**
 * Points at a place on the ground in one panel, and gives the words and the colour there.
 * @param {Page} page
 * @param {number} side
 * @param {number[]} place metres east and north of the middle of the view
 */
export async function pointAt(page, side, [east, north]) {
  const panel = page.locator(".panel").nth(side);
  const canvas = panel.locator("canvas");
  await canvas.scrollIntoViewIfNeeded();
  const radius = Math.exp(-Number(await page.inputValue("#zoom")));
  const box = await canvas.boundingBox();
  assert.ok(box);
  const shares = [0.5 + east / radius / 2, 0.5 - (north / radius / 2) * (box.width / box.height)];
  // Firefox tells of no move to where the pointer already is.
  for (const aside of [1, 0]) {
    await page.mouse.move(box.x + shares[0] * box.width + aside, box.y + shares[1] * box.height);
  }
  const colour = await canvas.evaluate((/** @type {HTMLCanvasElement} */ element, [x, y]) => {
    const copy = new OffscreenCanvas(1, 1).getContext("2d");
    copy?.drawImage(element, -Math.floor(x * element.width), -Math.floor(y * element.height));
    return [...(copy?.getImageData(0, 0, 1, 1).data ?? [])].slice(0, 3);
  }, shares);
  return {
    words: (await panel.locator(".tip").isVisible()) ? await panel.locator(".tip").innerText() : "",
    colour,
  };
}

/** @type {(folder: string, table: string, run: number) => Record<string, string>[]} */
export function rows(folder, table, run) {
  return csvRows(junctura(["export", folder, "--table", table, "--run", `${run}`]));
}

/**
 * Each vehicle's place at each second of a run, by its floating-car data.
 * @type {(folder: string, run: number, to: number)
 *   => {time: number, vehicle: string, place: number[], lane: string}[]}
 */
export function floatingCars(folder, run, to) {
  const xml = junctura(["export", folder, "--format", "fcd", "--run", `${run}`, "--to", `${to}`]);
  return xml
    .split("<timestep")
    .slice(1)
    .flatMap((step, time) => {
      const found = [...step.matchAll(/id="(\d+)" x="(\S+)" y="(\S+)".* lane="(\S+)"/g)];
      return found.map(([, vehicle, x, y, lane]) => ({ time, vehicle, place: [+x, +y], lane }));
    });
}

/** @type {(text: string) => Record<string, string>[]} */
export function csvRows(text) {
  const [names, ...lines] = text
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return lines.map((cells) => Object.fromEntries(names.map((name, nth) => [name, cells[nth]])));
}

/** @type {(table: Locator) => Promise<string[][]>} */
export const cellsOf = (table) =>
  table.locator("tbody tr").evaluateAll((all) => {
    return all.map((row) => [...row.children].map((cell) => cell.textContent ?? ""));
  });

export const [GREEN, YELLOW, RED] = [
  [0, 168, 120],
  [245, 196, 0],
  [215, 48, 31],
];

/** @type {(page: Page) => Promise<unknown>} */
export const nextFrames = (page) =>
  page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );

/** @type {(page: Page) => Promise<string[]>} The policy in each panel of the replay. */
export const onShow = (page) => page.locator(".panel option:checked").allTextContents();

/** @type {(page: Page) => Promise<number>} The metres from the middle of a panel to its side. */
export const radius = async (page) => Math.exp(-Number(await page.inputValue("#zoom")));

/** @type {(page: Page, name: string, reach: number) => Promise<void>} Shows a junction's replay. */
export async function visit(page, name, reach) {
  await page.fill("#junction-search", name);
  await page.click("#junction-replay");
  await slide(page, "#zoom", -Math.log(reach));
}

/** @type {(figure: Locator, kind: string) => Promise<{name: string, text: string}>} */
export async function save(figure, kind) {
  const click = () => figure.getByRole("button", { name: kind }).click();
  if (!isFirefox) {
    const [download] = await Promise.all([figure.page().waitForEvent("download"), click()]);
    return {
      name: download.suggestedFilename(),
      text: readFileSync(await download.path(), "utf8"),
    };
  }
  await click();
  for (let tries = 0; tries < 300; tries++) {
    await setTimeout(100);
    const names = readdirSync(downloads);
    const isWhole = names.length === 1 && !names[0].endsWith(".part");
    const text = isWhole && readFileSync(join(downloads, names[0]), "utf8");
    if (!text) continue;
    rmSync(join(downloads, names[0]));
    return { name: names[0], text };
  }
  assert.fail("nothing was saved");
}

/** @type {(page: Page) => Promise<string>} The words of its PDF, with single spaces between. */
export async function printed(page) {
  // The driver gives Firefox inches where that expects centimetres.
  const input = await page.pdf(isFirefox ? { width: "21in", height: "29.7in" } : { format: "A4" });
  const done = spawnSync("pdftotext", ["-layout", "-", "-"], { input, encoding: "utf8" });
  assert.equal(done.status, 0, done.stderr);
  return done.stdout.normalize("NFKC").replace(/\s+/g, " ");
}

/** @type {(page: Page) => Promise<number>} How far the page scrolls sideways. */
export const overflow = (page) =>
  page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);

/**
 * Where the first panel has a colour, in metres east and north of its middle.
 * @type {(page: Page, colour: number[], slack?: number) => Promise<number[][]>}
 */
export async function pixelsOf(page, colour, slack = 0) {
  const shares = await page
    .locator("canvas")
    .first()
    .evaluate(
      (/** @type {HTMLCanvasElement} */ canvas, [most, ...wanted]) => {
        const { width, height } = canvas;
        const copy = new OffscreenCanvas(width, height).getContext("2d");
        copy?.drawImage(canvas, 0, 0);
        const data = copy?.getImageData(0, 0, width, height).data ?? [];
        const found = [...Array(width * height).keys()].filter((at) =>
          wanted.every((it, nth) => Math.abs(data[4 * at + nth] - it) <= most),
        );
        return found.map((at) => [
          (at % width) / width - 0.5,
          (height / 2 - Math.floor(at / width)) / width,
        ]);
      },
      [slack, ...colour],
    );
  const across = 2 * (await radius(page));
  return shares.map((place) => place.map((share) => share * across));
}
