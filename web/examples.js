// The models for the menu, each with the files that it names.

import { readFileSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";

/** @type {(path: string) => string} */
const read = (path) => readFileSync(path, "utf8");

/**
 * @param {string} folder
 * @returns {Example[]}
 */
export function examples(folder) {
  const all = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => /\.(gps|slx)$/.test(name));
  // A module has no main, and a federate needs other processes.
  const runs = (/** @type {string} */ name, /** @type {string} */ text) => name.endsWith(".gps") || (text.includes("procedure main") && !text.includes("<federation>"));
  return all.sort().flatMap((name) => {
    const [path, main] = [join(folder, name), basename(name)];
    const text = read(path);
    if (!runs(name, text)) return [];
    const code = text.replace(/^\s*(\*|;|\/\/).*/gm, "");
    const isUsed = (/** @type {string} */ other) => other !== main && (code.includes(other) || other === main.replace(/\.\w+$/, ".lay"));
    const others = readdirSync(dirname(path), { withFileTypes: true }).filter((entry) => entry.isFile() && isUsed(entry.name));
    const files = Object.fromEntries([[main, text], ...others.map((other) => [other.name, read(join(dirname(path), other.name))])]);
    const language = name.endsWith(".slx") ? "SLX" : dirname(name) === "world" ? "GPSS World" : "GPSS/H";
    return [{ language, main, files }];
  });
}
