// Searching and geometry, for every player.

/**
 * How many of the items, which are in order of their keys, have a key of at most `most`.
 * @template T
 * @param {T[]} items
 * @param {number} most
 * @param {(item: T) => number} key
 */
export function countUpTo(items, most, key) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (key(items[middle]) <= most) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** @type {(from: Point, to: Point) => number} */
export const bearing = (from, to) => (Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI;

/** @type {(from: Point, to: Point, share: number) => Point} */
export const between = (from, to, share) => [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];

/** @type {(from: Point, to: Point) => number} */
export const apart = (from, to) => Math.hypot(to[0] - from[0], to[1] - from[1]);

/**
 * The point and the heading. Before its start a path goes on straight.
 * @param {Path} path
 * @param {number} distance
 * @returns {[Point, number]}
 */
export function along({ points, length, isCircular }, distance) {
  const at = isCircular ? ((distance % length) + length) % length : Math.min(distance, length);
  const beyond = Math.min(Math.max(countUpTo(points, at, (point) => point[0]), 1), points.length - 1);
  const [[start, from], [end, to]] = [points[beyond - 1], points[beyond]];
  return [between(from, to, end > start ? (at - start) / (end - start) : 1), bearing(from, to)];
}
