// A model's own animation against what the model says in other ways: its log, and the REPL.

/* global player */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { deck, folder, inPage, program, project, puck, write } from "./common.mjs";

function randomTimes(end) {
  let seed = 20261231;
  const next = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  return Array.from({ length: 50 }, () => Number((next() * end).toFixed(3))).sort((one, other) => one - other);
}

async function pauseAt(page, time) {
  await page.evaluate((time) => (location.hash = `t=${time}`), time);
  await page.waitForFunction((time) => player.transport.time === time && !player.transport.isPlaying, time);
}

// The numbers on an entity's chips, and how many it has in all.
const shownIn = (page, station) =>
  page.locator(`[data-station="${station}"] [data-list="0"]`).evaluate((list) => {
    const numbers = [...list.querySelectorAll("[data-mover]")].map((chip) => Number(chip.textContent));
    return { numbers, count: numbers.length + Number(list.textContent.match(/\+(\d+)/)?.[1] ?? 0) };
  });

const SHOP = `STORAGE S1,2/S2,3;GENERATE RVEXPO(1,1),,,,,1PF;ASSIGN 1,1+RN2@2,PF;QUEUE PF1;ENTER PF1;DEPART PF1;
  ADVANCE RVEXPO(3,4.2);LEAVE PF1;TERMINATE;GENERATE 600;TERMINATE 1;START 1`;

test("at 50 random times a deck's queues and storages are those of its log", async () => {
  write("shop.gps", deck(SHOP));
  const options = ["--replication", "3"];
  puck("run", "shop.gps", "--log", "log.csv", ...options);
  puck("animate", "shop.gps", ...options);
  const [, ...stays] = readFileSync(join(folder, "log.csv"), "utf8").trim().split("\n").map((line) => line.replaceAll('"', "").split(",").slice(1));
  let longest = 0;
  await inPage("shop.html", async (page) => {
    // Those who are still there at the end are in no log.
    for (const time of randomTimes(450)) {
      await pauseAt(page, time);
      for (const station of ["queue 1", "queue 2", "storage 1", "storage 2"]) {
        const own = stays.filter(([kind, name, , , from, to]) => `${kind} ${name}` === station && Number(from) < time && time <= Number(to));
        const wanted = own.sort((one, other) => one[4] - other[4]).map((stay) => Number(stay[2]));
        const { numbers, count } = await shownIn(page, station);
        assert.deepEqual([numbers, count], [wanted.slice(0, numbers.length), wanted.length], `${station} at ${time}`);
        assert.ok(numbers.length >= Math.min(3, count));
        longest = Math.max(longest, count);
      }
    }
  });
  assert.ok(longest > 8);
});

test("at 50 random times the loads are where the REPL has them", async () => {
  copyFileSync(join(project, "models/order-picking.gps"), join(folder, "line.gps"));
  puck("animate", "line.gps");
  const input = randomTimes(3500).map((time) => `until ${time}\nprint AC1*1000\ndisplay conveyors\n`).join("");
  const answers = execFileSync(program, ["repl", "line.gps"], { cwd: folder, input, encoding: "utf8", maxBuffer: 1e8 }).split("AC1*1000 = ").slice(1);
  assert.equal(answers.length, 50);
  await inPage("line.html", async (page) => {
    for (const answer of answers) {
      // The REPL stops in front of the next moves.
      const time = parseFloat(answer) / 1000 - 1e-7;
      await pauseAt(page, time);
      const drawn = await page.evaluate((time) => {
        const { moment } = player.picture;
        const isDrawn = (number) => document.querySelector(`[data-load="${number}"] path[d]`) !== null;
        return [...moment.loads].filter(([number]) => isDrawn(number)).map(([, load]) => [`${moment.film.plan.belts[load.belt].name} ${load.carried}`, moment.positionOf(load, time)]);
      }, time);
      const wanted = new Map();
      for (const [, name, length, rows] of answer.matchAll(/Conveyor (\w+): length ([\d.]+)([^]*?)(?=Conveyor |$)/g))
        for (const [, load, position] of rows.matchAll(/│ (transaction \d+) +┆ +([\d.]+)/g))
          wanted.set(`${name} ${load}`, [Number(position), Number(length)]);
      assert.equal(drawn.length, wanted.size, `at ${time}`);
      for (const [load, position] of drawn) {
        const [own, length] = wanted.get(load);
        assert.ok([0, length].some((lap) => Math.abs(own + lap - position) < 0.001), `${load} at ${time}: ${position}, not ${own}`);
      }
    }
    assert.ok((await page.locator("[data-load]").count()) > 20);
  });
});

test("a click on a transaction tells its parameters and what it waits for", async () => {
  write("barber.gps", deck("REAL &CUT;LET &CUT=5;GENERATE 10,,,,,1PF;ASSIGN 1,42,PF </script><b>;SEIZE JOE;ADVANCE &CUT;RELEASE JOE;TERMINATE 1;START 30"));
  puck("animate", "barber.gps", "--set", "CUT=25", "--blocks", "40");
  await inPage("barber.html", async (page) => {
    await pauseAt(page, 29);
    assert.deepEqual(await shownIn(page, "facility JOE"), { numbers: [1], count: 1 });
    await page.locator('[data-station="facility JOE"] [data-mover="2"]').click();
    assert.match(await page.locator(".portrait").innerText(), /Transaction 2[^]*facility JOE[^]*PF1\s+42/);
    assert.match(await page.locator(".cut").textContent(), /^This film stops at clock/);
    assert.equal(await page.getByText("</script><b>").count(), 1);
  });
});

test("a program's conveyors lie on the paths of their names", async () => {
  puck("animate", join(project, "models/order-picking.slx"), "-o", "program.html");
  await inPage("program.html", async (page) => {
    await pauseAt(page, 300);
    assert.ok(await page.evaluate(() => player.picture.moment.film.plan.belts.every((belt) => belt.path !== null)));
    assert.ok((await page.locator("[data-load]").count()) > 20);
  });
});
