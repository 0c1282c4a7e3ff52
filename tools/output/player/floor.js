// The conveyors, their loads and their sensors: on a layout's paths, or on a plan that is made from the model.

import { along, between } from "../../../outside/proof/player/paths.js";
import { decimal, html, svg, write } from "./elements.js";

/** In pixels. */
const [LANE, ROW_HEIGHT, BEND, MARGIN] = [16, 62, 30, 24];

/** @typedef {{ path: Path, row: number, rows: number, left: number, right: number }} Lane */
/** @typedef {{ scenery: SVGElement[], paths: Map<number, Path>, labels: Map<number, Point>, height: number, thickness: number }} Sheet */

/**
 * A line from left to right or, for a loop, an oval that begins at its upper left and runs clockwise.
 * @param {BeltPlan} belt
 * @param {number} scale
 * @param {Point} corner
 * @returns {Path}
 */
function shapeOf({ name, length, isCircular }, scale, [x, y]) {
  const whole = length * scale;
  if (!isCircular) return { name, length: whole, isCircular, points: [[0, [x, y]], [whole, [x + whole, y]]] };
  const radius = Math.min(BEND, whole / 8);
  const straight = whole / 2 - Math.PI * radius;
  /** @type {(from: number, centre: number, turned: number) => [number, Point][]} */
  const bend = (from, centre, turned) =>
    Array.from({ length: 17 }, (_, step) => {
      const angle = (Math.PI * step) / 16;
      return [from + radius * angle, [centre + radius * Math.sin(turned + angle), y + radius - radius * Math.cos(turned + angle)]];
    });
  return { name, length: whole, isCircular, points: [[0, [x, y]], ...bend(straight, x + straight, 0), ...bend(whole / 2 + straight, x, Math.PI)] };
}

/** @type {(path: Path, belt: BeltPlan, position: number) => [Point, number]} */
const pointAt = (path, belt, position) => along(path, (position * path.length) / belt.length);

/**
 * Each goes on from the end of the one that feeds it, or else lies below the point at which it is fed.
 * @param {Plan} plan
 * @param {number[]} own
 * @param {number} scale
 */
function arrange({ belts, transfers }, own, scale) {
  /** @type {Map<number, Lane>} */
  const lanes = new Map();
  const isFed = (/** @type {number} */ index) => transfers.some(([from, to]) => to[0] === index && own.includes(from[0]));
  while (lanes.size < own.length) {
    const feed = transfers.find(([from, to]) => lanes.has(from[0]) && own.includes(to[0]) && !lanes.has(to[0]));
    const left = own.filter((index) => !lanes.has(index));
    const index = feed?.[1][0] ?? left.find((one) => !isFed(one)) ?? left[0];
    const [belt, feeder] = [belts[index], feed && lanes.get(feed[0][0])];
    let [x, row] = [0, Math.max(0, ...[...lanes.values()].map((lane) => lane.row + lane.rows))];
    if (feed && feeder) {
      const source = belts[feed[0][0]];
      const goesOn = !source.isCircular && !belt.isCircular && feed[0][1] > 0.9 * source.length && feed[1][1] < 0.1 * belt.length;
      x = pointAt(feeder.path, source, feed[0][1])[0][0] - pointAt(shapeOf(belt, scale, [0, 0]), belt, feed[1][1])[0][0];
      // A loop runs back under what feeds it, so that the plan stays narrow.
      if (belt.isCircular) x = Math.min(x, Math.max(0, x - (belt.length * scale) / 2));
      [x, row] = goesOn ? [feeder.right + 14, feeder.row] : [x, feeder.row + feeder.rows];
    }
    const xs = shapeOf(belt, scale, [x, 0]).points.map((point) => point[1][0]);
    const lane = { row, rows: belt.isCircular ? 2 : 1, left: Math.min(...xs), right: Math.max(...xs) };
    const reach = (/** @type {Omit<Lane, "path">} */ one, /** @type {number} */ of) => Math.max(one.right, one.left + 7 * belts[of].name.length + 60) + 8;
    const isInTheWay = (/** @type {[number, Lane]} */ [of, other]) =>
      other.row < lane.row + lane.rows && lane.row < other.row + other.rows && other.left < reach(lane, index) && lane.left < reach(other, of);
    while ([...lanes].some(isInTheWay)) lane.row++;
    lanes.set(index, { ...lane, path: shapeOf(belt, scale, [x, ROW_HEIGHT * lane.row + 36]) });
  }
  return lanes;
}

/** @type {(path: Path, change: (point: Point) => Point) => Path} */
const moved = (path, change) => ({ ...path, points: path.points.map(([distance, point]) => [distance, change(point)]) });

/** @type {(points: Point[]) => string} */
const outline = (points) => `M${points.map((point) => point.map((part) => part.toFixed(2)).join(" ")).join("L")}`;

/**
 * @param {Plan} plan
 * @param {number[]} own
 * @param {number} width
 * @returns {Sheet}
 */
