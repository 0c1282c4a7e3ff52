// The workbench in Firefox, which Playwright can drive only in a build of its own.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { onPath } from "./chromium.mjs";
import { project, puck } from "./common.mjs";
import { serve } from "./server.mjs";

test("the workbench loads, runs and plays in Firefox", async (t) => {
  const executablePath = process.env.FIREFOX ?? onPath("firefox-esr") ?? onPath("firefox");
  const browser = await puppeteer.launch({ browser: "firefox", executablePath });
  t.after(() => browser.close());
  const [page, complaints] = [await browser.newPage(), []];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  await page.setViewport({ width: 1280, height: 800 });
  await page.goto(await serve());
  await page.waitForSelector(".cm-line");
  await page.click("#run");
  const listing = await (await page.waitForSelector("pre.listing")).evaluate((own) => own.textContent);
  assert.equal(listing, puck("run", join(project, "models/barbershop.gps"), "--format", "classic"));

  await page.click("[aria-controls=animation]");
  await page.click("#animation .empty button");
  await page.waitForFunction(() => document.querySelector("#time")?.valueAsNumber > 20 && document.querySelector("[data-mover]"));
  await page.keyboard.press(" ");
  assert.equal(await page.$eval("#play", (button) => button.textContent), "Play");
  assert.deepEqual(complaints, []);
});
