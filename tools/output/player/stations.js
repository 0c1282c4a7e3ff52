// The entities: a row for each queue, facility, storage and chain.

import { Chips, html, write } from "./elements.js";

/** @type {[StationKind, string, string][]} */
const KINDS = [
  ["queue", "Queues", "the first to come is on the left"],
  ["facility", "Facilities", "who has each, and who waits"],
  ["storage", "Storages", "who has units, and who waits"],
  ["chain", "User chains", "the front is on the left"],
];

/** @type {(kind: StationKind, state: StationState) => string} */
export const stateOf = (kind, { contents, capacity, isAvailable, lists }) => {
  if (kind === "queue" || kind === "chain") return contents ? `${contents} waiting` : "empty";
  const use = kind === "facility" ? (contents ? "busy" : "idle") : `${contents}${capacity === null ? "" : ` of ${capacity}`} in use`;
  if (!isAvailable) return kind === "facility" ? "unavailable" : `unavailable, ${use}`;
  return contents && lists[2].length ? "preempted" : use;
};

/**
 * @param {Plan} plan
 * @param {number} index
 */
function stationRow({ noun, stations }, index) {
  const [kind, name] = stations[index];
  const isLine = kind === "queue" || kind === "chain";
  const lists = [isLine ? 8 : kind === "storage" ? 5 : 1, kind === "storage" ? 3 : 5, 3].map((most) => new Chips(noun, most));
  const parts = ["", "waiting", "preempted"].map((word, list) => html("span", { class: "part", "data-list": list }, word && html("small", {}, word), lists[list].element));
  const [state, gauge] = [html("span", { class: "state" }), html("span", { class: "gauge" })];
  const title = /^\d+$/.test(name) ? `${kind} ${name}` : name;
  const element = html("li", { "data-station": `${kind} ${name}` }, html("span", { class: "title" }, html("b", { title }, title), state), html("span", { class: "parts" }, ...parts), !isLine && gauge);
  /** @type {(moment: import("./state.js").Moment, chosen: number | null) => void} */
  const show = (moment, chosen) => {
    const own = moment.stations[index];
    write(state, stateOf(kind, own));
    element.classList.toggle("down", !own.isAvailable);
    gauge.style.width = `${Math.min(100, (100 * own.contents) / (own.capacity || (kind === "facility" ? 1 : Infinity)))}%`;
    own.lists.forEach((numbers, list) => {
      parts[list].hidden = numbers.length === 0;
      lists[list].show(numbers, moment.movers, chosen);
    });
  };
  return { element, show };
}

/** @param {Plan} plan */
export function stationsPanel(plan) {
  const order = new Intl.Collator("en", { numeric: true });
  const groups = KINDS.map(([kind, heading, note]) => {
    const own = [...plan.stations.keys()].filter((index) => plan.stations[index][0] === kind);
    own.sort((one, other) => order.compare(plan.stations[one][1], plan.stations[other][1]));
    return { heading, note, rows: own.map((index) => stationRow(plan, index)) };
  }).filter((group) => group.rows.length > 0);
  const element = html("section", { class: "stations", "aria-label": "Entities" });
  for (const { heading, note, rows } of groups) {
    element.append(html("h2", {}, heading, html("small", {}, note)), html("ul", {}, ...rows.map((row) => row.element)));
  }
  element.hidden = groups.length === 0;
  /** @type {(moment: import("./state.js").Moment, chosen: number | null) => void} */
  const show = (moment, chosen) => groups.forEach((group) => group.rows.forEach((row) => row.show(moment, chosen)));
  return { element, show };
}
