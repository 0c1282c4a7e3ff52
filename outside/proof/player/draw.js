// Draws the layout and the objects, in the order of their colours.

import { film, latest, layout, posesAt } from "./film.js";

/** Capitals are this share of a font's size. */
const CAPITALS = 0.72;
const MOST_TICKS = 100;

/** @type {(colour: number) => string} */
export const ink = (colour) => `rgb(${layout.palette[colour].map((part) => 255 * part).join(" ")})`;

/** @param {Point[][]} outlines */
function trace(outlines) {
  const path = new Path2D();
  for (const points of outlines) points.forEach(([x, y], index) => (index ? path.lineTo(x, y) : path.moveTo(x, y)));
  return path;
}

/**
 * @param {Pen} pen
 * @param {Path2D} path
 * @param {number} colour
 */
function stroke({ context, pixel, colour: own }, path, colour, width = 1.2 * pixel) {
  [context.strokeStyle, context.lineWidth] = [ink(own ?? colour), width];
  context.stroke(path);
}

/**
 * @param {Pen} pen
 * @param {Lettering} lettering
 * @param {string} text
 */
function letter({ context, colour: own }, { colour, background, font, height, angle, anchor, at }, text) {
  const family = layout.fonts.find(([number]) => number === font)?.[1] ?? "";
  context.save();
  context.translate(...at);
  context.rotate((angle * Math.PI) / 180);
  // Browsers round the sizes of small fonts, so the text is drawn large and scaled down.
  context.scale(height / CAPITALS / 100, -height / CAPITALS / 100);
  context.font = `100px ${JSON.stringify(family || "Arial")}, sans-serif`;
  if (font === 0 && !family) context.font = "100px Courier, monospace";
  const { width } = context.measureText(text);
  const left = anchor === "rj" ? -width : anchor === "center" || anchor === "middle" ? -width / 2 : 0;
  const baseline = anchor === "left" || anchor === "middle" ? 50 * CAPITALS : 0;
  if (background) {
    context.fillStyle = ink(background);
    context.fillRect(left, baseline - 85, width, 105);
  }
  context.fillStyle = ink(own ?? colour);
  context.fillText(text, left, baseline);
  context.restore();
}

/**
 * Text must not vanish under its own drawing's fills.
 * @type {(text: Lettering, fills: Drawing["fills"]) => number}
 */
const rankOf = (text, fills) => fills.reduce((most, [colour]) => Math.max(most, colour), text.colour) - 0.1;

/**
 * Its fills, lines and texts.
 * @param {Drawing} drawing
 * @returns {Piece[]}
 */
function piecesOf({ lines, fills, texts }) {
  const filled = fills.map(([colour, outlines, margin]) => {
    const path = trace(outlines);
    /** @param {Pen} pen */
    const paint = (pen) => {
      pen.context.fillStyle = ink(pen.colour ?? colour);
      pen.context.fill(path, "evenodd");
      if (margin > 0) stroke(pen, path, colour, margin);
    };
    return { rank: colour - 0.5, paint };
  });
  const colours = new Set(lines.map(([colour]) => colour).filter((colour) => colour > 0));
  const drawn = [...colours].map((colour) => {
    const path = trace(lines.filter((line) => line[0] === colour).map((line) => line[1]));
    return { rank: colour - 0.25, paint: (/** @type {Pen} */ pen) => stroke(pen, path, colour) };
  });
  const written = texts.map((text) => ({
    rank: rankOf(text, fills),
    paint: (/** @type {Pen} */ pen) => letter(pen, text, text.text),
  }));
  return [...filled, ...drawn, ...written];
}

/**
 * From a display's own units to the layout's.
 * @type {(display: Display, axis: number, value: number) => number}
 */
const scaled = ({ bounds, ranges }, axis, value) => {
  const share = (value - ranges[2 * axis]) / (ranges[2 * axis + 1] - ranges[2 * axis]);
  return bounds[2 * axis] + share * (bounds[2 * axis + 1] - bounds[2 * axis]);
};

/** @type {(sides: number[]) => Path2D} */
const box = ([left, right, bottom, top]) => trace([[[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]]]);

/** @type {(pen: Pen, path: Path2D, colour: number | null) => void} */
const flood = ({ context }, path, colour) => {
  if (colour === null) return;
  context.fillStyle = ink(colour);
  context.fill(path);
};

/**
 * @param {Pen} pen
 * @param {Display} bar
 * @param {Level | undefined} level
 */
function drawBar(pen, bar, level) {
  flood(pen, box(bar.bounds), (level ?? bar).background);
  if (!level) return;
  const edges = level.edges.map((edge, side) => edge + level.rates[side] * (pen.time - level.time));
  if (edges[0] >= edges[1] || edges[2] >= edges[3]) return;
  pen.context.save();
  pen.context.clip(box(bar.bounds));
  flood(pen, box(edges.map((edge, side) => scaled(bar, side >> 1, edge))), level.colour);
  pen.context.restore();
}

