/* global posesAt, projection, state */

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { folder, inPage, project, puck } from "./common.mjs";

const seek = (page, time) => page.locator("#time").fill(String(time));
const place = (page, name) => page.evaluate((name) => posesAt(state.time).find((pose) => pose.actor.name === name)?.at, name);

// The colour on the screen at a point of the layout.
const colourAt = (page, [x, y]) =>
  page.evaluate((point) => {
    const { x, y } = projection(0).transformPoint(point);
    const copy = new OffscreenCanvas(1, 1).getContext("2d");
    copy.drawImage(document.getElementById("stage"), -Math.floor(x), -Math.floor(y));
    return [...copy.getImageData(0, 0, 1, 1).data];
  }, { x, y });

function assertNear(found, wanted) {
  assert.ok(found.every((part, axis) => Math.abs(part - wanted[axis]) < 0.01), `${found} is not ${wanted}`);
}

test("the order-picking line plays, and seeks both ways", async () => {
  puck("run", join(project, "models/order-picking.slx"));
  puck("animate", "order-picking.atf", "--layout", join(project, "models/order-picking.lay"), "-o", "line.html");
  const trace = readFileSync(join(folder, "order-picking.atf"), "utf8");
  const when = (line) => Number(trace.slice(0, trace.indexOf(line)).match(/ti \S+/g).at(-1).slice(3));
  const [placed, spot] = [when("place 1 on Belt"), Number(trace.match(/place 1 on Belt at (\S+)/)[1])];

  await inPage("line.html", async (page) => {
    await page.waitForFunction(() => state.time > 1);
    await page.getByRole("button", { name: "Pause" }).click();
    // Late, the model's own time of each merge must find the carton at the end of the accumulator.
    await seek(page, Number((when("place 500 on Loop") - 0.002).toFixed(4)));
    assertNear(await place(page, "500"), [110, 30]);
    await seek(page, Number((when("place 1 on Loop") + 10).toFixed(4)));
    assertNear(await place(page, "1"), [130, 32]);
    await seek(page, Number((placed + 5).toFixed(4)));
    assertNear(await place(page, "1"), [spot + 5, 0]);
    assert.equal(await place(page, "500"), undefined);

    const carton = await colourAt(page, [spot + 4.6, 0]);
    assert.notDeepEqual(carton, await colourAt(page, [spot + 6, 0]));
    await page.mouse.move(600, 300);
    await page.mouse.down();
    await page.mouse.move(500, 100);
    await page.mouse.up();
    await page.getByRole("button", { name: "Zoom in" }).click();
    assert.deepEqual(await colourAt(page, [spot + 4.6, 0]), carton);
    await page.locator("#view").selectOption("Docks");
    assertNear(await page.evaluate(() => state.panes[0].centre), [85, 90]);
  });
});

test("names and texts stay text", async () => {
  const name = "</script><script>document.title='lost'</script><!--";
  writeFileSync(join(folder, "odd.lay"), `define view "${name}" center 0 0 width 9\nmessage m 1 1 0 0\nend\n`);
  writeFileSync(join(folder, "odd.atf"), `write m ${name}\ntime 1\nend\n`);
  puck("animate", "odd.atf");
  await inPage("odd.html", async (page) => {
    assert.equal(await page.title(), "odd.atf");
    assert.equal(await page.locator("option").first().textContent(), name);
  });
});

test("a deck's transactions move through its diagram", async () => {
  const blocks = ["SIMULATE", "GENERATE 10", "SEIZE JOE", "ADVANCE 25", "RELEASE JOE", "TERMINATE 1", "START 3", "END"];
  writeFileSync(join(folder, "shop.gps"), blocks.map((block) => `        ${block}\n`).join(""));
  puck("animate", "shop.gps");
  await inPage("shop.html", async (page) => {
    await page.getByRole("button", { name: "Pause" }).click();
    await seek(page, 29);
    const row = async (name) => Math.floor(-(await place(page, name))[1] / 6);
    assert.deepEqual([await row("1"), await row("2")], [2, 0]);
    await seek(page, 50);
    assert.deepEqual([await place(page, "1"), await row("2")], [undefined, 2]);
  });
});
