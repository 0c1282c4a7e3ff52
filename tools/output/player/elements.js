// Makes elements. Text always goes in as text.

/** @typedef {Node | string | number | null | undefined | false} Child */

/**
 * @template {Element} T
 * @param {T} made
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
function filled(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  for (const child of children) if (child || child === 0) made.append(child instanceof Node ? child : String(child));
  return made;
}

/** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, attributes?: Record<string, string | number>, ...children: Child[]) => HTMLElementTagNameMap[K]} */
export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Record<string, string | number>, ...children: Child[]) => SVGElement} */
export const svg = (tag, attributes = {}, ...children) =>
  filled(/** @type {SVGElement} */ (document.createElementNS("http://www.w3.org/2000/svg", tag)), attributes, children);

/** @type {(element: Element, text: string) => void} */
export const write = (element, text) => {
  if (element.textContent !== text) element.textContent = text;
};

/** @type {(value: number) => string} */
export const decimal = (value) => String(Number(value.toFixed(4)));

/** A row of numbered chips, one for each puck, and a button for those that do not fit. */
export class Chips {
  /**
   * @param {string} noun
   * @param {number} most
   */
  constructor(noun, most) {
    this.noun = noun;
    this.most = most;
    this.element = html("span", { class: "chips" });
    this.more = html("button", { class: "more", "aria-expanded": "false" });
    /** @type {Map<number, HTMLElement>} */
    this.known = new Map();
    this.redraw = () => {};
    this.more.onclick = () => {
      this.more.ariaExpanded = String(this.element.classList.toggle("whole"));
      this.redraw();
    };
  }

  /**
   * @param {number[]} numbers
   * @param {Map<number, MoverState>} movers
   * @param {number | null} chosen
   */
  show(numbers, movers, chosen) {
    const MOST_EVER = 500;
    this.redraw = () => this.show(numbers, movers, chosen);
    const isWhole = this.element.classList.contains("whole");
    const shown = [...new Set(numbers.slice(0, isWhole ? MOST_EVER : numbers.length > this.most ? this.most - 1 : this.most))];
    /** @type {HTMLElement[]} */
    const chips = shown.map((number) => this.known.get(number) ?? html("button", { "data-mover": number, "aria-label": `${this.noun} ${number}` }, number));
    shown.forEach((number, index) => {
      const style = `chip ${movers.get(number)?.stand[2] ?? "asleep"}${number === chosen ? " chosen" : ""}`;
      if (chips[index].className !== style) chips[index].className = style;
    });
    this.known = new Map(shown.map((number, index) => [number, chips[index]]));
    const hidden = numbers.length - shown.length;
    write(this.more, isWhole ? (hidden ? `+${hidden}; fewer` : "fewer") : `+${hidden}`);
    const all = numbers.length > this.most ? [...chips, this.more] : chips;
    const { children } = this.element;
    if (all.length !== children.length || all.some((chip, index) => chip !== children[index])) this.element.replaceChildren(...all);
  }
}
