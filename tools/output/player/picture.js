// The picture of a model at one time: its conveyors, its entities and its blocks.

import { blocksPanel } from "./blocks.js";
import { html, write } from "./elements.js";
import { floorPanel } from "./floor.js";
import { portraitPanel } from "./portrait.js";
import { Moment } from "./state.js";
import { stationsPanel } from "./stations.js";

/** In milliseconds. Changes that come faster are not shown as movement. */
const GLIDE = 220;

export class Picture {
  /** @param {ModelFilm} film */
  constructor(film) {
    this.moment = new Moment(film);
    this.time = 0;
    /** @type {Choice} */
    this.choice = { mover: null, load: null };
    this.lastChange = 0;
    this.isDrawn = false;
    this.floor = floorPanel(film);
    this.panels = [stationsPanel(film.plan), blocksPanel(film.plan)];
    this.portrait = portraitPanel(() => this.choose({ mover: null, load: null }));
    this.clock = html("span", { class: "now" });
    const kinds = [["delayed", "lets time pass"], ["refused", "is refused"], ["asleep", "is put aside"], ["moving", "moves"]];
    const legend = html("span", { class: "legend" }, `Click a ${film.plan.noun}. One that`, ...kinds.map(([kind, words]) => html("span", {}, html("i", { class: `chip ${kind}` }), words)));
    const panels = html("div", { class: "panels" }, ...this.panels.map((panel) => panel.element));
    const scroller = html("div", { class: "scroller" }, html("header", {}, this.clock, legend), this.floor.element, panels);
    this.element = html("div", { class: "picture" }, scroller, this.portrait.element);
    // While it plays, a chip may be gone before the button comes up.
    this.element.addEventListener("pointerdown", (event) => this.heed(event));
    this.element.addEventListener("click", (event) => this.heed(event));
    this.element.addEventListener("keydown", (event) => event.key === "Escape" && this.choose({ mover: null, load: null }));
  }

  /** @param {Event} event */
  heed({ target }) {
    const found = target instanceof Element ? target.closest("[data-mover], [data-load]") : null;
    const [mover, load] = ["data-mover", "data-load"].map((name) => (found?.hasAttribute(name) ? Number(found.getAttribute(name)) : null));
    if (found) this.choose({ mover: load === null ? mover : (this.moment.loads.get(load)?.mover ?? null), load });
  }

  /** @param {Choice} choice */
  choose(choice) {
    [this.choice, this.isDrawn] = [choice, false];
    this.show(this.moment.count, this.time);
  }

  /**
   * @param {number} count The frames that have happened.
   * @param {number} time
   * @param {boolean} glides
   */
  show(count, time, glides = false) {
    const { frames } = this.moment.film;
    if (!glides) this.element.getAnimations({ subtree: true }).forEach((animation) => animation.finish());
    if (count !== this.moment.count || !this.isDrawn) {
      const isSlow = glides && count === this.moment.count + 1 && performance.now() - this.lastChange > GLIDE / 2;
      const before = isSlow && !matchMedia("(prefers-reduced-motion: reduce)").matches ? this.chips() : undefined;
      [this.moment, this.isDrawn, this.lastChange] = [this.moment.after(count), true, performance.now()];
      this.panels.forEach((panel) => panel.show(this.moment, this.choice.mover));
      if (before) this.glideFrom(before);
    }
    this.time = time;
    write(this.clock, `Clock ${time.toFixed(4)}${frames[count]?.[0] === time ? ", before the moves at that time" : ""}`);
    this.floor.show(this.moment, time, this.choice);
    this.portrait.show(this.moment, time, this.choice);
  }

  /** For each panel: every chip, with where it is. */
  chips() {
    return this.panels.map(({ element }) =>
      [...element.querySelectorAll("[data-mover]")].map((chip) => ({ chip, mover: chip.getAttribute("data-mover"), box: chip.getBoundingClientRect() })),
    );
  }

  /** @param {ReturnType<Picture["chips"]>} before */
  glideFrom(before) {
    this.chips().forEach((chips, panel) => {
      for (const { chip, mover, box } of chips) {
        const old = (before[panel].find((own) => own.chip === chip) ?? before[panel].find((own) => own.mover === mover))?.box;
        if (old?.x === box.x && old.y === box.y) continue;
        const from = old ? { translate: `${old.x - box.x}px ${old.y - box.y}px`, offset: 0 } : { opacity: 0, offset: 0 };
        chip.animate([from], { duration: GLIDE, easing: "ease-out" });
      }
    });
  }
}
