// The model in hand: choosing, making, opening, keeping and sharing it, and its files and options.

import { html } from "../../tools/output/player/elements.js";
import examples from "../bound/examples.json";
import { Engine } from "./engine.js";
import { languageOf } from "./highlighting.js";
import { button, download, element, part, reason, setStatus, stem } from "./page.js";
import { forgetLink, hasLink, linkTo, linkedWork } from "./sharing.js";
import { allStored, asWork, discard, newId, onChangeElsewhere, remember, setting, store, stored } from "./storage.js";

export const FIRST = "example:barbershop.gps";
const MOST_FILE_BYTES = 4_000_000;
/** Some programs for mail and chat cut a longer one. */
const LONG_LINK = 8000;

const BEGINNINGS = {
  h: "* What this model shows.\n        SIMULATE\n        GENERATE   10,5\n        ADVANCE    8,4\n        TERMINATE  1\n        START      100\n        END\n",
  world: "; What this model shows.\n        GENERATE   10,5\n        ADVANCE    8,4\n        TERMINATE  1\n        START      100\n",
  slx: '// What this model shows.\nimport <h7>\n\nmodule Model {\n    procedure main() {\n        advance 10;\n        print (time) "it is _._ now\\n";\n    }\n}\n',
};

const menu = element("models", HTMLSelectElement);
const options = element("options", HTMLFormElement);

/** @type {(name: string) => HTMLInputElement} */
const field = (name) => /** @type {HTMLInputElement} */ (options.elements.namedItem(name));

export class Desk {
  /**
   * @param {import("./editor.js").Editor} editor
   * @param {{ onOpen: () => void, onChange: () => void }} listeners
   */
  constructor(editor, listeners) {
    this.editor = editor;
    this.listeners = listeners;
    /** @type {Work} */
    this.work = { main: "", files: {}, options: {} };
    /** `example:NAME`, `link`, or the id of what is stored. The first two become stored at the first change. */
    this.origin = "";
    this.isUnsaved = false;
    this.listen();
  }

