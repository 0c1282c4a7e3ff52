// The editor: one view, a state for each file, and the language server behind them.

import { acceptCompletion, autocompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentLess, indentMore, insertNewlineKeepIndent } from "@codemirror/commands";
import { bracketMatching, indentUnit } from "@codemirror/language";
import { forEachDiagnostic, lintGutter, lintKeymap } from "@codemirror/lint";
import { LSPClient, languageServerExtensions } from "@codemirror/lsp-client";
import { searchKeymap } from "@codemirror/search";
import { EditorState } from "@codemirror/state";
import { EditorView, drawSelection, highlightActiveLine, highlightSpecialChars, keymap } from "@codemirror/view";
import DOMPurify from "dompurify";
import { html } from "../../tools/output/player/elements.js";
import { Engine } from "./engine.js";
import { highlighting, languageOf } from "./highlighting.js";
import { breakpointLines, margin, setBreakpoints, setCurrentLine } from "./margin.js";
import { part } from "./page.js";

const MOST_PROBLEMS = 20;

/**
 * A deck is laid out in columns, so Tab goes to the next stop.
 * @param {EditorView} view
 */
function toNextStop(view) {
  const { state } = view;
  const [{ from, empty }, width] = [state.selection.main, state.facet(indentUnit).length];
  if (!empty) return indentMore(view);
  view.dispatch(state.replaceSelection(" ".repeat(width - ((from - state.doc.lineAt(from).from) % width))), { userEvent: "input", scrollIntoView: true });
  return true;
}

export class Editor {
  /** @param {{ onEdit: (file: string, text: string) => void, onBreakpoint: (file: string, line: number, isSet: boolean) => void }} listeners */
  constructor(listeners) {
    this.listeners = listeners;
    this.view = new EditorView({ parent: part("editor") });
    /** @type {Map<string, EditorState>} Those of the files that are not in the view. */
    this.states = new Map();
    this.file = "";
    /** @type {Work} */
    this.work = { main: "", files: {}, options: {} };
    this.engine = new Engine();
    /** @type {Set<(message: string) => void>} */
    this.receivers = new Set();
    const sanitizeHTML = (/** @type {string} */ text) => DOMPurify.sanitize(text, { ALLOWED_TAGS: ["p", "pre", "code", "em", "strong", "ul", "li", "br"], ALLOWED_ATTR: [] });
    this.client = new LSPClient({ extensions: languageServerExtensions(), sanitizeHTML, timeout: 120_000 });
    this.connect();
  }

  connect() {
    this.client.connect({
      send: (message) => this.pass(this.engine.ask("exchange", message)),
      subscribe: (receiver) => this.receivers.add(receiver),
      unsubscribe: (receiver) => this.receivers.delete(receiver),
    });
  }

  /**
   * A server that a text has brought down is started afresh at the next edit.
   * @param {Promise<string[]>} answer
   */
  pass(answer) {
    answer.then((messages) => messages.forEach((message) => this.receivers.forEach((receiver) => receiver(message))), () => {});
  }

  /** Tells the server of the model's other files, and of its options. */
  refresh() {
    this.pass(this.engine.ask("setWork", this.work));
  }

  /** @param {import("@codemirror/view").ViewUpdate} update */
  heed({ docChanged, state, transactions }) {
    if (docChanged) this.listeners.onEdit(this.file, state.doc.toString());
    if (docChanged && this.engine.end) {
      this.client.disconnect();
      this.engine = new Engine();
      this.refresh();
      this.connect();
    }
    if (transactions.some((own) => own.effects.length > 0)) this.listProblems();
  }

  listProblems() {
    /** @type {HTMLElement[]} */
    const rows = [];
    forEachDiagnostic(this.view.state, ({ severity, message }, from) => {
      if (rows.length === MOST_PROBLEMS || severity === "info") return;
      const line = this.view.state.doc.lineAt(from).number;
      const row = html("button", { class: severity }, html("b", {}, `Line ${line}`), message.replaceAll("\n", "; "));
      rows.push(Object.assign(row, { onclick: () => this.goTo(this.file, line) }));
    });
    if (rows.map((row) => row.textContent).join("") !== part("problems").textContent) part("problems").replaceChildren(...rows);
  }

