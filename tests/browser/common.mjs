// Runs puck in a scratch folder, and opens what it writes in headless Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, before } from "node:test";
import { pathToFileURL } from "node:url";
import { launch } from "./chromium.mjs";

export const project = resolve(import.meta.dirname, "../..");
export const folder = mkdtempSync(join(tmpdir(), "puck-"));
export const program = resolve(project, process.env.CARGO_TARGET_DIR ?? "target", "debug/puck");
let browser;

export const puck = (...words) => execFileSync(program, words, { cwd: folder, encoding: "utf8", stdio: "pipe" });
export const write = (name, text) => writeFileSync(join(folder, name), text);

// Statements are parted by semicolons, and a label ends in a colon.
export const deck = (statements) =>
  ["SIMULATE", ...statements.split(";"), "END"].map((line) => line.trim().replace(/^(?:(\w+): )?/, (_, label = "") => ` ${label.padEnd(9)}`) + "\n").join("");

before(async () => {
  browser = await launch();
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

// The page must write nothing to the console, and ask for nothing that is not beside it.
export async function atAddress(address, work, options = {}) {
  const [context, complaints] = [await browser.newContext(options), []];
  const home = address.slice(0, address.split("#")[0].lastIndexOf("/"));
  context.on("console", (message) => complaints.push(message.text()));
  context.on("weberror", (error) => complaints.push(error.error().message));
  context.on("request", (request) => (request.url().startsWith(home) && request.method() === "GET") || complaints.push(request.url()));
  try {
    const page = await context.newPage();
    await page.goto(address);
    await work(page);
  } finally {
    await context.close();
  }
  assert.deepEqual(complaints, []);
}

export const inPage = (name, work, options) => atAddress(pathToFileURL(join(folder, name)).href, work, options);
