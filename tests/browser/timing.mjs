// For benches/compare.py: the seconds from Run to a deck's listing, the site's compressed size, and that listing.

import { basename } from "node:path";
import { launch } from "./chromium.mjs";
import { compressedSize, serve } from "./server.mjs";

const [deck, browser] = [process.argv[2], await launch()];
const page = await browser.newPage();
await page.goto(await serve());
await page.locator("#picker").setInputFiles(deck);
await page.waitForFunction((name) => document.title.startsWith(name), basename(deck));
const start = performance.now();
await page.keyboard.press("Control+Enter");
const listing = await page.waitForFunction(() => document.querySelector("pre.listing")?.textContent, null, { polling: 20 });
const seconds = (performance.now() - start) / 1000;
const size = compressedSize();
console.log(JSON.stringify([seconds, size, await listing.jsonValue()]));
await browser.close();
