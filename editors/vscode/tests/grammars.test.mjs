// The grammars, through the same engine as Visual Studio Code's.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (path) => readFileSync(new URL(path, import.meta.url));
await oniguruma.loadWASM(read("../node_modules/vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => JSON.parse(read(`../syntaxes/${scope.split(".")[1]}.tmLanguage.json`)),
});

// The text with each coloured piece as <kind:text>.
async function marked(language, text) {
  const grammar = await registry.loadGrammar(`source.${language}`);
  let state = textmate.INITIAL;
  const mark = (line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const piece = ({ startIndex, endIndex, scopes }) => {
      const part = line.slice(startIndex, endIndex);
      return scopes.length > 1 ? `<${scopes.at(-1).split(".")[0]}:${part}>` : part;
    };
    return tokens.map(piece).join("").replaceAll("><comment:", "");
  };
  return text.split("\n").map(mark).join("\n");
}

const CASES = [
  ["gpss", "* SEIZE в цехе", "<comment:* SEIZE в цехе>"],
  ["gpss", "  GENERATE 18,6  then SEIZE", "  <keyword:GENERATE> <constant:18>,<constant:6>  <comment:then SEIZE>"],
  ["gpss", "NEXT\tseize JOE2", "<entity:NEXT>\t<keyword:seize> JOE2"],
  ["gpss", " LOAD SEIZE TRUCK", " <entity:LOAD> <keyword:SEIZE> TRUCK"],
  ["gpss", " LOOP CVR_CONVEYOR L", " <entity:LOOP> <keyword:CVR_CONVEYOR> L"],
  ["gpss", "  QUEUE QUEUE", "  <keyword:QUEUE> QUEUE"],
  ["gpss", " TEST GE Q$L,&N", " <keyword:TEST> <keyword:GE> <support:Q>$L,<variable:&N>"],
  ["gpss", " BLET &S='a b' why", " <keyword:BLET> <variable:&S>=<string:'a b'> <comment:why>"],
  ["gpss", " ADVANCE (P1 + 2);why", " <keyword:ADVANCE> (P1 + <constant:2>)<comment:;why>"],
  ["gpss", "Cost VARIABLE P1 # 2 ; why", "<entity:Cost> <keyword:VARIABLE> P1 # <constant:2> <comment:; why>"],
  [
    "gpss",
    "PROCEDURE F() BEGIN\nx = 1; RETURN x;\nEND;\n SEIZE A ; why",
    "<storage:PROCEDURE> <entity:F>() <keyword:BEGIN>\nx = <constant:1>; <keyword:RETURN> x;\n<keyword:END>;\n <keyword:SEIZE> A <comment:; why>",
  ],
  ["slx", "import <h7> // why", "<keyword:import> <string:<h7>> <comment:// why>"],
  ["slx", "procedure f(int n2)", "<storage:procedure> <entity:f>(<storage:int> n2)"],
  ["slx", 'print "a \\" // b"; /* if\n*/ advance 1.5;', '<keyword:print> <string:"a \\" // b">; <comment:/* if>\n<comment:*/> <keyword:advance> <constant:1.5>;'],
];

for (const [language, text, wanted] of CASES) {
  test(`${language}: ${text}`, async () => assert.equal(await marked(language, text), wanted));
}

test("each operation in the manual's tables is a keyword", async () => {
  const pages = ["reference/blocks", "reference/statements", "world-reference"];
  const tables = pages.flatMap((page) => read(`../../../docs/${page}.md`).toString().split("\n\n"));
  const rows = tables.filter((table) => /^\| (operation|block|command) \|/.test(table)).join("\n");
  const names = [...rows.matchAll(/^\| `([A-Z]{2,})`/gm)].map((found) => found[1]);
  assert.ok(names.length > 150);
  for (const name of names) {
    assert.equal(await marked("gpss", `  ${name}`), `  <keyword:${name}>`);
  }
});
