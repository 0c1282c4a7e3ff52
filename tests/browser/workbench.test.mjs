// The workbench as its users work it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { atAddress, deck, project, puck, write } from "./common.mjs";
import { serve } from "./server.mjs";

const address = await serve();
const lines = (page) => page.locator(".cm-line").allTextContents();
const until = (page, selector, pattern) => page.locator(selector).filter({ hasText: pattern }).first().waitFor();
const open = (page, files) => page.locator("#picker").setInputFiles(Object.entries(files).map(([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) })));

async function opened(page, files) {
  await open(page, files);
  await page.waitForFunction((name) => document.title.startsWith(name), Object.keys(files)[0]);
}

async function share(page) {
  await page.locator("#share").click();
  await page.locator("#sharing[open]").waitFor();
  const link = await page.locator("#link").inputValue();
  await page.keyboard.press("Escape");
  return link;
}

test("a deck with a mistake is mended, run, stepped back, reloaded and shared", async () => {
  let link, text;
  await atAddress(address, async (page) => {
    await page.locator("#new").click();
    await page.keyboard.press("Enter");
    await page.waitForFunction(() => document.activeElement.matches(".cm-content"));
    await page.keyboard.press("Control+a");
    await page.keyboard.insertText(deck("GENERATE 10;SIEZE JOE;ADVANCE 4;RELEASE JOE;TERMINATE 1;START 5"));
    await until(page, "#problems", /Line 3.*SEIZE/);
    await page.keyboard.press("Control+Enter");
    await page.getByRole("button", { name: "Go to line 3" }).first().click();
    await page.keyboard.press("End");
    for (let count = 0; count < "SIEZE JOE".length; count++) await page.keyboard.press("Backspace");
    await page.keyboard.type("SEI");
    await page.getByRole("option", { name: /^SEIZE/ }).click();
    await page.keyboard.type(" JOE");
    await page.waitForFunction(() => !document.getElementById("problems").textContent);
    await page.getByText("ADVANCE", { exact: true }).hover();
    await until(page, ".cm-tooltip-hover", /ADVANCE/);

    await page.keyboard.press("Control+Enter");
    await until(page, "#status", /Finished at clock 54,/);
    await until(page, "#report tr", /JOE\s*0\.370/);
    assert.equal(await page.locator("#report h2").first().textContent(), "Report");
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: "JSON" }).click()]);
    assert.match(readFileSync(await download.path(), "utf8"), /"JOE"/);

    await page.locator(".cm-line", { hasText: "RELEASE" }).click();
    await page.keyboard.press("F9");
    await page.keyboard.press("F4");
    await until(page, "#still", /Clock 14\.0000/);
    await until(page, '#still [data-station="facility JOE"]', /busy/);
    await page.keyboard.press("F10");
    await until(page, '#still [data-station="facility JOE"]', /idle/);
    await page.getByRole("button", { name: "Step back" }).click();
    await until(page, '#still [data-station="facility JOE"]', /busy/);
    await page.locator("#prompt").fill("print FC(JOE)+40");
    await page.keyboard.press("Enter");
    await until(page, "#transcript pre", /= 41$/);

    text = await lines(page);
    await page.reload();
    await until(page, ".cm-content", /SEIZE/);
    assert.deepEqual(await lines(page), text);
    link = await share(page);
  });
  await atAddress(link, async (page) => {
    await until(page, "#status", /Nothing runs until/);
    assert.deepEqual(await lines(page), text);
    assert.equal(await page.locator("#report .content").textContent(), "");
  });
});

test("a link leaves saved work as it is, and names stay text", async () => {
  const odd = "</script><img src=x onerror=alert(1)>";
  const name = "<img src=x onerror=alert(1)>.gps";
  await atAddress(address, async (page) => {
    await opened(page, { [name]: deck(`GENERATE 1 ${odd};TERMINATE 1;START 1;PUTSTRING ('${odd}')`) });
    const link = await share(page);
    await page.locator(".cm-line").first().click();
    await page.keyboard.type(" mine");
    await page.goto(link);
    await until(page, "#status", /Nothing runs until/);
    await page.locator(".cm-line").first().click();
    await page.keyboard.type(" theirs");
    const stored = await page.evaluate(() => Object.values(localStorage).join());
    assert.ok(stored.includes("SIMULATE mine") && stored.includes("SIMULATE theirs"));

    await page.locator("#run").click();
    await until(page, "#status", /Finished/);
    assert.ok((await page.locator("pre.listing").textContent()).includes(odd));
    await page.getByRole("tab", { name: "Animation" }).click();
    await page.getByRole("button", { name: "Animate the model" }).click();
    await page.locator("#animation").getByText(odd).waitFor();
    assert.equal(await page.locator("img[src=x]").count(), 0);

    await page.goto(link.slice(0, -20));
    await until(page, "#status", /cut short/);
  });
});

test("a runaway model gets a limit's error, an endless one stops, and the text survives", async () => {
  await atAddress(address, async (page) => {
    for (const [name, text] of Object.entries({
      "flood.gps": deck("GENERATE 1;ADVANCE 1000000000;TERMINATE 1;START 5"),
      "spin.gps": deck("GENERATE 1;BACK: TRANSFER ,BACK;START 1"),
      "deep.slx": "module M { procedure f(int n) returning int { return f(n + 1) + 1; } procedure main() { f(0); } }",
      "grow.slx": "module M { class C { double a[1000]; } set(C) s; procedure main() { forever { place new C into s; advance 1; } } }",
    })) {
      await opened(page, { [name]: text });
      await page.locator("#run").click();
      await until(page, "#report .message.error", /--max-/);
      assert.equal((await lines(page)).join("\n"), text);
    }
    await opened(page, { "long.gps": deck("GENERATE 1;TERMINATE;START 1") });
    await page.locator("#run").click();
    await until(page, "#status", /Working: /);
    await page.locator("#stop").click();
    await until(page, "#status", /Stopped at clock/);
  });
});

test("a model is opened with its data, and an experiment gives the command's figures", async () => {
  const read = (name) => readFileSync(join(project, "models", name));
  await atAddress(address, async (page) => {
    await opened(page, Object.fromEntries(["emergency.gps", "arrivals.csv", "times.csv"].map((name) => [name, read(`emergency/${name}`)])));
    await page.locator("#run").click();
    await until(page, "#status", /Finished/);

    await page.getByRole("tab", { name: "Lesson" }).click();
    await page.getByRole("button", { name: /How many tellers/ }).click();
    await page.getByRole("button", { name: "Run the experiment" }).click();
    const [download] = await Promise.all([page.waitForEvent("download"), page.locator("#experiment").getByRole("button", { name: "CSV" }).click()]);
    write("tellers.gps", read("tellers.gps"));
    const own = puck("experiment", "tellers.gps", "--set", "TELLERS=3..5", "--replications", "30", "--measure", "queues.LOBBY.average_time", "--format", "csv");
    assert.equal(readFileSync(await download.path(), "utf8"), own);
  });
});

test("nothing is wider than a tablet", async () => {
  await atAddress(address, async (page) => {
    await page.locator("#run").click();
    await until(page, "#status", /Finished/);
    for (const tab of await page.getByRole("tab").all()) {
      await tab.click();
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 768);
    }
  }, { viewport: { width: 768, height: 1024 }, colorScheme: "dark" });
});
