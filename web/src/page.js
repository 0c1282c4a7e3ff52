// The parts of the page that every pane uses: its elements, the tabs, the status line and downloads.

import { html } from "../../tools/output/player/elements.js";

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function element(id, kind) {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${id}`);
}

/** @type {(id: string) => HTMLElement} */
export const part = (id) => element(id, HTMLElement);
/** @type {(id: string) => HTMLButtonElement} */
export const button = (id) => element(id, HTMLButtonElement);

/** @type {(text: string, isError?: boolean) => void} */
export const setStatus = (text, isError = false) => {
  part("status").textContent = part("status").title = text;
  part("status").classList.toggle("error", isError);
};

/** @type {(error: unknown) => string} */
export const reason = (error) => {
  const text = error instanceof Error ? error.message : String(error);
  return text.charAt(0).toUpperCase() + text.slice(1);
};

const tabs = [...part("tabs").querySelectorAll("button")];

/** @type {(tab: Element) => string} */
const paneOf = (tab) => tab.getAttribute("aria-controls") ?? "";

export const shownPane = () => paneOf(tabs.find((tab) => tab.ariaSelected === "true") ?? tabs[0]);

/** @param {string} name */
export function showPane(name) {
  for (const tab of tabs) {
    const isIt = paneOf(tab) === name;
    [tab.ariaSelected, tab.tabIndex, part(paneOf(tab)).hidden] = [String(isIt), isIt ? 0 : -1, !isIt];
  }
  document.dispatchEvent(new Event("pane"));
}

tabs.forEach((tab, index) => {
  tab.onclick = () => showPane(paneOf(tab));
  tab.onkeydown = ({ key }) => {
    const next = { ArrowLeft: tabs.at(index - 1), ArrowRight: tabs[(index + 1) % tabs.length], Home: tabs[0], End: tabs.at(-1) }[key];
    next?.focus();
    next?.click();
  };
});

/** @type {(name: string, text: string) => void} */
export const download = (name, text) => {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
};

/**
 * A row of buttons.
 * @param {[label: string, name: string, text: string][]} files
 */
export function downloads(files) {
  const buttons = files.map(([label, name, text]) => Object.assign(html("button", { title: name }, label), { onclick: () => download(name, text) }));
  return html("p", { class: "downloads" }, "Download", ...buttons);
}

/** @type {(name: string) => string} */
export const stem = (name) => name.replace(/\.[^.]*$/, "");

/**
 * A page of results from the engine, which has escaped all text in it. It keeps its style, but takes our colours.
 * @param {string} text
 */
export function embedded(text) {
  const [page, host] = [new DOMParser().parseFromString(text, "text/html"), html("div", { class: "embedded" })];
  const style = page.querySelector("style")?.textContent ?? "";
  page.querySelectorAll("h1").forEach((heading) => heading.remove());
  host.attachShadow({ mode: "open" }).append(html("style", {}, style, "h2 { margin-top: 1.2rem; }"), ...page.body.children);
  return host;
}
