// The clock of a player: its button, slider and speed, and the keys and the address that move it.

/**
 * @typedef {object} Reel
 * @property {number} start
 * @property {number} end
 * @property {number} speed The film's time in one second.
 * @property {[number, number][]} [jumps] Stretches that playing skips.
 * @property {(time: number, isPlaying: boolean) => void} draw
 * @property {Record<string, () => void>} keys More keys, and what they do.
 * @property {boolean} ownsPage It takes the keys of the whole page, obeys `#t=`, and plays at once.
 */

const CONTROLS = `
<button id="play" title="Space">Play</button>
<input id="time" type="range" step="any" aria-label="Time" title="Left and right arrows, Home and End">
<output id="clock" aria-live="off"></output>
<label title="The model's time that passes in one second">Speed <input id="speed" type="number" min="0" step="any"></label>`;

export class Transport {
  /**
   * The controls go to the front of the bar. Nothing is drawn before `begin`.
   * @param {HTMLElement} bar
   * @param {Reel} reel
   */
  constructor(bar, reel) {
    bar.classList.add("transport");
    bar.insertAdjacentHTML("afterbegin", CONTROLS);
    this.bar = bar;
    this.reel = reel;
    this.time = reel.start;
    this.isPlaying = false;
    this.lastFrame = 0;
    this.request = 0;
    /** The last that was above 0. */
    this.speed = reel.speed || 1;
    this.button = /** @type {HTMLButtonElement} */ (bar.querySelector("#play"));
    this.slider = /** @type {HTMLInputElement} */ (bar.querySelector("#time"));
    this.clock = /** @type {HTMLOutputElement} */ (bar.querySelector("#clock"));
    this.field = /** @type {HTMLInputElement} */ (bar.querySelector("#speed"));
    [this.slider.min, this.slider.max] = [String(reel.start), String(reel.end)];
    this.field.valueAsNumber = reel.speed;
    this.button.onclick = () => this.setPlaying(!this.isPlaying);
    this.slider.oninput = () => this.seek(this.slider.valueAsNumber);
    this.field.oninput = () => this.heedSpeed();
  }

  begin() {
    const listener = /** @type {HTMLElement} */ (this.reel.ownsPage ? document.documentElement : this.bar.parentElement);
    listener.addEventListener("keydown", (event) => this.press(event));
    // Firefox presses the button that has the focus when Space comes up.
    listener.addEventListener("keyup", (event) => event.key === " " && this.actionFor(event) && event.preventDefault());
    this.seek(this.time);
    if (!this.reel.ownsPage) return;
    window.addEventListener("hashchange", () => this.obeyAddress());
    if (!this.obeyAddress() && !matchMedia("(prefers-reduced-motion: reduce)").matches) this.setPlaying(true);
  }

  /** One that ends in #t=120 pauses at that time. */
  obeyAddress() {
    const asked = Number(new URLSearchParams(location.hash.slice(1)).get("t") ?? NaN);
    if (Number.isNaN(asked)) return false;
    this.setPlaying(false);
    this.seek(asked);
    return true;
  }

  /** @param {number} wanted */
  seek(wanted) {
    const { start, end } = this.reel;
    // The slider keeps fewer digits than the film.
    this.time = wanted >= end - 1e-13 * end ? end : Math.max(wanted, start);
    this.slider.valueAsNumber = this.time;
    this.clock.value = `${this.time.toFixed(2)} / ${end.toFixed(2)}`;
    this.reel.draw(this.time, this.isPlaying);
  }

  /** @param {number} speed */
  setSpeed(speed) {
    this.field.valueAsNumber = speed;
    this.heedSpeed();
  }

  heedSpeed() {
    if (this.field.valueAsNumber > 0) this.speed = this.field.valueAsNumber;
    else this.setPlaying(false);
  }

  /** @param {boolean} isPlaying */
  setPlaying(isPlaying) {
    cancelAnimationFrame(this.request);
    if (isPlaying && this.time >= this.reel.end) this.seek(this.reel.start);
    if (isPlaying && !(this.field.valueAsNumber > 0)) this.field.valueAsNumber = this.speed;
    [this.isPlaying, this.lastFrame] = [isPlaying, performance.now()];
    this.button.textContent = isPlaying ? "Pause" : "Play";
    if (isPlaying) this.request = requestAnimationFrame(() => this.tick());
    else this.reel.draw(this.time, false);
  }

  tick() {
    this.request = requestAnimationFrame(() => this.tick());
    const now = performance.now();
    const time = this.time + (Math.min(now - this.lastFrame, 250) / 1000) * this.speed;
    this.lastFrame = now;
    this.seek((this.reel.jumps ?? []).reduce((at, [from, to]) => (at >= from && at < to ? to : at), time));
    if (this.time >= this.reel.end) this.setPlaying(false);
  }

  /**
   * A field and a menu keep their own keys.
   * @param {KeyboardEvent} event
   */
  actionFor({ key, target, ctrlKey, metaKey, altKey }) {
    /** @type {Record<string, () => void>} */
    const actions = {
      " ": () => this.setPlaying(!this.isPlaying),
      ArrowLeft: () => this.seek(this.time - this.speed),
      ArrowRight: () => this.seek(this.time + this.speed),
      Home: () => this.seek(this.reel.start),
      End: () => this.seek(this.reel.end),
      ...this.reel.keys,
    };
    const isTaken = target instanceof HTMLSelectElement || (target === this.field && key !== " ");
    return isTaken || ctrlKey || metaKey || altKey ? undefined : actions[key];
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const action = this.actionFor(event);
    if (action) event.preventDefault();
    action?.();
  }
}
