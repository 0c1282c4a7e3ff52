// Colours for the three languages. Their words are those of the grammars for Visual Studio Code.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { clike } from "@codemirror/legacy-modes/mode/clike";
import { tags } from "@lezer/highlight";
import gpssGrammar from "../../editors/vscode/syntaxes/gpss.tmLanguage.json";
import slxGrammar from "../../editors/vscode/syntaxes/slx.tmLanguage.json";

/** @type {(pattern: string) => RegExp} */
const asRegExp = (pattern) => new RegExp(pattern.replace("(?i)", ""), "di");
const { statement, expression, procedure } = gpssGrammar.repository;
const [STATEMENT, EXPRESSION, PROCEDURE] = [statement, expression, procedure].map((rule) => asRegExp(rule.begin));
const PLUS_WORD = /(PROCEDURE|EXPERIMENT|BEGIN|END|IF|THEN|ELSE|WHILE|DO|GOTO|RETURN|TEMPORARY|MATRIX)\b/i;

/**
 * `marks` are the label and the operation of the line, by where they begin. In a statement, a blank
 * outside parentheses ends the operands, and what follows is a comment.
 * @typedef {{ marks: Map<number, [end: number, style: string]>, operandsFrom: number, depth: number, blocks: number | null }} Reading
 */

/** @type {StreamLanguage<Reading>} */
const gpss = StreamLanguage.define({
  name: "gpss",
  languageData: { commentTokens: { line: "*" }, wordChars: "&" },
  startState: () => /** @type {Reading} */ ({ marks: new Map(), operandsFrom: Infinity, depth: 0, blocks: null }),
  token(stream, state) {
    if (stream.sol()) {
      if (stream.match(/^\s*[*;].*/)) return "comment";
      if (PROCEDURE.test(stream.string)) state.blocks = 0;
      const [free, fixed] = state.blocks === null ? [EXPRESSION, STATEMENT].map((pattern) => pattern.exec(stream.string)) : [];
      const groups = (free ?? fixed)?.indices?.slice(1) ?? [];
      const labels = free ? 1 : 2;
      state.marks = new Map(groups.flatMap((span, index) => (span ? [[span[0], [span[1], index < labels ? "labelName" : "keyword"]]] : [])));
      [state.operandsFrom, state.depth] = [!free && fixed ? fixed[0].length : Infinity, 0];
    }
    const mark = state.marks.get(stream.pos);
    if (mark) {
      stream.pos = mark[0];
      return mark[1];
    }
    if (state.blocks !== null) {
      const word = stream.match(new RegExp(`^${PLUS_WORD.source}`, "i")) && stream.current().toUpperCase();
      state.blocks += Number(word === "BEGIN") - Number(word === "END");
      if (word === "END" && state.blocks <= 0) state.blocks = null;
      if (word) return "keyword";
      if (stream.match(/^\/\*.*?(\*\/|$)/)) return "comment";
    } else if (stream.match(/^;.*/) || (stream.pos > state.operandsFrom && state.depth <= 0 && stream.match(/^\s.*/))) return "comment";
    if (stream.match(/^"[^"]*"?/) || (!/\w/.test(stream.string[stream.pos - 1] ?? "") && stream.match(/^'[^']*'/))) return "string";
    if (stream.match(/^&\w+/)) return "variableName.special";
    if (stream.match(/^(\d+\.?\d*|\.\d+)/)) return "number";
    if (stream.match(/^[\p{L}\w]+/u)) return null;
    const character = stream.next();
    state.depth += Number(character === "(") - Number(character === ")");
    return null;
  },
});

/** @type {(sample: string) => Record<string, boolean>} */
const slxWords = (sample) => {
  const lists = JSON.stringify(slxGrammar).match(/\((\w+\|)+\w+\)/g) ?? [];
  const words = lists.map((list) => list.slice(1, -1).split("|")).find((list) => list.includes(sample)) ?? [];
  return Object.fromEntries(words.map((word) => [word, true]));
};

const slx = StreamLanguage.define(
  clike({
    name: "slx",
    keywords: Object.assign({ import: true }, ...["advance", "procedure", "constant", "cat"].map(slxWords)),
    types: slxWords("double"),
    atoms: slxWords("NULL"),
  }),
);

const colours = HighlightStyle.define([
  { tag: tags.comment, color: "var(--faint)", fontStyle: "italic" },
  { tag: tags.keyword, color: "var(--mark)", fontWeight: "600" },
  { tag: [tags.labelName, tags.typeName], color: "var(--violet)" },
  { tag: [tags.number, tags.atom], color: "var(--alarm)" },
  { tag: [tags.string, tags.special(tags.variableName)], color: "var(--good)" },
]);

/** @type {(name: string) => "slx" | "gpss" | undefined} */
export const languageOf = (name) => (/\.slx$/i.test(name) ? "slx" : /\.gps$/i.test(name) ? "gpss" : undefined);

/** @type {(language: "slx" | "gpss") => import("@codemirror/state").Extension} */
export const highlighting = (language) => [{ slx, gpss }[language], syntaxHighlighting(colours)];