/**
 * @param {Pen} pen
 * @param {Plot} plot
 * @param {number} axis
 */
function drawAxis(pen, { frame, grids, ticks, unlabelled, labelHeight }, axis) {
  const [left, right, bottom, top] = frame.bounds;
  const [low, high] = frame.ranges.slice(2 * axis);
  const [step, height] = [ticks[axis] || high - low, labelHeight ?? (top - bottom) / 18];
  for (let count = 0; count <= Math.min((high - low) / step + 1e-9, MOST_TICKS); count++) {
    const value = low + count * step;
    const [at, grid] = [scaled(frame, axis, value), grids[axis]];
    /** @type {(from: number, to: number) => Path2D} */
    const line = (from, to) => trace([axis ? [[from, at], [to, at]] : [[at, from], [at, to]]]);
    const [near, far] = axis ? [left, right] : [bottom, top];
    if (grid !== null) stroke(pen, line(near, far), grid);
    stroke(pen, line(near - height / 3, near), frame.colour);
    if (unlabelled[axis]) continue;
    /** @type {Point} */
    const place = axis ? [left - height / 2, at - height / 2] : [at, bottom - 1.7 * height];
    const text = String(Number(value.toPrecision(6)));
    letter(pen, { text, colour: frame.colour, background: null, font: 1, height, angle: 0, anchor: axis ? "rj" : "center", at: place }, text);
  }
}

/**
 * @param {Pen} pen
 * @param {Plot} plot
 * @param {Film["plots"][0]} strokes
 */
function drawPlot(pen, plot, strokes) {
  const { frame } = plot;
  flood(pen, box(frame.bounds), frame.background);
  [0, 1].forEach((axis) => drawAxis(pen, plot, axis));
  stroke(pen, box(frame.bounds), frame.colour);
  /** @type {Map<number, Path2D>} */
  const paths = new Map();
  for (const [from, until, [x1, y1, x2, y2], colour] of strokes) {
    if (from > pen.time) break;
    if (until !== null && until <= pen.time) continue;
    const path = paths.get(colour) ?? new Path2D();
    path.moveTo(scaled(frame, 0, x1), scaled(frame, 1, y1));
    path.lineTo(scaled(frame, 0, x2), scaled(frame, 1, y2));
    paths.set(colour, path);
  }
  pen.context.save();
  pen.context.clip(box(frame.bounds));
  paths.forEach((path, colour) => stroke(pen, path, colour, 2 * pen.pixel));
  pen.context.restore();
}

/** @type {Piece[]} */
const scenery = [
  ...piecesOf(layout.drawing),
  ...layout.drawing.messages.map((message, index) => ({
    rank: rankOf(message, layout.drawing.fills),
    paint: (/** @type {Pen} */ pen) => letter(pen, message, latest(film.messages[index], pen.time)?.[1] ?? ""),
  })),
  ...layout.bars.map((bar, index) => ({
    rank: bar.colour,
    paint: (/** @type {Pen} */ pen) => drawBar(pen, bar, latest(film.bars[index], pen.time)),
  })),
  ...layout.plots.map((plot, index) => ({
    rank: plot.frame.colour,
    paint: (/** @type {Pen} */ pen) => drawPlot(pen, plot, film.plots[index]),
  })),
];

/** An object is drawn whole, at the rank of its highest colour. */
const shapes = layout.classes.map(({ drawing }) => {
  const pieces = piecesOf(drawing);
  const ranks = [...pieces.map((piece) => Math.ceil(piece.rank)), ...drawing.messages.map((message) => message.colour)];
  return { pieces, messages: drawing.messages, rank: Math.max(0, ...ranks) };
});

/**
 * @param {Pen} pen
 * @param {Pose} pose
 */
function drawObject(pen, { actor, look, at, angle }) {
  const [{ context }, { pieces, messages }] = [pen, shapes[look.class]];
  context.save();
  context.translate(...at);
  context.rotate((angle * Math.PI) / 180);
  pieces.forEach((piece) => piece.paint({ ...pen, colour: look.colour }));
  for (const message of messages) {
    const note = actor.notes?.findLast(([time, name]) => time <= pen.time && name === message.text);
    if (note) letter(pen, message, note[2]);
  }
  context.restore();
}

/** @param {Pen} pen */
export function drawScene(pen) {
  const objects = posesAt(pen.time).map((pose) => ({
    rank: pose.look.colour ?? shapes[pose.look.class].rank,
    paint: () => drawObject(pen, pose),
  }));
  [pen.context.lineJoin, pen.context.lineCap] = ["round", "round"];
  const pieces = [...scenery, ...objects.filter((object) => object.rank > 0)];
  pieces.sort((one, other) => one.rank - other.rank).forEach((piece) => piece.paint(pen));
}
