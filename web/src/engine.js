// Starts workers, and asks them for jobs.

/** How long a worker may take over a Stop before it is ended. */
const GRACE = 1500;

export const compiled = fetch("engine.bin").then(async (response) => {
  if (!response.ok || !response.body) throw new Error(`engine.bin cannot be fetched (${response.status})`);
  const bytes = response.body.pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compileStreaming(new Response(bytes, { headers: { "Content-Type": "application/wasm" } }));
});

/** A job has been given up, because the user has said so. */
export class Stopped extends Error {}

export class Engine {
  /** @param {(news: News) => void} listen */
  constructor(listen = () => {}) {
    this.worker = new Worker("worker.js", { type: "module" });
    /** @type {{ resolve: (answer: never) => void, reject: (error: Error) => void }[]} */
    this.waiting = [];
    /** @type {Error | undefined} Why it has ended. */
    this.end = undefined;
    this.ready = compiled.then((module) => this.worker.postMessage({ module }));
    this.worker.onerror = () => this.close(new Error("the worker that runs models cannot be started"));
    this.worker.onmessage = ({ data }) => {
      if (data.news) listen(data.news);
      else if (data.crash) this.close(new Error(`the model needs more memory or deeper calls than this browser gives; the command puck has more room (${data.crash})`));
      else if (data.refusal) this.waiting.shift()?.reject(new Error(data.refusal));
      else this.waiting.shift()?.resolve(/** @type {never} */ (data.answer));
    };
  }

  /**
   * @template {keyof Jobs} Name
   * @param {Name} job
   * @param {Jobs[Name][0]} given
   * @returns {Promise<Jobs[Name][1]>}
   */
  async ask(job, ...given) {
    await this.ready;
    if (this.end) throw this.end;
    this.worker.postMessage({ job, given });
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  /** A run and a debugger then answer with what they have. A job that does not listen is ended. */
  stop() {
    const [job] = this.waiting;
    this.worker.postMessage({ stop: true });
    setTimeout(() => job && this.waiting.includes(job) && this.close(), GRACE);
  }

  /** @param {Error} why */
  close(why = new Stopped()) {
    this.end ??= why;
    this.worker.terminate();
    this.waiting.splice(0).forEach((job) => job.reject(why));
  }
}
