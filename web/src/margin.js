// What the debugger shows in the editor: breakpoints in the margin, and the current line.

import { RangeSet, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, gutter, keymap, lineNumbers } from "@codemirror/view";
import { html } from "../../tools/output/player/elements.js";

/** @typedef {import("@codemirror/state").EditorState} EditorState */

/** @type {import("@codemirror/state").StateEffectType<number[]>} */
export const setBreakpoints = StateEffect.define();
/** @type {import("@codemirror/state").StateEffectType<number | null>} */
export const setCurrentLine = StateEffect.define();

const dot = new (class extends GutterMarker {
  toDOM = () => html("span", { class: "breakpoint", title: "Breakpoint" });
})();

/** @type {StateField<RangeSet<GutterMarker>>} */
const breakpoints = StateField.define({
  create: () => RangeSet.empty,
  update(old, { changes, effects, newDoc }) {
    const lines = effects.findLast((effect) => effect.is(setBreakpoints))?.value;
    if (!lines) return old.map(changes);
    const known = /** @type {number[]} */ (lines).filter((line) => line <= newDoc.lines);
    return RangeSet.of(known.map((line) => dot.range(newDoc.line(line).from)), true);
  },
});

/** @type {StateField<import("@codemirror/view").DecorationSet>} */
const currentLine = StateField.define({
  create: () => Decoration.none,
  update(old, { effects, newDoc, docChanged }) {
    const effect = effects.findLast((own) => own.is(setCurrentLine));
    if (!effect) return docChanged ? Decoration.none : old;
    const isThere = effect.value !== null && effect.value <= newDoc.lines;
    return Decoration.set(isThere ? Decoration.line({ class: "current-line" }).range(newDoc.line(effect.value).from) : []);
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** @param {EditorState} state */
export function breakpointLines(state) {
  const lines = new Set();
  state.field(breakpoints).between(0, state.doc.length, (from) => void lines.add(state.doc.lineAt(from).number));
  return /** @type {number[]} */ ([...lines]);
}

/** @param {(line: number, isSet: boolean) => void} onToggle */
export function margin(onToggle) {
  /** @type {(view: EditorView, line: { from: number }) => boolean} */
  const toggle = (view, { from }) => {
    const [line, lines] = [view.state.doc.lineAt(from).number, breakpointLines(view.state)];
    const isSet = !lines.includes(line);
    view.dispatch({ effects: setBreakpoints.of(isSet ? [...lines, line] : lines.filter((other) => other !== line)) });
    onToggle(line, isSet);
    return true;
  };
  const domEventHandlers = { mousedown: toggle };
  return [
    breakpoints,
    currentLine,
    gutter({ class: "breakpoints", markers: (view) => view.state.field(breakpoints), renderEmptyElements: true, domEventHandlers }),
    lineNumbers({ domEventHandlers }),
    keymap.of([{ key: "F9", run: (view) => toggle(view, view.state.selection.main) }]),
  ];
}
