// Run, and its two panes: the report and the listing. And the animation, which is a run of its own.

import { html } from "../../tools/output/player/elements.js";
import { screenFilm } from "../../tools/output/player/screening.js";
import { downloads, embedded, part, setStatus, showPane, shownPane, stem } from "./page.js";
import { errorList, messageList, withModel } from "./tasks.js";

/** A longer text would freeze the page. */
const MOST_SHOWN = 1_000_000;

/** @typedef {import("./editor.js").Editor} Editor */

/**
 * @param {string} pane
 * @param {(Node | string)[]} parts
 */
export function fill(pane, ...parts) {
  part(pane).classList.remove("stale");
  part(pane).querySelector(".content")?.replaceChildren(...parts);
}

/**
 * A pane is short, so the charts and the diagram go below the tables.
 * @param {HTMLElement} report
 */
function figuresFirst({ shadowRoot }) {
  const parts = [...(shadowRoot?.children ?? [])];
  const [first, tables] = [parts.findIndex((own) => own.matches(".lead")), parts.findIndex((own) => own.matches("h2") && own.textContent?.startsWith("Report"))];
  if (first >= 0 && tables > first) shadowRoot?.append(...parts.slice(first, tables));
}

/** @param {Editor} editor */
export function run(editor) {
  const [{ work }, began] = [editor, performance.now()];
  const name = stem(work.main);
  const onError = (/** @type {unknown} */ error) => {
    for (const pane of ["report", "listing"]) fill(pane, errorList(error, editor));
    if (shownPane() !== "listing") showPane("report");
  };
  return withModel(work, { listens: true, onError }, async (engine, survey) => {
    const { listing, page, json, csv, files, messages, clock, ending } = await engine.ask("run");
    const seconds = (performance.now() - began) / 1000;
    /** @type {[string, string, string][]} */
    const written = Object.entries(files).map(([file, text]) => [file, file, text]);
    const hints = [survey.note?.replace(/;.*/, "").replace(/^to run.*/, "This may be a GPSS World model: choose that dialect under Options")];
    const notes = () => [messageList([...survey.messages, ...messages], editor), ...hints.flatMap((hint) => (hint ? html("p", { class: "hint" }, `${hint}.`) : []))];
    const report = embedded(page);
    // The messages above it have their lines marked.
    report.shadowRoot?.querySelectorAll("p.alarm").forEach((own) => own.remove());
    figuresFirst(report);
    fill("report", downloads([["Page", `${name}.html`, page], ["CSV", `${name}.csv`, csv], ["JSON", `${name}.json`, json], ...written]), ...notes(), report);
    const rest = listing.length > MOST_SHOWN ? "The listing goes on; its download has all of it." : listing ? "" : "The model has printed nothing.";
    fill("listing", downloads([["Listing", `${name}.lis`, listing], ...written]), ...notes(), html("pre", { class: "listing", tabindex: 0 }, listing.slice(0, MOST_SHOWN)), html("p", { class: "hint" }, rest));
    if (shownPane() !== "listing") showPane("report");
    const verb = { finished: "Finished", stopped: "Stopped", failed: "Failed" }[ending];
    setStatus(`${verb}${clock ? ` at clock ${Number(clock.toFixed(4))},` : ""} after ${seconds.toFixed(2)} s.`, ending === "failed");
  });
}

/** @type {ReturnType<typeof screenFilm> | undefined} */
let screening;

export const pauseFilm = () => screening?.transport.setPlaying(false);

/** @param {Editor} editor */
export function animate(editor) {
  const { work } = editor;
  showPane("animation");
  pauseFilm();
  return withModel(work, { listens: false, onError: (error) => fill("animation", errorList(error, editor)) }, async (engine) => {
    const { film, page } = await engine.ask("film");
    fill("animation", downloads([["This animation as a page", `${stem(work.main)}-animation.html`, page]]));
    screening = screenFilm(/** @type {HTMLElement} */ (part("animation").querySelector(".content")), film, false);
    setStatus("");
    if (shownPane() !== "animation") return;
    screening.transport.button.focus();
    screening.transport.setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  });
}