function ownSheet(plan, own, width) {
  let [scale, left, lanes] = [width / Math.max(...own.map((index) => plan.belts[index].length)), 0, new Map()];
  // Bends and gaps do not shrink with the scale, so it takes some tries.
  for (let round = 0, next = scale; round < 5; round++) {
    [scale, lanes] = [next, arrange(plan, own, next)];
    left = Math.min(...[...lanes.values()].map((lane) => lane.left));
    next *= (width - 2 * MARGIN - 40) / (Math.max(...[...lanes.values()].map((lane) => lane.right)) - left);
  }
  /** @type {Map<number, Path>} */
  const paths = new Map([...lanes].map(([index, lane]) => [index, moved(lane.path, ([x, y]) => [x - left + MARGIN, y])]));
  const scenery = plan.transfers.flatMap((ends) => {
    const [from, to] = ends.map(([index, position]) => {
      const path = paths.get(index);
      return path && pointAt(path, plan.belts[index], position)[0];
    });
    if (!from || !to) return [];
    const level = Math.abs(from[1] - to[1]) < 1 ? from[1] : to[1] - Math.sign(to[1] - from[1]) * 32;
    return svg("path", { class: "transfer", d: outline([from, [from[0], level], [to[0], level], to]) });
  });
  /** @type {Map<number, Point>} */
  const labels = new Map([...paths].map(([index, path]) => [index, [path.points[0][1][0] + 6, path.points[0][1][1] - 14]]));
  const rows = Math.max(...[...lanes.values()].map((lane) => lane.row + lane.rows));
  return { scenery, paths, labels, height: ROW_HEIGHT * rows + 8, thickness: Math.min(LANE, Math.max(10, 2 * scale)) };
}

/**
 * @param {Plan} plan
 * @param {Layout} layout
 * @param {number} width
 * @param {number} mostHeight
 * @returns {Sheet}
 */
function givenSheet({ belts }, { palette, drawing, paths }, width, mostHeight) {
  const used = belts.flatMap(({ path }, index) => (path === null ? [] : [{ index, path: paths[path] }]));
  const lines = drawing.lines.filter(([colour]) => colour > 0);
  const points = [...lines.flatMap((line) => line[1]), ...drawing.texts.map((text) => text.at), ...used.flatMap(({ path }) => path.points.map((point) => point[1]))];
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => [Math.min, Math.max].map((choose) => points.reduce((found, point) => choose(found, point[axis]), points[0][axis])));
  const scale = Math.min((width - 2 * MARGIN) / (right - left || 1e-9), (mostHeight - 2 * MARGIN) / (top - bottom || 1e-9));
  /** @type {(point: Point) => Point} */
  const place = ([x, y]) => [width / 2 + (x - (left + right) / 2) * scale, MARGIN + (top - y) * scale];
  const paint = (/** @type {number} */ colour) => `rgb(${palette[colour].map((part) => 255 * part).join(" ")})`;
  const anchors = { left: "start", lj: "start", rj: "end", center: "middle", middle: "middle" };
  const scenery = [
    svg("rect", { width: "100%", height: "100%", fill: paint(0) }),
    ...drawing.fills.map(([colour, shapes]) => svg("path", { d: shapes.map((shape) => outline(shape.map(place))).join(""), fill: paint(colour), "fill-rule": "evenodd" })),
    ...lines.map(([colour, line]) => svg("path", { d: outline(line.map(place)), stroke: paint(colour), fill: "none" })),
    ...drawing.texts.map(({ text, colour, height, angle, anchor, at }) => {
      const style = { "font-size": (height * scale) / 0.72, "text-anchor": anchors[anchor], dy: anchor === "left" || anchor === "middle" ? "0.36em" : 0 };
      return svg("text", { ...style, fill: paint(colour), transform: `translate(${place(at).join(" ")}) rotate(${-angle})` }, text);
    }),
  ];
  const thickness = Math.min(LANE, Math.max(6, 1.5 * scale));
  return { scenery, paths: new Map(used.map(({ index, path }) => [index, moved(path, place)])), labels: new Map(), height: (top - bottom) * scale + 2 * MARGIN, thickness };
}

/**
 * @param {Plan} plan
 * @param {Sheet} sheet
 * @param {number} width
 */
