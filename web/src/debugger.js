// The debugger: the REPL as buttons and as a prompt, with the chains and a picture of where the run stands.

import { decimal, html } from "../../tools/output/player/elements.js";
import { Picture } from "../../tools/output/player/picture.js";
import { Engine } from "./engine.js";
import { element, part, setStatus, showPane } from "./page.js";
import { attend, compile, errorList, isBusy, showProgress } from "./tasks.js";

const [MOST_ENTRIES, LONGEST_ENTRY] = [400, 100_000];

/**
 * @param {string} heading
 * @param {string} note
 * @param {Chain} chain
 * @param {boolean} hasTimes
 */
function chainTable(heading, note, { count, rows }, hasTimes) {
  const row = (/** @type {Chain["rows"][0]} */ [mover, time, place]) =>
    html("tr", {}, html("th", {}, mover), hasTimes && html("td", {}, decimal(time)), html("td", {}, place.replace("placed on the future events chain at", "in")));
  const rest = count > rows.length ? `and ${count - rows.length} more` : count ? "" : "empty";
  return html("div", {}, html("h3", {}, heading, html("small", {}, note)), html("table", {}, ...rows.map(row)), html("small", {}, rest));
}

export class Debugger {
  /** @param {import("./editor.js").Editor} editor */
  constructor(editor) {
    this.editor = editor;
    /** @type {Engine | undefined} */
    this.engine = undefined;
    /** @type {Picture | undefined} */
    this.picture = undefined;
    /** The model has changed since the session began, so its lines no longer match. */
    this.isStale = false;
    /** @type {string[]} */
    this.history = [];
    /** Commands that have come while another was obeyed. */
    this.queue = Promise.resolve();
    this.listen();
  }

  listen() {
    const prompt = element("prompt", HTMLInputElement);
    let recalled = 0;
    for (const own of part("debugger").querySelectorAll("button")) {
      const { command } = own.dataset;
      if (command) own.onclick = () => this.obey(command === "why" && this.picture?.choice.mover ? `why ${this.picture.choice.mover}` : command);
    }
    part("restart").onclick = () => this.restart();
    prompt.onkeydown = (event) => {
      const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (step) {
        event.preventDefault();
        recalled = Math.min(Math.max(recalled + step, 0), this.history.length);
        prompt.value = this.history[recalled] ?? "";
      } else if (event.key === "Enter" && !event.ctrlKey && !event.metaKey && prompt.value.trim()) {
        recalled = this.history.push(prompt.value);
        // There is one line, so the commands of an `at` are parted by semicolons.
        this.obey(/^\s*at\s/i.test(prompt.value) ? `${prompt.value.replace(/;\s*end\s*$/i, "").replaceAll(";", "\n")}\nend` : prompt.value);
        prompt.value = "";
      }
    };
  }

  /** @param {Said[]} entries */
  say(entries) {
    const transcript = part("transcript");
    transcript.append(...entries.slice(-MOST_ENTRIES).map(([text, kind]) => html("pre", { class: /[│|]/.test(text) ? kind : `${kind} prose` }, text.slice(-LONGEST_ENTRY).trimEnd())));
    while (transcript.children.length > MOST_ENTRIES) transcript.firstChild?.remove();
    transcript.scrollTop = transcript.scrollHeight;
  }

  close() {
    this.engine?.close();
    [this.engine, this.picture, this.isStale] = [undefined, undefined, false];
    part("debugger").classList.remove("stale");
    for (const id of ["transcript", "chains", "still"]) part(id).replaceChildren();
  }

  noteChange() {
    this.isStale = this.engine !== undefined;
    part("debugger").classList.toggle("stale", this.isStale);
  }

  restart() {
    this.close();
    this.obey("");
  }

  /** @type {(file: string, line: number) => string} */
  place = (file, line) => `${file === this.editor.work.main ? "" : file}:${line}`;

  /** @type {(file: string, line: number, isSet: boolean) => void} */
  toggle = (file, line, isSet) => {
    if (this.engine && !this.isStale) this.obey(`${isSet ? "break" : "unbreak"} ${this.place(file, line)}`, false);
  };

  /** @param {string} lines */
  obey(lines, showsPane = true) {
    if (showsPane) showPane("debugger");
    this.queue = this.queue.then(() => (isBusy() ? undefined : this.carryOut(lines)));
  }

  /** @param {string} lines */
  carryOut(lines) {
    const isNew = !this.engine || this.engine.end !== undefined;
    if (isNew) this.close();
    const engine = (this.engine ??= new Engine((news) => {
      showProgress(news);
      this.say(news.said ?? []);
    }));
    const onError = (/** @type {unknown} */ error) => {
      this.close();
      part("still").append(errorList(error, this.editor));
    };
    return attend(() => engine.stop(), async () => {
      if (isNew) {
        await compile(engine, this.editor.work);
        await engine.ask("debug");
        await engine.ask("obey", this.editor.breakpoints().map(([file, line]) => `break ${this.place(file, line)}`).join("\n"));
      }
      if (lines) this.say([[`: ${lines}`, "command"]]);
      this.show(await engine.ask("obey", lines));
    }, onError);
  }

  /** @param {Standing} standing */
  show({ film, mover, place, breakpoints, hasEnded, steps, current, future }) {
    const [old, picture] = [this.picture, new Picture(film)];
    const scrolled = old?.element.querySelector(".scroller")?.scrollTop ?? 0;
    picture.choice.mover = old?.choice.mover ?? null;
    picture.show(1, film.frames[0][0]);
    part("still").replaceChildren(picture.element);
    picture.element.querySelector(".scroller")?.scrollTo(0, scrolled);
    this.picture = picture;
    part("chains").replaceChildren(chainTable("Current events", "due now, or refused", current, false), chainTable("Future events", "with their times", future, true));
    if (!this.isStale) this.editor.mark(place, breakpoints);
    setStatus(hasEnded ? "The run has ended. Step back, or restart." : `After ${steps} ${steps === 1 ? "step" : "steps"}${mover === null ? "" : `; ${film.plan.noun} ${mover} moved last`}.`);
  }
}
