// One piece of work at a time: its progress, its Stop, and the messages of the compiler.

import { html } from "../../tools/output/player/elements.js";
import { Engine, Stopped } from "./engine.js";
import { button, part, reason, setStatus } from "./page.js";

/** The model cannot run, for these reasons. */
export class Faulty extends Error {
  /** @param {Message[]} messages */
  constructor(messages) {
    const count = messages.filter((message) => message.isError).length;
    super(`the model has ${count === 1 ? "an error" : `${count} errors`}.`);
    this.messages = messages;
  }
}

/** @type {(() => void) | undefined} */
let stopCurrent;

export const isBusy = () => stopCurrent !== undefined;
export const stop = () => stopCurrent?.();

/** @type {(news: News) => void} */
export const showProgress = ({ progress }) => {
  if (progress && isBusy()) setStatus(`Working: ${progress}`);
};

/**
 * Errors go to the status line, and to `onError`.
 * @param {() => void} stopIt
 * @param {() => Promise<void>} work
 * @param {(error: unknown) => void} onError
 */
export async function attend(stopIt, work, onError) {
  if (isBusy()) return;
  const [wasOnRun, bar] = [document.activeElement === button("run"), part("progress")];
  stopCurrent = stopIt;
  [button("run").disabled, button("stop").disabled, bar.hidden] = [true, false, false];
  if (wasOnRun) button("stop").focus();
  try {
    await work();
  } catch (error) {
    setStatus(error instanceof Stopped ? "Stopped." : reason(error), !(error instanceof Stopped));
    if (!(error instanceof Stopped)) onError(error);
  } finally {
    const wasOnStop = document.activeElement === button("stop");
    stopCurrent = undefined;
    [button("run").disabled, button("stop").disabled, bar.hidden] = [false, true, true];
    if (wasOnStop) button("run").focus();
  }
}

/**
 * @param {Engine} engine
 * @param {Work} work
 */
export async function compile(engine, work) {
  const survey = await engine.ask("survey", work);
  if (survey.hasErrors) throw new Faulty(survey.messages);
  return survey;
}

/** @type {Engine | undefined} */
let latest;

/** For when another model is opened. */
export const abandon = () => latest?.close();

/**
 * Compiles the model in a worker of its own, so that no run inherits another's memory.
 * @param {Work} work
 * @param {{ listens: boolean, onError: (error: unknown) => void }} manner Whether the job heeds a Stop itself.
 * @param {(engine: Engine, survey: Survey) => Promise<void>} job
 */
export function withModel(work, { listens, onError }, job) {
  if (isBusy()) return;
  const engine = (latest = new Engine(showProgress));
  setStatus("Working…");
  return attend(() => (listens ? engine.stop() : engine.close()), async () => job(engine, await compile(engine, work)), onError).finally(() => engine.close());
}

/**
 * @param {Message[]} messages
 * @param {import("./editor.js").Editor} editor
 */
export function messageList(messages, editor) {
  const items = messages.map(({ isError, file, line, text }) => {
    const canGo = file !== null && line !== null && Object.hasOwn(editor.work.files, file);
    const link = canGo && Object.assign(html("button", {}, `Go to line ${line}`), { onclick: () => editor.goTo(file, line) });
    const advice = /--max-/.test(text) && html("p", { class: "hint" }, "The limits of this page are fixed. The command puck takes that option.");
    return html("div", { class: isError ? "message error" : "message warning" }, link, html("pre", {}, text.trimEnd()), advice);
  });
  return html("div", { class: "messages" }, ...items);
}

/** @type {(error: unknown, editor: import("./editor.js").Editor) => HTMLElement} */
export const errorList = (error, editor) => messageList(error instanceof Faulty ? error.messages : [{ isError: true, file: null, line: null, text: reason(error) }], editor);