function drawSheet({ belts }, { scenery, paths, labels, height, thickness }, width) {
  const element = svg("svg", { width, height, role: "img", "aria-label": "The conveyors and their loads" }, ...scenery);
  const lanes = [...paths].map(([index, path]) => {
    const [belt, at] = [belts[index], labels.get(index)];
    const lane = svg("path", { class: "lane", d: outline(path.points.map((point) => point[1])), "stroke-width": thickness + 4 }, svg("title", {}, belt.name));
    const pace = svg("tspan", { class: "pace", dx: 6 });
    element.append(lane, at ? svg("text", { class: "name", x: at[0], y: at[1] }, belt.name, pace) : "");
    for (let way = Math.min(40, path.length / 2); at && way < path.length; way += 120) {
      const [point, heading] = along(path, way);
      element.append(svg("path", { class: "sense", d: "M-2 -4L2 0L-2 4", transform: `translate(${point.join(" ")}) rotate(${heading})` }));
    }
    return { index, lane, pace };
  });
  const cargo = element.appendChild(svg("g", { "stroke-width": thickness }));
  const beams = [...paths].flatMap(([index, path]) =>
    belts[index].sensors.map(([name, position], sensor) => {
      const [point, heading] = pointAt(path, belts[index], position);
      const beam = svg("path", { class: "beam", d: `M0 ${-thickness}V${thickness}`, transform: `translate(${point.join(" ")}) rotate(${heading})` }, svg("title", {}, `sensor ${name}`));
      element.append(beam, labels.size ? svg("text", { class: "sensor", x: point[0], y: point[1] + thickness + 10 }, name) : "");
      return { index, sensor, beam };
    }),
  );
  /** @type {Map<number, SVGElement>} */
  const drawn = new Map();

  /** @type {(moment: import("./state.js").Moment, time: number, choice: Choice) => void} */
  const show = (moment, time, choice) => {
    for (const { index, lane, pace } of lanes) {
      const { speed } = moment.belts[index];
      lane.classList.toggle("stopped", speed === 0);
      write(pace, speed ? `speed ${decimal(speed)}` : "stopped");
    }
    beams.forEach(({ index, sensor, beam }) => beam.classList.toggle("set", moment.belts[index].sensed[sensor] === true));
    for (const [number, shape] of drawn) if (!moment.loads.has(number) && drawn.delete(number)) shape.remove();
    for (const [number, load] of moment.loads) {
      const [path, belt] = [paths.get(load.belt), belts[load.belt]];
      if (!path) continue;
      const shape = drawn.get(number) ?? cargo.appendChild(svg("g", { "data-load": number }, svg("path"), svg("text", { dy: "0.36em" }), svg("title", {}, load.carried)));
      drawn.set(number, shape);
      const front = moment.positionOf(load, time) + load.leading;
      const points = [0, 0.25, 0.5, 0.75, 1].map((share) => pointAt(path, belt, front - share * load.length)[0]);
      const [size, name] = [Math.hypot(points[0][0] - points[4][0], points[0][1] - points[4][1]), String(load.mover ?? load.carried.match(/\d+$/)?.[0] ?? "")];
      // A hair's gap tells loads that touch apart.
      points[4] = between(points[4], points[3], Math.min(0.5, 4 / (size || 1)));
      const [body, label] = shape.children;
      body.setAttribute("d", outline(points));
      label.setAttribute("transform", `translate(${points[2].join(" ")})`);
      write(label, thickness >= 10 && size >= 6 * name.length + 3 ? name : "");
      const isChosen = number === choice.load || (load.mover !== null && load.mover === choice.mover);
      shape.setAttribute("class", `load${load.speed ? "" : " standing"}${isChosen ? " chosen" : ""}`);
    }
  };
  return { element, show };
}

/** @param {ModelFilm} film */
export function floorPanel({ plan, layout }) {
  const frame = html("div", { class: "frame", tabindex: 0 });
  const [less, more] = [html("button", { "aria-label": "Zoom out" }, "−"), html("button", { "aria-label": "Zoom in" }, "+")];
  const note = html("small", {}, "a load is blue while it moves, and amber while it stands; a sensor is red while it is covered");
  const element = html("section", { class: "floor", "aria-label": "Conveyors" }, html("h2", {}, "Conveyors", note, html("span", { class: "zoom" }, less, more)), frame);
  element.hidden = plan.belts.length === 0;
  const own = [...plan.belts.keys()].filter((index) => plan.belts[index].path === null);
  /** @type {ReturnType<typeof drawSheet>[]} */
  let sheets = [];
  let [factor, room, again] = [1, 0, () => {}];
  const build = () => {
    const width = Math.max(320, room) * factor;
    const all = [...(layout ? [givenSheet(plan, layout, width, 0.56 * window.innerHeight * factor)] : []), ...(own.length ? [ownSheet(plan, own, width)] : [])];
    sheets = all.map((sheet) => drawSheet(plan, sheet, width));
    frame.replaceChildren(...sheets.map((sheet) => sheet.element));
    again();
  };
  /** @param {number} change */
  const zoom = (change) => {
    const middle = [frame.scrollLeft + frame.clientWidth / 2, frame.scrollTop + frame.clientHeight / 2].map((part) => part / factor);
    factor = Math.min(32, Math.max(1, factor * change));
    build();
    frame.scrollTo(middle[0] * factor - frame.clientWidth / 2, middle[1] * factor - frame.clientHeight / 2);
  };
  [less.onclick, more.onclick] = [() => zoom(1 / 1.5), () => zoom(1.5)];
  // Building changes the size, which an observer may not do in its own turn.
  new ResizeObserver(() => element.clientWidth && requestAnimationFrame(() => {
    if (room === element.clientWidth - 2) return;
    room = element.clientWidth - 2;
    build();
  })).observe(element);
  /** @type {(moment: import("./state.js").Moment, time: number, choice: Choice) => void} */
  const show = (moment, time, choice) => {
    again = () => sheets.forEach((sheet) => sheet.show(moment, time, choice));
    again();
  };
  return { element, show, zoom };
}
