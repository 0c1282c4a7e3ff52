// How things stand after some of a film's frames.

export class Moment {
  /** @param {ModelFilm} film */
  constructor(film) {
    this.film = film;
    /** How many frames have been applied. */
    this.count = 0;
    /** @type {[current: number, total: number][]} From block 1. */
    this.counts = film.plan.blocks.map(() => [0, 0]);
    /** @type {Map<number, MoverState>} In the order of their coming to where they are. */
    this.movers = new Map();
    /** @type {StationState[]} */
    this.stations = film.plan.stations.map(() => ({ contents: 0, capacity: null, isAvailable: true, lists: [[], [], []] }));
    /** @type {{ speed: number, sensed: boolean[] }[]} */
    this.belts = film.plan.belts.map(() => ({ speed: 0, sensed: [] }));
    /** @type {Map<number, LoadState>} */
    this.loads = new Map();
  }

  /**
   * This one brought forward, or a new one if that is earlier.
   * @param {number} count
   * @returns {Moment}
   */
  after(count) {
    if (count < this.count) return new Moment(this.film).after(count);
    for (; this.count < count; this.count++) {
      const [time, changes] = this.film.frames[this.count];
      for (const change of changes) this.apply(change, time);
    }
    return this;
  }

  /**
   * @param {Change} change
   * @param {number} time
   */
  apply({ count, stand, portrait, gone, level, line, belt, load, motion, off }, time) {
    if (count) this.counts[count[0] - 1] = [count[1], count[2]];
    else if (stand) {
      const old = this.movers.get(stand[0]);
      if (old?.stand[0] !== stand[1][0]) this.movers.delete(stand[0]);
      this.movers.set(stand[0], { name: null, values: [], ...old, stand: stand[1] });
    } else if (portrait) Object.assign(this.movers.get(portrait[0]) ?? {}, { name: portrait[1], values: portrait[2] });
    else if (gone !== undefined) this.movers.delete(gone);
    else if (level) Object.assign(this.stations[level[0]], { contents: level[1], capacity: level[2], isAvailable: level[3] });
    else if (line) {
      const list = this.stations[line[0]].lists[line[1]];
      for (const index of line[2].toReversed()) list.splice(index, 1);
      for (const [index, number] of line[3]) list.splice(index, 0, number);
    } else if (belt) this.belts[belt[0]] = { speed: belt[1], sensed: belt[2] };
    else if (load) {
      const [number, on, carried, kind, mover, length, leading] = load;
      this.loads.set(number, { belt: on, carried, kind, mover, length, leading, since: time, position: 0, speed: 0 });
    } else if (motion) Object.assign(this.loads.get(motion[0]) ?? {}, { since: time, position: motion[1], speed: motion[2] });
    else if (off !== undefined) this.loads.delete(off);
  }

  /**
   * @param {LoadState} load
   * @param {number} time
   */
  positionOf({ belt, since, position, speed }, time) {
    const { length, isCircular } = this.film.plan.belts[belt];
    const reached = position + speed * (time - since);
    return isCircular ? reached % length : reached;
  }

  /** The numbers of the pucks at each block or statement. */
  byPlace() {
    /** @type {Map<number, number[]>} */
    const places = new Map();
    for (const [number, { stand }] of this.movers) {
      if (!places.has(stand[0])) places.set(stand[0], []);
      places.get(stand[0])?.push(number);
    }
    return places;
  }
}
