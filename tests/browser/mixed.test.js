// Humans and automated vehicles in one replay.

import assert from "node:assert/strict";
import { test } from "node:test";
import { floatingCars, pointAt, rows, slide, withReport } from "./harness.js";

const MIXED = `
vehicle.preset = "human"
branch.north.lanes = [{ turns = "T", automated = true }, "T"]
demand = { rate = [600, 0, 0, 0], duration = 60, automated = 0.5 }
policy.kind = "signal"
`;
const [HUMAN, AUTOMATED, RESERVED] = [
  [230, 159, 0],
  [0, 114, 178],
  [174, 214, 238],
];

test("the replay tells the two kinds of driver apart, and marks a reserved lane", () =>
  withReport("mixed", { scenario: MIXED, report: ["--from", "0"] }, async (page) => {
    assert.match(await page.innerText("#kinds"), /human driver\s*automated\s*lane for automated/);
    const kinds = new Map(rows("mixed", "vehicles", 0).map((it) => [it.vehicle, it.automated]));
    const near = floatingCars("mixed", 0, 60).filter(({ place }) => place[1] > 20 && place[1] < 50);
    for (const isAutomated of [true, false]) {
      const car = near.find(({ vehicle }) => kinds.get(vehicle) === `${isAutomated}`);
      assert.ok(car);
      await slide(page, "#time", car.time);
      const { words, colour } = await pointAt(page, 0, [car.place[0], car.place[1] + 3]);
      assert.match(words, isAutomated ? /\nautomated\n/ : /\nhuman driver\n/);
      assert.deepEqual(colour, isAutomated ? AUTOMATED : HUMAN);
    }
    await slide(page, "#time", 0);
    assert.deepEqual((await pointAt(page, 0, [-1.5, 40])).colour, RESERVED);
    assert.notDeepEqual((await pointAt(page, 0, [-4.5, 40])).colour, RESERVED);
  }));

test("on a phone, the label that tells rows apart stays in view while its figures scroll", () =>
  withReport("narrow", { scenario: `${MIXED}sweep.seed = [1, 2]`, width: 390 }, async (page) => {
    const table = page.locator(".table").first();
    assert.ok(
      await table.evaluate((it) => ((it.scrollLeft = it.scrollWidth), it.scrollLeft > 100)),
    );
    const box = await table
      .locator("tbody tr")
      .last()
      .getByText("2", { exact: true })
      .first()
      .boundingBox();
    assert.ok(box && box.x >= 0);
  }));
