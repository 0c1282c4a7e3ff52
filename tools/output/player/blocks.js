// Where the pucks are: a block diagram or, for a language without blocks, the statements at which any stand.

import { Chips, html, svg, write } from "./elements.js";

/** @type {(plan: Plan, block: number) => string} */
export const blockName = ({ blocks }, block) => blocks[block - 1]?.label || `block ${block}`;

/**
 * @param {Plan} plan
 * @param {number} number
 */
function blockRow(plan, number) {
  const { label, text, comment, goesOn, exits } = plan.blocks[number - 1];
  const [chips, current, total] = [new Chips(plan.noun, 4), html("span", { class: "current" }), html("span", { class: "total" })];
  const jumps = exits.length > 0 && html("span", { class: "jump" }, `→ ${exits.slice(0, 4).map((exit) => blockName(plan, exit)).join(", ")}${exits.length > 4 ? ", …" : ""}`);
  const code = html("span", { class: "code", title: `${text}  ${comment}`.trim() }, label && html("b", {}, `${label} `), text);
  const words = html("span", { class: "words" }, code, (comment || jumps) && html("span", { class: "comment", title: comment }, jumps, comment));
  const element = html("li", { class: goesOn ? "block onward" : "block", "data-block": number }, html("span", { class: "number" }, number), words, chips.element, current, total);
  return { element, chips, current, total };
}

/**
 * The arrows for the jumps within one segment. They are drawn where the rows have come to lie.
 * @param {Plan} plan
 * @param {HTMLElement} list
 */
function drawJumps(plan, list) {
  const rows = new Map([...list.querySelectorAll("li.block")].map((row) => [Number(row.getAttribute("data-block")), /** @type {HTMLElement} */ (row)]));
  const jumps = [...rows.keys()].flatMap((from) => plan.blocks[from - 1].exits.filter((to) => rows.has(to)).map((to) => [from, to]));
  jumps.sort((one, other) => Math.abs(one[0] - one[1]) - Math.abs(other[0] - other[1]));
  /** @type {number[][][]} */
  const lanes = [[], [], [], []];
  const ways = jumps.map(([from, to]) => {
    const span = [Math.min(from, to), Math.max(from, to)];
    const lane = Math.max(0, lanes.findIndex((taken) => taken.every((other) => other[1] < span[0] || other[0] > span[1])));
    lanes[lane].push(span);
    const [start, end] = [[from, 0.7], [to, 0.3]].map(([block, share]) => (rows.get(block)?.offsetTop ?? 0) + share * (rows.get(block)?.offsetHeight ?? 0));
    return svg("path", { d: `M24 ${start}H${15 - 4.5 * lane}V${end}H23m-5 -3.5l5 3.5l-5 3.5` });
  });
  list.querySelector("svg")?.remove();
  list.append(svg("svg", { class: "jumps", "aria-hidden": "true" }, ...ways));
}

/** @param {Plan} plan */
function diagram(plan) {
  const rows = plan.blocks.map((_, index) => blockRow(plan, index + 1));
  const element = html("div", { class: "segments" });
  const sizes = new ResizeObserver((entries) => entries.forEach((entry) => drawJumps(plan, /** @type {HTMLElement} */ (entry.target))));
  let list = html("ol");
  plan.blocks.forEach(({ isSource, heading }, index) => {
    if (index === 0 || isSource) {
      const now = html("span", { class: "current", title: `The ${plan.noun}s that are in the block now` }, "now");
      const total = html("span", { class: "total", title: `The ${plan.noun}s that have entered the block so far` }, "so far");
      list = html("ol", {}, html("li", { class: "columns" }, html("span", { class: "words" }, heading), now, total));
      element.append(list);
      sizes.observe(list);
    } else if (heading) list.append(html("li", { class: "heading" }, heading));
    list.append(rows[index].element);
  });
  /** @type {(moment: import("./state.js").Moment, chosen: number | null) => void} */
  const show = (moment, chosen) => {
    const places = moment.byPlace();
    rows.forEach((row, index) => {
      write(row.current, String(moment.counts[index][0] || ""));
      write(row.total, String(moment.counts[index][1]));
      row.chips.show(places.get(index + 1) ?? [], moment.movers, chosen);
    });
  };
  return { element, show };
}

/** @param {Plan} plan */
function statements(plan) {
  const isOneFile = new Set(plan.statements.map((own) => own.file)).size === 1;
  const rows = plan.statements.map(({ file, line, text }) => {
    const [chips, current] = [new Chips(plan.noun, 4), html("span", { class: "current" })];
    const words = html("span", { class: "words" }, html("span", { class: "code", title: text }, text), !isOneFile && html("span", { class: "comment" }, file));
    return { file, line, chips, current, element: html("li", { class: "block" }, html("span", { class: "number" }, line), words, chips.element, current) };
  });
  const sorted = rows.toSorted((one, other) => one.file.localeCompare(other.file) || one.line - other.line);
  const element = html("div", { class: "segments" }, html("ol", { class: "statements" }, ...sorted.map((row) => row.element)));
  /** @type {(moment: import("./state.js").Moment, chosen: number | null) => void} */
  const show = (moment, chosen) => {
    const places = moment.byPlace();
    rows.forEach((row, index) => {
      write(row.current, String(places.get(index)?.length ?? ""));
      row.chips.show(places.get(index) ?? [], moment.movers, chosen);
    });
  };
  return { element, show };
}

/** @param {Plan} plan */
export function blocksPanel(plan) {
  const hasBlocks = plan.blocks.length > 0;
  const { element, show } = hasBlocks ? diagram(plan) : statements(plan);
  const [heading, note] = hasBlocks
    ? ["Blocks", `how many ${plan.noun}s are in each now, and how many have entered it so far`]
    : ["Statements", `the lines at which ${plan.noun}s wait, and how many are there now`];
  return { element: html("section", { class: "places", "aria-label": heading }, html("h2", {}, heading, html("small", {}, note)), element), show };
}