  /** @param {string} file */
  stateFor(file) {
    const language = languageOf(file) ?? (file === this.work.main ? "gpss" : undefined);
    const keys = [{ key: "Tab", run: acceptCompletion }, { key: "Tab", run: toNextStop, shift: indentLess }, ...(language === "slx" ? [] : [{ key: "Enter", run: insertNewlineKeepIndent }])];
    const usual = defaultKeymap.filter((binding) => binding.key !== "Mod-Enter");
    const extensions = [
      margin((line, isSet) => this.listeners.onBreakpoint(file, line, isSet)),
      [history(), EditorView.lineWrapping, drawSelection(), highlightActiveLine(), highlightSpecialChars(), bracketMatching(), lintGutter()],
      [EditorState.tabSize.of(8), indentUnit.of(" ".repeat(language === "slx" ? 4 : 8))],
      // Enter ends a line, unless a completion has been chosen.
      language ? [highlighting(language), autocompletion({ selectOnOpen: false, icons: false }), this.client.plugin(`file:///${encodeURIComponent(file)}`, language)] : [],
      keymap.of([...keys, ...usual, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      EditorView.contentAttributes.of({ "aria-label": `The text of ${file}. Escape and then Tab leaves it` }),
      EditorView.updateListener.of((update) => this.heed(update)),
    ];
    return EditorState.create({ doc: this.work.files[file], extensions });
  }

  /** @param {Work} work */
  open(work, file = work.main) {
    [this.work, this.file] = [work, ""];
    this.states.clear();
    this.show(file);
  }

  /** @param {string} file */
  show(file) {
    if (file === this.file || !Object.hasOwn(this.work.files, file)) return;
    if (Object.hasOwn(this.work.files, this.file)) this.states.set(this.file, this.view.state);
    this.file = file;
    this.view.setState(EditorState.create());
    this.refresh();
    this.view.setState(this.states.get(file) ?? this.stateFor(file));
    this.states.delete(file);
    this.listProblems();
    document.dispatchEvent(new Event("file"));
  }

  /**
   * @param {string} file
   * @param {number} line
   */
  goTo(file, line) {
    this.show(file);
    if (file !== this.file || line > this.view.state.doc.lines) return;
    const { from, text } = this.view.state.doc.line(line);
    this.view.dispatch({ selection: { anchor: from + text.length - text.trimStart().length }, scrollIntoView: true });
    this.view.focus();
  }

  /** @returns {[file: string, line: number][]} */
  breakpoints() {
    /** @type {[string, EditorState][]} */
    const all = [...this.states, [this.file, this.view.state]];
    return all.flatMap(([file, state]) => breakpointLines(state).map((line) => /** @type {[string, number]} */ ([file, line])));
  }

  /**
   * @param {[file: string, line: number] | null} place
   * @param {[file: string, line: number][]} breakpoints
   */
  mark(place, breakpoints) {
    if (place) this.show(place[0]);
    /** @type {(file: string) => import("@codemirror/state").StateEffect<unknown>[]} */
    const effects = (file) => [setBreakpoints.of(breakpoints.filter((own) => own[0] === file).map((own) => own[1])), setCurrentLine.of(place?.[0] === file ? place[1] : null)];
    this.states.forEach((state, file) => this.states.set(file, state.update({ effects: effects(file) }).state));
    const { doc } = this.view.state;
    const scroll = place?.[0] === this.file && place[1] <= doc.lines ? [EditorView.scrollIntoView(doc.line(place[1]).from, { yMargin: 60 })] : [];
    this.view.dispatch({ effects: [...effects(this.file), ...scroll] });
  }
}
