// Looks up how things stand at one time.

import { along, apart, bearing, between, countUpTo } from "./paths.js";

/** @type {[string, Film]} */
export const [title, film] = JSON.parse(document.getElementById("film")?.textContent ?? "");
export const { layout } = film;

/**
 * The last change up to that time.
 * @template {[number, ...unknown[]] | { time: number }} T
 * @param {T[]} changes
 * @param {number} time
 * @returns {T | undefined}
 */
export function latest(changes, time) {
  return changes[countUpTo(changes, time, (change) => (Array.isArray(change) ? change[0] : change.time)) - 1];
}

/**
 * Where the rear guide point is.
 * @param {Rear} rear
 * @param {Path} path
 * @param {number} distance
 * @returns {Point}
 */
function rearPoint({ wheelbase, path: own, isPulled }, path, distance) {
  const [front] = along(path, distance);
  let [best] = along(path, distance - (isPulled ? 5 : 1) * wheelbase);
  if (isPulled) {
    for (let step = 39; step >= 0; step--) {
      const [hitch] = along(path, distance - (step * wheelbase) / 10);
      best = between(hitch, best, wheelbase / (apart(hitch, best) || 1));
    }
    return best;
  }
  // Of the points of its path that are a wheelbase away, it is the one nearest to the track.
  const [guess, { points }] = [best, own === null ? path : layout.paths[own]];
  let least = Infinity;
  for (let index = 1; index < points.length; index++) {
    const [from, to] = [points[index - 1][1], points[index][1]];
    const length = apart(from, to);
    const foot = ((front[0] - from[0]) * (to[0] - from[0]) + (front[1] - from[1]) * (to[1] - from[1])) / length;
    const reach = Math.sqrt(wheelbase ** 2 - apart(from, front) ** 2 + foot ** 2);
    for (const way of [foot - reach, foot + reach].filter((way) => way >= 0 && way <= length)) {
      const point = between(from, to, way / length);
      if (apart(point, guess) < least) [best, least] = [point, apart(point, guess)];
    }
  }
  return least < wheelbase ? best : guess;
}

/**
 * How far a convoy has come.
 * @param {number} track
 * @param {number} time
 */
function reading(track, time) {
  const [since, distance, speed] = latest(film.tracks[track], time) ?? film.tracks[track][0];
  return distance + speed * (time - since);
}

/**
 * @param {Actor} actor
 * @param {number} time
 * @returns {Pose | undefined}
 */
function poseOf(actor, time) {
  const [motion, look] = [latest(actor.motions, time), latest(actor.looks, time)];
  if (!motion || !look) return undefined;
  const elapsed = time - motion[0];
  /** @type {Point} */
  let at;
  let heading;
  if (typeof motion[1] === "number") {
    const [, number, from, pace] = /** @type {Along} */ (motion);
    const [path, distance] = [layout.paths[number], from + (Array.isArray(pace) ? reading(pace[0], time) : pace * elapsed)];
    // A wagon that has yet to come on to its path.
    if (distance < -1e-6 && !path.isCircular) return undefined;
    [at, heading] = along(path, distance);
    if (look.rear) heading = bearing(rearPoint(look.rear, path, distance), at);
  } else {
    const [, from, velocity, facing] = /** @type {Free} */ (motion);
    [at, heading] = [[from[0] + velocity[0] * elapsed, from[1] + velocity[1] * elapsed], facing];
  }
  const [since, angle, rate] = latest(actor.spins ?? [], time) ?? [0, 0, 0];
  return { actor, look, at, angle: (look.heading ?? heading) + angle + rate * (time - since) };
}

/**
 * The objects that can be seen.
 * @param {number} time
 * @returns {Pose[]}
 */
export function posesAt(time) {
  const born = film.actors.slice(0, countUpTo(film.actors, time, (actor) => actor.looks[0].time));
  return born.filter((actor) => actor.gone === null || time < actor.gone).flatMap((actor) => poseOf(actor, time) ?? []);
}

/**
 * The box round all that is drawn, and round where objects go.
 * @returns {Sides}
 */
export function extent() {
  const { lines, texts, messages } = layout.drawing;
  const displays = [...layout.bars, ...layout.plots.map((plot) => plot.frame)];
  const points = [
    ...lines.flatMap((line) => line[1]),
    ...[...texts, ...messages.filter((_, index) => film.messages[index].length > 0)].map((text) => text.at),
    ...displays.flatMap(({ bounds }) => [[bounds[0], bounds[2]], [bounds[1], bounds[3]]]),
    ...film.actors.flatMap((actor) => actor.motions.flatMap(([, at]) => (Array.isArray(at) ? [at] : []))),
  ];
  /** @type {(axis: number, choose: (one: number, other: number) => number) => number} */
  const most = (axis, choose) => points.reduce((found, point) => choose(found, point[axis]), points[0]?.[axis] ?? 0);
  return [most(0, Math.min) - 1, most(0, Math.max) + 1, most(1, Math.min) - 1, most(1, Math.max) + 1];
}
