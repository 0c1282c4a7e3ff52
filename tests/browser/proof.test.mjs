/* global extent, posesAt, projection, state */

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { folder, inPage, project, puck, write } from "./common.mjs";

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
    assert.equal(await page.locator('option[value="0"]').textContent(), name);
  });
});

test("the controls do what they say", async () => {
  const layout = [
    'define view "(Home)" center 50 0 width 40',
    "define class Box",
    "line -1 -1 1 1",
    "end",
    "line 0 -10 100 10",
    "message unused 1 1 0 900",
    "end",
  ];
  write("late.lay", layout.join("\n"));
  write("late.atf", "time 100\ncreate Box 1\nplace 1 at 50 0\ntime 150\ndestroy 1\ntime 200\nend\n");
  puck("animate", "late.atf");
  await inPage("late.html", async (page) => {
    const [label, time] = [() => page.locator("#play").textContent(), () => page.evaluate(() => state.time)];
    assert.equal(await page.locator("#time").getAttribute("min"), "100");
    await page.evaluate(() => (location.hash = "t=120"));
    await page.waitForFunction(() => state.time === 120);
    assert.equal(await label(), "Play");

    const { width, height } = await page.locator("#stage").boundingBox();
    await page.locator("#stage").click({ position: { x: width / 2, y: height / 2 } });
    assert.equal(await page.locator("#info").textContent(), "Box 1");
    await seek(page, 160);
    assert.equal(await page.locator("#info").textContent(), "");

    const scale = () => page.evaluate(() => projection(0).a);
    const home = await scale();
    await page.getByRole("button", { name: "Zoom in" }).click();
    const zoomed = await scale();
    await page.keyboard.press("Space");
    assert.deepEqual([await label(), await scale()], ["Pause", zoomed]);
    await page.locator("#speed").fill("0");
    assert.equal(await label(), "Play");
    await page.locator("#view").selectOption("(Home)");
    assert.equal(await scale(), home);

    await page.locator("#fit").click();
    assert.deepEqual(await page.evaluate(() => extent()), [-1, 101, -11, 11]);
    await page.keyboard.press("End");
    assert.equal(await time(), 200);
    await page.locator("#play").click();
    assert.ok((await time()) < 200 && (await label()) === "Pause");
  });
});
