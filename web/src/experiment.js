// The form of an experiment, and its summary.

import { html } from "../../tools/output/player/elements.js";
import { Engine } from "./engine.js";
import { downloads, element, embedded, part, setStatus, stem } from "./page.js";
import { fill } from "./results.js";
import { errorList, withModel } from "./tasks.js";

const form = element("design", HTMLFormElement);

/**
 * Offers the names that can be set.
 * @param {Work} work
 */
export async function offerNames(work) {
  const engine = new Engine();
  // The errors of a model are told when it is run.
  const survey = await engine.ask("survey", work).catch(() => undefined);
  engine.close();
  const names = survey?.parameters ?? [];
  part("parameters").replaceChildren(...names.map((value) => html("option", { value })));
  part("settable").textContent = names.length
    ? `This model lets you vary ${names.slice(0, 12).join(", ")}${names.length > 12 ? " and more" : ""}.`
    : "To vary something, give it a name in the model: an ampervariable, a storage, an EQU or a global variable.";
}

/** @param {import("./editor.js").Editor} editor */
export function experiment(editor) {
  const [{ work }, fields] = [editor, new FormData(form)];
  const all = (/** @type {string} */ name) => fields.getAll(name).map((value) => String(value).trim());
  /** @type {Design} */
  const design = {
    sweeps: all("name").map((name, index) => /** @type {[string, string]} */ ([name, all("values")[index]])).filter((sweep) => sweep.some(Boolean)),
    measures: all("measures")[0].split("\n").map((line) => line.trim()).filter(Boolean),
    replications: all("replications")[0],
    warmUp: all("warm-up")[0],
  };
  return withModel(work, { listens: false, onError: (error) => fill("experiment", errorList(error, editor)) }, async (engine) => {
    if (design.sweeps.some((sweep) => !sweep.every(Boolean))) throw new Error("to vary something, give both its name and its values");
    const { page, csv, json, failures } = await engine.ask("experiment", design);
    const name = `${stem(work.main)}-experiment`;
    fill("experiment", downloads([["Page", `${name}.html`, page], ["CSV", `${name}.csv`, csv], ["JSON", `${name}.json`, json]]), embedded(page));
    setStatus(failures ? `The experiment has ended, but ${failures} of its runs have failed.` : "The experiment has ended.", failures > 0);
  });
}
