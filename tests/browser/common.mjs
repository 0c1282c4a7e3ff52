// Runs puck in a scratch folder, and opens what it writes in headless Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after, before } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const project = resolve(import.meta.dirname, "../..");
export const folder = mkdtempSync(join(tmpdir(), "puck-"));
const program = resolve(project, process.env.CARGO_TARGET_DIR ?? "target", "debug/puck");
let browser;

export const puck = (...words) => execFileSync(program, words, { cwd: folder, encoding: "utf8" });

before(async () => {
  const onPath = process.env.PATH.split(delimiter).map((place) => join(place, "chromium"));
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

// The page must write nothing to the console, and ask for nothing but itself.
export async function inPage(name, work, options = {}) {
  const [page, complaints] = [await browser.newPage(options), []];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("request", (request) => request.url().startsWith("file:") || complaints.push(request.url()));
  await page.goto(pathToFileURL(join(folder, name)).href);
  await work(page);
  await page.close();
  assert.deepEqual(complaints, []);
}
