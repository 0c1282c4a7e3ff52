// The data that passes between the page, its workers and `engine/`.

interface Options { dialect?: string; start?: string; set?: string; replication?: string; keyboard?: string }

/** A model with its files. */
interface Work { main: string; files: Record<string, string>; options: Options }
interface Example { language: string; main: string; files: Record<string, string> }

interface Message { isError: boolean; file: string | null; line: number | null; text: string }
interface Survey { messages: Message[]; note: string | null; hasErrors: boolean; parameters: string[] }

interface Outcome {
  listing: string;
  page: string;
  json: string;
  csv: string;
  files: Record<string, string>;
  messages: Message[];
  clock: number;
  ending: "finished" | "stopped" | "failed";
}

interface Design { sweeps: [string, string][]; measures: string[]; replications: string; warmUp: string }
interface Summary { page: string; json: string; csv: string; failures: number }

type Said = [text: string, kind: "command" | "answer" | "output" | "error"];
interface Chain { count: number; rows: [mover: number, time: number, place: string][] }

interface Standing {
  film: ModelFilm;
  mover: number | null;
  place: [file: string, line: number] | null;
  breakpoints: [file: string, line: number][];
  hasEnded: boolean;
  steps: number;
  current: Chain;
  future: Chain;
}

/** What a worker can be asked: the arguments, and the answer. */
interface Jobs {
  read: [[bytes: Uint8Array], { text: string; isSaved: boolean }];
  survey: [[work: Work], Survey];
  run: [[], Outcome];
  film: [[], { film: ModelFilm; page: string }];
  experiment: [[design: Design], Summary];
  debug: [[], void];
  obey: [[lines: string], Standing];
  setWork: [[work: Work], string[]];
  exchange: [[message: string], string[]];
}

/** What it tells while it works. */
interface News { progress?: string; said?: Said[] }
