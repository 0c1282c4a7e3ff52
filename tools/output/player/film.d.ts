// The data that `src/film/` writes. `Layout`, `Path` and `Point` are those of Proof's player.

interface BlockPlan { label: string; text: string; comment: string; heading: string; isSource: boolean; goesOn: boolean; exits: number[] }
interface BeltPlan { name: string; length: number; isCircular: boolean; isAccumulating: boolean; sensors: [string, number][]; path: number | null }
type StationKind = "queue" | "facility" | "storage" | "chain";

interface Plan {
  noun: string;
  blocks: BlockPlan[];
  statements: { file: string; line: number; text: string }[];
  stations: [StationKind, string][];
  belts: BeltPlan[];
  transfers: [from: [belt: number, position: number], to: [belt: number, position: number]][];
}

type Doing = "moving" | "ready" | "delayed" | "refused" | "interrupted" | "asleep";
type Stand = [place: number, next: number, doing: Doing, until: number | null];

/** Each has one of these. */
interface Change {
  count?: [block: number, current: number, total: number];
  stand?: [mover: number, stand: Stand];
  portrait?: [mover: number, name: string | null, values: [string, string][]];
  gone?: number;
  level?: [station: number, contents: number, capacity: number | null, isAvailable: boolean];
  line?: [station: number, list: number, removed: number[], inserted: [number, number][]];
  belt?: [belt: number, speed: number, sensed: boolean[]];
  load?: [load: number, belt: number, carried: string, kind: string, mover: number | null, length: number, leading: number];
  motion?: [load: number, position: number, speed: number];
  off?: number;
}

interface ModelFilm { plan: Plan; frames: [time: number, changes: Change[]][]; layout: Layout | null; cut: string | null }

interface MoverState { stand: Stand; name: string | null; values: [string, string][] }
interface StationState { contents: number; capacity: number | null; isAvailable: boolean; lists: [members: number[], waiting: number[], deprived: number[]] }

interface LoadState {
  belt: number;
  carried: string;
  kind: string;
  mover: number | null;
  length: number;
  leading: number;
  since: number;
  position: number;
  speed: number;
}

/** What the user has clicked. */
interface Choice { mover: number | null; load: number | null }
