// What is known of the puck or the load that has been clicked.

import { decimal, html } from "./elements.js";
import { stateOf } from "./stations.js";

/** @type {(plan: Plan, place: number) => string} */
function placeName({ blocks, statements }, place) {
  if (blocks.length === 0) return `line ${statements[place].line}, ${statements[place].text}`;
  return `block ${place}, ${blocks[place - 1]?.text ?? "which is not there"}`;
}

/**
 * @param {Plan} plan
 * @param {Stand} stand
 */
function doing(plan, [place, next, state, until]) {
  const hasBlocks = plan.blocks.length > 0;
  const [here, onward] = [placeName(plan, place), placeName(plan, hasBlocks ? next : place)];
  const word = hasBlocks ? "in" : "at";
  return {
    moving: `It is moving, and is about to try ${onward}`,
    ready: `It is ready, and will try ${onward} in its turn`,
    delayed: `It stays ${word} ${here} until ${decimal(until ?? 0)}`,
    refused: hasBlocks ? `It waits to be let into ${onward}` : `It waits at ${here}`,
    interrupted: `It is interrupted ${word} ${here}`,
    asleep: `It waits ${word} ${here} for another ${plan.noun} to send it on`,
  }[state];
}

/**
 * A line for each entity that it is in, has or awaits.
 * @param {import("./state.js").Moment} moment
 * @param {number} number
 */
function relations({ film: { plan }, stations }, number) {
  return stations.flatMap((station, index) => {
    const [kind, name] = plan.stations[index];
    const [member, waiter, loser] = station.lists.map((list) => list.indexOf(number) + 1);
    const holders = station.lists[0].slice(0, 5).join(", ") + (station.lists[0].length > 5 ? ", …" : "");
    const held = holders && `, held by ${plan.noun}${station.lists[0].length > 1 ? "s" : ""} ${holders}`;
    const isLine = kind === "queue" || kind === "chain";
    return [
      member > 0 && (isLine ? `It is number ${member} of ${station.lists[0].length} in ${kind} ${name}` : `It has ${kind === "storage" ? "a share of " : ""}${kind} ${name}`),
      waiter > 0 && `It waits for ${kind} ${name}: ${stateOf(kind, station)}${held}`,
      loser > 0 && `It has been preempted at ${kind} ${name}${held}`,
    ].flatMap((line) => line || []);
  });
}

/**
 * @param {import("./state.js").Moment} moment
 * @param {number} time
 * @param {Choice} choice
 * @returns {{ title: string, lines: string[], values: [string, string][] } | undefined}
 */
function portray(moment, time, { mover: number, load: chosen }) {
  const { plan } = moment.film;
  const mover = number === null ? undefined : moment.movers.get(number);
  const loads = [...moment.loads].filter(([own, load]) => own === chosen || (number !== null && load.mover === number)).map((entry) => entry[1]);
  const rides = loads.map((load) => `It is a ${load.kind} at ${moment.positionOf(load, time).toFixed(2)} on conveyor ${plan.belts[load.belt].name}, and ${load.speed ? `moves at ${decimal(load.speed)}` : "stands"}`);
  if (number === null || !mover) return loads[0] && { title: loads[0].carried, lines: rides, values: [] };
  return { title: mover.name ?? `${plan.noun} ${number}`, lines: [doing(plan, mover.stand), ...relations(moment, number), ...rides], values: mover.values };
}

/** @param {() => void} close */
export function portraitPanel(close) {
  const [heading, body, button] = [html("h2"), html("div"), html("button", { class: "close", "aria-label": "Close" }, "×")];
  const element = html("aside", { class: "portrait", hidden: "" }, button, heading, body);
  button.onclick = close;
  let shown = "";
  /** @type {(moment: import("./state.js").Moment, time: number, choice: Choice) => void} */
  const show = (moment, time, choice) => {
    const found = portray(moment, time, choice);
    element.hidden = !found;
    if (!found || shown === JSON.stringify(found)) return;
    [shown, heading.textContent] = [JSON.stringify(found), found.title];
    const values = found.values.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]);
    body.replaceChildren(...found.lines.map((line) => html("p", {}, line)), html("dl", {}, ...values));
  };
  return { element, show };
}
