// The user's models, in this browser's local storage: one entry for each, as `{ version, changed, work }`.

const PREFIX = "puck.work.";
const VERSION = 1;

/**
 * Checks what has come from outside, and copies it.
 * @param {any} data
 * @returns {Work}
 */
export function asWork(data) {
  const texts = (/** @type {unknown} */ given) => Object.fromEntries(Object.entries(given ?? {}).filter((entry) => typeof entry[1] === "string"));
  const work = { main: String(data?.main), files: texts(data?.files), options: texts(data?.options) };
  if (!Object.hasOwn(work.files, work.main)) throw new Error("it holds no model");
  return work;
}

/**
 * A browser may forbid all storage.
 * @param {() => Storage} storage
 * @param {string} key
 */
function look(storage, key) {
  try {
    return storage().getItem(key);
  } catch {
    return null;
  }
}

/**
 * @param {string} id
 * @returns {{ id: string, changed: number, work: Work } | undefined}
 */
export function stored(id) {
  try {
    const { changed, work } = JSON.parse(look(() => localStorage, PREFIX + id) ?? "");
    return { id, changed: Number(changed), work: asWork(work) };
  } catch {
    return undefined;
  }
}

/** The latest first. */
export function allStored() {
  if (setting("opened") === null) return [];
  const ids = Object.keys(localStorage).flatMap((key) => (key.startsWith(PREFIX) ? key.slice(PREFIX.length) : []));
  return ids.flatMap((id) => stored(id) ?? []).sort((one, other) => other.changed - one.changed);
}

export const newId = () => `${Date.now().toString(36)}-${Math.random().toString(36).slice(2, 8)}`;

/**
 * It throws if there is no room.
 * @type {(id: string, work: Work) => void}
 */
export const store = (id, work) => localStorage.setItem(PREFIX + id, JSON.stringify({ version: VERSION, changed: Date.now(), work }));

/** @type {(id: string) => void} */
export const discard = (id) => localStorage.removeItem(PREFIX + id);

/** @type {(listen: (id: string) => void) => void} */
export const onChangeElsewhere = (listen) => addEventListener("storage", ({ key }) => key?.startsWith(PREFIX) && listen(key.slice(PREFIX.length)));

/**
 * This tab's, or else that of the last tab to set it.
 * @type {(name: "opened" | "theme") => string | null}
 */
export const setting = (name) => look(() => sessionStorage, `puck.${name}`) ?? look(() => localStorage, `puck.${name}`);

/** @type {(name: "opened" | "theme", value: string) => void} */
export const remember = (name, value) => {
  try {
    [sessionStorage, localStorage].forEach((storage) => storage.setItem(`puck.${name}`, value));
  } catch {
    // Saving the work says so.
  }
};
