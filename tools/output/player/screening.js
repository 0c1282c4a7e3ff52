// Plays a film of a model: the picture, under the controls of its clock.

import { countUpTo } from "../../../outside/proof/player/paths.js";
import { Transport } from "../../../outside/proof/player/transport.js";
import { html } from "./elements.js";
import { Picture } from "./picture.js";

/**
 * About two things happen in a second, but no load takes more than half a minute over a conveyor.
 * @param {ModelFilm} film
 */
function firstSpeed({ plan, frames }) {
  const pace = (2 * (frames.at(-1)?.[0] || 1)) / Math.max(1, frames.length);
  const speeds = frames.slice(0, 50).flatMap((frame) => frame[1].flatMap(({ belt }) => (belt?.[1] ? [plan.belts[belt[0]].length / belt[1] / 30] : [])));
  return Number(Math.max(pace, ...speeds).toPrecision(2));
}

/**
 * @param {HTMLElement} parent
 * @param {ModelFilm} film
 * @param {boolean} ownsPage
 */
export function screenFilm(parent, film, ownsPage) {
  const { frames } = film;
  const [picture, end] = [new Picture(film), frames.at(-1)?.[0] ?? 0];
  const [back, forth] = [html("button", { title: "The moves before (P)" }, "Previous"), html("button", { title: "The next moves (N)" }, "Next")];
  const bar = html("div", {}, back, forth);
  const cut = film.cut && html("p", { class: "cut" }, `This film stops at clock ${end.toFixed(2)}: ${film.cut}.`);
  parent.append(html("div", { class: "screening", tabindex: -1 }, bar, cut, picture.element));

  /** @param {number} index Just after that frame. */
  const stopAt = (index) => {
    transport.setPlaying(false);
    const time = frames[Math.min(Math.max(index, 0), frames.length - 1)]?.[0] ?? 0;
    transport.seek(time * (1 + Number.EPSILON));
  };
  [back.onclick, forth.onclick] = [() => stopAt(picture.moment.count - 2), () => stopAt(picture.moment.count)];
  const transport = new Transport(bar, {
    start: 0,
    end,
    speed: firstSpeed(film),
    // As `until` does in the REPL, it stops in front of the moves at that very time.
    draw: (time, isPlaying) => picture.show(time >= end ? frames.length : countUpTo(frames, time * (1 - Number.EPSILON / 2), (frame) => frame[0]), time, isPlaying),
    keys: { n: () => forth.click(), p: () => back.click(), "+": () => picture.floor.zoom(1.5), "-": () => picture.floor.zoom(1 / 1.5) },
    ownsPage,
  });
  transport.begin();
  return { picture, transport };
}
