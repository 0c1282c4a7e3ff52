// The workbench's engine against the command, on every deck and every example.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { examples } from "../../web/examples.js";
import { atAddress, folder, program, project } from "./common.mjs";
import { compressedSize, serve } from "./server.mjs";

const address = await serve();

function classic(main, files) {
  const cwd = mkdtempSync(join(folder, "run-"));
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(cwd, name), contents);
  return spawnSync(program, ["run", main, "--format", "classic"], { cwd, input: "", maxBuffer: 1e8 });
}

// A deck can print the time of day.
const timeless = (text) => text.replace(/\d\d:\d\d:\d\d/g, "");

// Runs in the page: a worker as the workbench starts it.
async function startWorker() {
  const bytes = (await fetch("engine.bin")).body.pipeThrough(new DecompressionStream("gzip"));
  const worker = new Worker("worker.js", { type: "module" });
  worker.postMessage({ module: await WebAssembly.compile(await new Response(bytes).arrayBuffer()) });
  window.ask = (job, ...given) =>
    new Promise((resolve, reject) => {
      worker.onmessage = ({ data }) => data.news || ("answer" in data ? resolve(data.answer) : reject(new Error(data.refusal ?? data.crash)));
      worker.postMessage({ job, given });
    });
}

async function runInWorker([main, encoded]) {
  const files = {};
  for (const [name, text] of encoded) files[name] = (await window.ask("read", Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0)))).text;
  const { hasErrors } = await window.ask("survey", { main, files, options: {} });
  if (hasErrors) return { listing: "", hasFailed: true };
  const { listing, ending } = await window.ask("run");
  return { listing, hasFailed: ending === "failed" };
}

test("every deck that needs no keyboard gives the command's classic output", async () => {
  const root = join(project, "tests/decks");
  const stems = readdirSync(root, { recursive: true }).filter((name) => /^[^/]+\/[^/]+\.gps$/.test(name)).map((name) => join(root, name.slice(0, -4)));
  const [decks, differing] = [stems.filter((stem) => !existsSync(`${stem}.stdin`)), []];
  await atAddress(address, async (page) => {
    await page.evaluate(startWorker);
    for (const stem of decks) {
      const inputs = existsSync(`${stem}.in`) ? readdirSync(`${stem}.in`) : [];
      const files = Object.fromEntries([["deck.gps", readFileSync(`${stem}.gps`)], ...inputs.map((name) => [name, readFileSync(join(`${stem}.in`, name))])]);
      const running = page.evaluate(runInWorker, ["deck.gps", Object.entries(files).map(([name, bytes]) => [name, bytes.toString("base64")])]);
      const { stdout, status } = classic("deck.gps", files);
      // The command only warns of a deck that has no SIMULATE.
      const { listing, hasFailed } = await running.catch(({ message }) => ({ listing: /SIMULATE/.test(message) ? "" : message, hasFailed: false }));
      if (timeless(listing) !== timeless(String(stdout)) || hasFailed !== (status !== 0)) differing.push(stem.slice(root.length));
    }
  });
  assert.deepEqual(differing, []);
  assert.ok(decks.length > 600);
});

test("every example in the menu gives the command's classic output", async () => {
  const all = examples(join(project, "models"));
  assert.deepEqual(new Set(all.map((example) => example.language)), new Set(["GPSS/H", "GPSS World", "SLX"]));
  await atAddress(address, async (page) => {
    await page.getByRole("tab", { name: "Listing" }).click();
    for (const { main, files } of all) {
      await page.locator("#models").selectOption(`example:${main}`);
      await page.getByRole("tab", { name: "Listing" }).click();
      await page.locator("#run").click();
      assert.equal(await page.locator("pre.listing").textContent(), String(classic(main, files).stdout), main);
    }
  });
});

test("the whole site is under 3 MB compressed", () => {
  const size = compressedSize();
  assert.ok(size < 3_000_000, `${size} bytes`);
});