  listen() {
    const [picker, making, sharing] = [element("picker", HTMLInputElement), element("making", HTMLDialogElement), element("sharing", HTMLDialogElement)];
    menu.onchange = () => this.choose(menu.value);
    button("open").onclick = () => picker.click();
    picker.onchange = () => this.take([...(picker.files ?? [])]).finally(() => (picker.value = ""));
    button("new").onclick = () => making.showModal();
    making.onsubmit = ({ target }) => this.make(new FormData(/** @type {HTMLFormElement} */ (target)));
    button("share").onclick = () => this.share(sharing);
    button("save").onclick = () => download(this.editor.file, this.work.files[this.editor.file]);
    button("add-file").onclick = () => this.addFile(prompt("The name of the new file, such as times.csv")?.trim());
    button("delete").onclick = () => this.deleteWork();
    options.oninput = () => this.readOptions();
    options.onsubmit = (event) => event.preventDefault();
    // Before the editor, which would put the file's text at the cursor.
    const hasFiles = (/** @type {DragEvent} */ event) => event.dataTransfer?.types.includes("Files");
    addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault(), true);
    addEventListener("drop", (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      event.stopPropagation();
      this.take([...(event.dataTransfer?.files ?? [])]);
    }, true);
    addEventListener("hashchange", () => hasLink() && this.begin());
    addEventListener("beforeunload", (event) => this.isUnsaved && event.preventDefault());
    document.addEventListener("file", () => this.showFiles());
    onChangeElsewhere((id) => {
      const entry = id === this.origin && !this.isUnsaved ? stored(id) : undefined;
      if (entry) this.open(entry.work, id);
      else this.showMenu();
    });
  }

  /** With the model of the link, or else with that of last time. */
  async begin() {
    let complaint = "";
    try {
      if (hasLink()) {
        this.open(await linkedWork(), "link");
        return setStatus("This model has come in a link. Nothing runs until you press Run.");
      }
    } catch (error) {
      complaint = `The link's model cannot be read: ${error instanceof RangeError ? error.message : "the link has been cut short or changed"}.`;
    }
    if (!this.choose(setting("opened") ?? "")) this.choose(FIRST);
    if (complaint) setStatus(complaint, true);
  }

  /** @param {string} origin */
  choose(origin) {
    const example = examples.find((own) => `example:${own.main}` === origin);
    const work = example ? asWork({ ...example, options: example.language === "GPSS World" ? { dialect: "world" } : {} }) : stored(origin)?.work;
    if (work) this.open(work, origin);
    return work !== undefined;
  }

  /**
   * @param {Work} work
   * @param {string} origin
   */
  open(work, origin) {
    if (this.isUnsaved && !confirm(`${this.work.main} could not be saved in this browser. Leave it, and lose the changes?`)) return this.showMenu();
    [this.work, this.origin, this.isUnsaved] = [work, origin, false];
    if (origin !== "link") {
      forgetLink();
      remember("opened", origin);
    }
    this.editor.open(work);
    for (const name of ["dialect", "start", "set", "replication", "keyboard"]) field(name).value = work.options[/** @type {keyof Options} */ (name)] ?? "";
    this.showMenu();
    setStatus("");
    this.listeners.onOpen();
  }

  /** @param {Work} work */
  adopt(work) {
    this.open(work, newId());
    if (this.work === work) this.keep();
  }

  /** After any change. */
  keep() {
    if (this.origin === "link" || this.origin.startsWith("example:")) this.origin = newId();
    const isNew = menu.value !== this.origin || !stored(this.origin);
    try {
      store(this.origin, this.work);
      if (this.isUnsaved) setStatus("");
      this.isUnsaved = false;
      remember("opened", this.origin);
      forgetLink();
    } catch {
      this.isUnsaved = true;
      setStatus("This browser has no room to save the model. Download its files, or delete other models.", true);
    }
    if (isNew) this.showMenu();
    this.listeners.onChange();
  }

  showMenu() {
    /** @type {(label: string, entries: [string, string][]) => HTMLElement | ""} */
    const group = (label, entries) => (entries.length ? html("optgroup", { label }, ...entries.map(([value, text]) => html("option", { value }, text))) : "");
    const when = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric", hour: "numeric", minute: "numeric" });
    const own = allStored();
    const isListed = this.origin.startsWith("example:") || own.some((entry) => entry.id === this.origin);
    menu.replaceChildren(
      group(this.origin === "link" ? "From the link" : "Not saved", isListed ? [] : [[this.origin, this.work.main]]),
      group("Yours, saved in this browser", own.map(({ id, changed, work }) => [id, `${work.main} (yours, ${when.format(changed || 0)})`])),
      ...["GPSS/H", "GPSS World", "SLX"].map((language) =>
        group(`Examples in ${language}`, examples.filter((one) => one.language === language).map(({ main }) => [`example:${main}`, main])),
      ),
    );
    menu.value = this.origin;
    button("delete").disabled = !stored(this.origin);
    document.title = `${this.work.main} – Puck`;
  }

  showFiles() {
    const { files, main } = this.work;
    const hadFocus = part("files").contains(document.activeElement);
    part("files").replaceChildren(
      ...Object.keys(files).map((name) => {
        const tab = Object.assign(html("button", { "aria-pressed": String(name === this.editor.file) }, name), { onclick: () => this.editor.show(name) });
        const remove = Object.assign(html("button", { class: "remove", "aria-label": `Remove ${name}` }, "×"), { onclick: () => this.removeFile(name) });
        return html("span", {}, tab, name !== main && remove);
      }),
    );
    if (hadFocus) /** @type {HTMLElement | null} */ (part("files").querySelector("[aria-pressed=true]"))?.focus();
    const models = Object.keys(files).filter((name) => name === main || languageOf(name));
    field("main").replaceChildren(...models.map((name) => html("option", { value: name }, name)));
    field("main").value = main;
  }

  readOptions() {
    const { main, ...rest } = /** @type {Record<string, string>} */ (Object.fromEntries(new FormData(options)));
    const isAnother = main !== this.work.main;
    [this.work.main, this.work.options] = [main, rest];
    this.editor.refresh();
    this.keep();
    if (!isAnother) return;
    this.showFiles();
    this.showMenu();
  }

  /** @param {FormData} form */
  make(form) {
    const language = /** @type {keyof BEGINNINGS} */ (form.get("language"));
    const main = `${stem(String(form.get("name")).trim()) || "model"}.${language === "slx" ? "slx" : "gps"}`;
    this.adopt({ main, files: { [main]: BEGINNINGS[language] }, options: language === "slx" ? {} : { dialect: language } });
    setTimeout(() => this.editor.view.focus());
  }

  /** @param {string | undefined} name */
  addFile(name) {
    if (!name) return;
    if (/[/\\]/.test(name) || name === "__proto__") return setStatus("A file's name has no folder here.", true);
    if (!Object.hasOwn(this.work.files, name)) this.work.files[name] = "";
    this.editor.show(name);
    this.keep();
  }

  /** @param {string} name */
  removeFile(name) {
    if (!confirm(`Remove ${name} from this model?`)) return;
    delete this.work.files[name];
    this.editor.states.delete(name);
    if (this.editor.file === name) this.editor.show(this.work.main);
    this.editor.refresh();
    this.showFiles();
    this.keep();
  }

  deleteWork() {
    if (!confirm(`Delete ${this.work.main} and its files from this browser?`)) return;
    discard(this.origin);
    this.isUnsaved = false;
    this.choose(allStored()[0]?.id ?? FIRST);
  }

  /**
   * Files with a model among them are a new piece of work, unless the one in hand names that. Others join the one in hand.
   * @param {File[]} chosen
   */
  async take(chosen) {
    if (chosen.length === 0) return;
    const engine = new Engine();
    /** @type {Record<string, string>} */
    const files = {};
    const saved = new Set();
    try {
      for (const file of chosen) {
        /** @type {(why: string) => never} */
        const refuse = (why) => {
          throw new Error(`${file.name} cannot be opened: ${why}.`);
        };
        if (file.size > MOST_FILE_BYTES) refuse("a file here has at most 4 MB");
        const { text, isSaved } = await engine.ask("read", new Uint8Array(await file.arrayBuffer())).catch((error) => refuse(error.message));
        if (text.includes("\0")) refuse("it is not a text; save a spreadsheet as CSV");
        files[file.name] = text;
        if (isSaved) saved.add(file.name);
      }
    } catch (error) {
      return setStatus(reason(error), true);
    } finally {
      engine.close();
    }
    /** @type {(name: string, among: Record<string, string>) => boolean} */
    const isPart = (name, among) => {
      const uses = Object.entries(among).flatMap(([other, text]) => (other === name ? [] : (text.match(/\b(import|insert|include)\s+\S+/gi) ?? [])));
      return uses.some((use) => stem(use.split(/[\s"'<>/\\]+/).findLast(Boolean) ?? "").toLowerCase() === stem(name).toLowerCase());
    };
    const models = Object.keys(files).filter((name) => languageOf(name) || saved.has(name));
    const main = models.find((name) => !isPart(name, files)) ?? models[0];
    if (main && !isPart(main, this.work.files)) return this.adopt({ main, files, options: saved.has(main) ? { dialect: "world" } : {} });
    const replaced = Object.keys(files).filter((name) => Object.hasOwn(this.work.files, name) && this.work.files[name] !== files[name]);
    if (replaced.length && !confirm(`Replace ${replaced.join(", ")} in this model?`)) return;
    Object.assign(this.work.files, files);
    this.editor.open(this.work);
    this.keep();
    if (!this.isUnsaved) setStatus(`${Object.keys(files).join(", ")} now ${chosen.length > 1 ? "belong" : "belongs"} to ${this.work.main}.`);
  }

  /** @param {HTMLDialogElement} dialog */
  async share(dialog) {
    const [link, box] = [await linkTo(this.work), element("link", HTMLTextAreaElement)];
    box.value = link;
    part("link-note").textContent = link.length > LONG_LINK ? `It has ${link.length} characters, and some programs cut a link that long.` : "";
    button("copy").onclick = () => {
      box.select();
      const told = (/** @type {string} */ text) => () => (part("link-note").textContent = text);
      const byHand = told("Press Ctrl+C to copy it.");
      if (navigator.clipboard) navigator.clipboard.writeText(link).then(told("Copied."), byHand);
      else byHand();
    };
    dialog.showModal();
  }
}
