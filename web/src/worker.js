// Puck itself, away from the page's thread. Each message is a job, and they are done in order.

import { Debugging, Editing, Project, Running, initSync, textOf } from "../bound/engine.js";

/** The milliseconds between two looks for a Stop. */
const STRETCH = 80;

/** @type {Project} */
let project;
/** @type {Debugging} */
let debugging;
/** @type {Editing | undefined} */
let editing;
let isStopped = false;

/** @type {(news: News) => void} */
const tell = (news) => postMessage({ news });
/** @type {(progress: string) => void} */
const progress = (progress) => tell({ progress });

/** Lets messages in. A timer would be slowed in a tab that is hidden. */
const breathe = () =>
  new Promise((resume) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(null);
  });

/** @type {{ [Name in keyof Jobs]: (...given: Jobs[Name][0]) => Jobs[Name][1] | Promise<Jobs[Name][1]> }} */
const jobs = {
  read: (bytes) => JSON.parse(textOf(bytes)),
  survey(work) {
    project = new Project(JSON.stringify(work));
    return JSON.parse(project.survey());
  },
  async run() {
    const running = new Running(project);
    for (let status; !isStopped && (status = running.advance(STRETCH)); await breathe()) progress(status);
    return JSON.parse(running.close());
  },
  film() {
    const [film, page] = project.film(progress);
    return { film: JSON.parse(film), page };
  },
  experiment: (design) => JSON.parse(project.experiment(JSON.stringify(design), progress)),
  debug() {
    debugging = new Debugging(project);
  },
  async obey(lines) {
    isStopped = false;
    for (let isBusy = debugging.obey(lines); isBusy && !isStopped; isBusy = !isStopped && debugging.goOn()) {
      tell({ progress: debugging.status(), said: JSON.parse(debugging.said()) });
      await breathe();
    }
    debugging.stop();
    tell({ said: JSON.parse(debugging.said()) });
    return JSON.parse(debugging.standing());
  },
  setWork: (work) => (editing ??= new Editing()).setWork(JSON.stringify(work)),
  exchange: (message) => (editing ??= new Editing()).exchange(message),
};

let turn = Promise.resolve();

/** @param {MessageEvent<{ module?: WebAssembly.Module, stop?: true, job?: keyof Jobs, given: never[] }>} event */
onmessage = ({ data: { module, stop, job, given } }) => {
  if (module) initSync({ module });
  if (stop) isStopped = true;
  if (!job) return;
  turn = turn.then(async () => {
    try {
      postMessage({ answer: await /** @type {(...given: never[]) => unknown} */ (jobs[job])(...given) });
    } catch (thrown) {
      // The engine's own errors are texts. Anything else has left it in no state to go on.
      postMessage(typeof thrown === "string" ? { refusal: thrown } : { crash: String(thrown) });
    }
  });
};
