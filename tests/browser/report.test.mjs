import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { folder, inPage, project, puck } from "./common.mjs";

const deck = join(project, "models/tellers.gps");
const phone = { viewport: { width: 375, height: 700 }, colorScheme: "dark" };
const overflow = (page) => page.locator("html").evaluate((root) => root.scrollWidth - root.clientWidth);

test("the page of a run marks the bottleneck, and fits a phone", async () => {
  puck("run", deck, "--format", "html", "-o", "run.html");
  const look = async (page) => {
    assert.match(await page.innerText("body"), /The bottleneck is storage TELLERS/);
    assert.equal(await page.locator(".charts svg").count(), 3);
    assert.equal(await overflow(page), 0);
  };
  await inPage("run.html", look, phone);
});

test("the page of an experiment plots it, and keeps a title as text", async () => {
  writeFileSync(join(folder, "s.csv"), "scenario,TELLERS\n<img src=x>,3\nmore,4\n");
  puck("experiment", deck, "--scenarios", "s.csv", "--measure", "QT(LOBBY)", "--format", "html", "-o", "all.html");
  const look = async (page) => {
    assert.match(await page.innerText("body"), /more less <img src=x>/);
    assert.equal(await page.locator("img").count(), 0);
    assert.equal(await page.locator("svg").count(), 2);
    assert.equal(await overflow(page), 0);
  };
  await inPage("all.html", look, phone);
});
