// Joins the parts of the workbench.

import { Debugger } from "./debugger.js";
import { Desk, FIRST } from "./desk.js";
import { Editor } from "./editor.js";
import { compiled } from "./engine.js";
import { experiment, offerNames } from "./experiment.js";
import { button, element, part, reason, setStatus, showPane, shownPane } from "./page.js";
import { animate, fill, pauseFilm, run } from "./results.js";
import { remember, setting } from "./storage.js";
import { abandon, stop } from "./tasks.js";

const PANES = ["report", "listing", "animation", "experiment"];

/** @type {Editor} */
const editor = new Editor({
  onEdit(file, text) {
    desk.work.files[file] = text;
    desk.keep();
  },
  onBreakpoint: (file, line, isSet) => debugging.toggle(file, line, isSet),
});
const debugging = new Debugger(editor);
const desk = new Desk(editor, {
  onOpen() {
    abandon();
    pauseFilm();
    debugging.close();
    PANES.forEach((pane) => fill(pane));
    element("design", HTMLFormElement).reset();
    showPane(desk.origin === FIRST ? "lesson" : shownPane() === "lesson" ? "report" : shownPane());
  },
  onChange() {
    PANES.forEach((pane) => part(pane).classList.toggle("stale", part(pane).querySelector(".content")?.hasChildNodes() === true));
    debugging.noteChange();
  },
});

/** @type {Record<string, () => unknown>} */
const actions = {
  run: () => run(editor),
  stop,
  dismiss: () => document.querySelectorAll("dialog").forEach((dialog) => dialog.close()),
  animate: () => animate(editor),
  step: () => debugging.obey("step"),
  barbershop: () => desk.choose(FIRST),
  tellers() {
    desk.choose("example:tellers.gps");
    const { elements } = element("design", HTMLFormElement);
    const given = { "first-name": "TELLERS", "first-values": "3..5", replications: "30", measures: "queues.LOBBY.average_time" };
    for (const [name, value] of Object.entries(given)) /** @type {HTMLInputElement} */ (elements.namedItem(name)).value = value;
    showPane("experiment");
  },
  widen: () => (button("widen").textContent = document.body.classList.toggle("undivided") ? "Show the text" : "Hide the text"),
  theme() {
    const now = document.documentElement.style.colorScheme || (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
    remember("theme", (document.documentElement.style.colorScheme = now === "dark" ? "light" : "dark"));
  },
};

document.addEventListener("click", ({ target }) => {
  const action = target instanceof Element && target.closest("[data-action]")?.getAttribute("data-action");
  if (action) actions[action]();
});

addEventListener("keydown", (event) => {
  const isCommand = event.ctrlKey || event.metaKey;
  const act = isCommand
    ? { Enter: actions.run, ".": stop, s: () => button("save").click() }[event.key]
    : { F10: () => debugging.obey(event.shiftKey ? "back" : "step"), F4: () => debugging.obey("continue") }[event.key];
  if (act) event.preventDefault();
  act?.();
});

document.addEventListener("pane", () => {
  if (shownPane() !== "animation") pauseFilm();
  if (shownPane() === "experiment") offerNames(desk.work);
});

part("design").onsubmit = (event) => {
  event.preventDefault();
  experiment(editor);
};

document.documentElement.style.colorScheme = setting("theme") ?? "";
compiled.catch((error) => setStatus(`Puck cannot be loaded. ${reason(error)}.`, true));
await desk.begin();
