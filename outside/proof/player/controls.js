// The views of a trace, and what the buttons, the keys and the pointer do to them.

import { drawScene, ink } from "./draw.js";
import { extent, film, latest, layout, posesAt, title } from "./film.js";
import { Transport } from "./transport.js";

/** Proof's screen is this much wider than it is high. */
const SCREEN = 4 / 3;
const CLICK_REACH = 20;

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
function element(id, kind) {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${id}`);
}

const canvas = element("stage", HTMLCanvasElement);
const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
const chooser = element("view", HTMLSelectElement);

/** @returns {Pane} */
function wholeDrawing() {
  const [left, right, bottom, top] = extent();
  /** @type {Point} */
  const centre = [(left + right) / 2, (bottom + top) / 2];
  return { bounds: null, centre, width: 1.06 * (right - left), height: 1.06 * (top - bottom), isIsometric: false, rotation: 0 };
}

const whole = wholeDrawing();
const views = [...layout.views, { name: "Everything", panes: [whole] }];
const home = layout.views.findIndex((view) => view.name === "(Home)");
const firstView = home < 0 ? views.length - 1 : home;

/** `zooms` are what the user has done to each pane, in pixels of the screen. */
const state = { time: film.start, panes: [whole], zooms: [new DOMMatrix()] };
/** @type {Actor | undefined} */
let chosen;

/**
 * The left, the top, the width and the height of a pane.
 * @param {Pane} pane
 * @returns {[number, number, number, number]}
 */
function frameOf({ bounds }) {
  const [left, right, bottom, top] = (bounds ?? [0, 100, 0, 100]).map((percent) => percent / 100);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  return [left * width, (1 - top) * height, (right - left) * width, (top - bottom) * height];
}

/**
 * From the layout to the screen. All that Proof would show is seen, whatever the window's shape.
 * @param {number} index
 */
function projection(index) {
  const pane = state.panes[index];
  const [left, top, width, height] = frameOf(pane);
  const shape = SCREEN * (width / canvas.clientWidth) * (canvas.clientHeight / height);
  const across = pane.width || (pane.height ?? 0) * shape || /** @type {number} */ (whole.width);
  const scale = Math.min(width / across, height / (pane.height || across / shape));
  const [x, y] = pane.centre ?? /** @type {Point} */ (whole.centre);
  return state.zooms[index]
    .translate(left + width / 2, top + height / 2)
    .scale(scale, -scale * (pane.isIsometric ? layout.flattening : 1))
    .rotate(pane.rotation + (pane.isIsometric ? 45 : 0))
    .translate(-x, -y);
}

function draw() {
  const density = window.devicePixelRatio;
  [canvas.width, canvas.height] = [canvas.clientWidth * density, canvas.clientHeight * density];
  state.panes.forEach((pane, index) => {
    const [frame, { a, b, c, d, e, f }] = [new Path2D(), projection(index)];
    frame.rect(...frameOf(pane));
    context.save();
    context.scale(density, density);
    context.clip(frame);
    [context.fillStyle, context.strokeStyle] = [ink(0), ink(1)];
    context.fill(frame);
    if (state.panes.length > 1) context.stroke(frame);
    context.transform(a, b, c, d, e, f);
    drawScene({ context, pixel: 1 / Math.sqrt(Math.abs(a * d - b * c)), time: state.time });
    context.restore();
  });
  const look = chosen && posesAt(state.time).find((pose) => pose.actor === chosen)?.look;
  const text = look ? `${look.title ?? `${layout.classes[look.class].name} ${chosen?.name}`}\n${look.info ?? ""}`.trim() : "";
  const info = element("info", HTMLParagraphElement);
  if (info.textContent !== text) info.textContent = text;
}

/** @param {number} index */
function showView(index) {
  chooser.value = String(index);
  state.panes = views[index].panes;
  state.zooms = state.panes.map(() => new DOMMatrix());
}

/**
 * The view and the speed follow the trace only where it changes them.
 * @param {number} time
 */
function show(time) {
  const before = state.time;
  state.time = time;
  const [view, pace] = [latest(film.views, time), latest(film.speeds, time)];
  if (view !== latest(film.views, before)) showView(view?.[1] ?? firstView);
  if (pace !== latest(film.speeds, before)) transport.setSpeed(pace?.[1] ?? layout.speed);
  draw();
}

/**
 * @param {number} x
 * @param {number} y
 */
function paneAt(x, y) {
  const frames = state.panes.map(frameOf);
  return Math.max(0, frames.findIndex(([left, top, width, height]) => x >= left && x <= left + width && y >= top && y <= top + height));
}

/**
 * The menu then names no view, so that the same one can be chosen again.
 * @param {number} pane
 * @param {DOMMatrix} change
 */
function move(pane, change) {
  state.zooms[pane].preMultiplySelf(change);
  chooser.value = "moved";
  draw();
}

/** @param {number} factor */
function zoom(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
  move(paneAt(x, y), new DOMMatrix().scale(factor, factor, 1, x, y));
}

/** @param {MouseEvent} event */
function describe({ offsetX: x, offsetY: y }) {
  const matrix = projection(paneAt(x, y));
  let least = CLICK_REACH;
  chosen = undefined;
  for (const { actor, at } of posesAt(state.time)) {
    const point = matrix.transformPoint({ x: at[0], y: at[1] });
    const distance = Math.hypot(point.x - x, point.y - y);
    if (distance < least) [chosen, least] = [actor, distance];
  }
  draw();
}

/** @type {Map<number, PointerEvent>} */
const pointers = new Map();

/**
 * One pointer drags the drawing, and two stretch it.
 * @param {PointerEvent} event
 */
function drag(event) {
  const last = pointers.get(event.pointerId);
  if (!last) return;
  const other = [...pointers.values()].find((pointer) => pointer !== last);
  pointers.set(event.pointerId, event);
  if (other) {
    const span = (/** @type {PointerEvent} */ one) => Math.hypot(one.x - other.x, one.y - other.y) || 1;
    zoom(span(event) / span(last), other.x, other.y);
  } else {
    move(paneAt(last.x, last.y), new DOMMatrix().translate(event.x - last.x, event.y - last.y));
  }
}

/** @param {number} index */
function choose(index) {
  showView(index);
  draw();
}

document.title = title;
views.forEach(({ name }, index) => name !== "(Class)" && chooser.add(new Option(name, String(index))));
showView(latest(film.views, film.start)?.[1] ?? firstView);
const transport = new Transport(element("bar", HTMLDivElement), {
  start: film.start,
  end: film.end,
  speed: latest(film.speeds, film.start)?.[1] ?? layout.speed,
  jumps: film.jumps,
  draw: show,
  keys: { "+": () => zoom(1.25), "-": () => zoom(0.8) },
  ownsPage: true,
});

chooser.onchange = () => {
  choose(Number(chooser.value));
  chooser.blur();
};
element("fit", HTMLButtonElement).onclick = () => choose(views.length - 1);
element("in", HTMLButtonElement).onclick = () => zoom(1.25);
element("out", HTMLButtonElement).onclick = () => zoom(0.8);
canvas.onwheel = (/** @type {WheelEvent} */ event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY / 500), event.offsetX, event.offsetY);
};
canvas.onpointerdown = (/** @type {PointerEvent} */ event) => pointers.set(event.pointerId, event);
window.onpointermove = drag;
window.onpointerup = window.onpointercancel = (event) => pointers.delete(event.pointerId);
canvas.onclick = describe;
window.onresize = draw;
transport.begin();
