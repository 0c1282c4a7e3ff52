// The data that `src/film.rs` and `src/layout.rs` write.

type Point = [number, number];
type Sides = [left: number, right: number, bottom: number, top: number];

interface Lettering {
  text: string;
  colour: number;
  background: number | null;
  font: number;
  height: number;
  angle: number;
  anchor: "left" | "lj" | "rj" | "center" | "middle";
  at: Point;
}

interface Drawing {
  lines: [colour: number, points: Point[]][];
  fills: [colour: number, outlines: Point[][], margin: number][];
  texts: Lettering[];
  messages: Lettering[];
}

interface Path { name: string; points: [number, Point][]; length: number; isCircular: boolean }
interface Display { bounds: Sides; ranges: Sides; colour: number; background: number | null }

interface Plot {
  frame: Display;
  grids: (number | null)[];
  ticks: (number | null)[];
  unlabelled: boolean[];
  labelHeight: number | null;
}

interface Pane {
  bounds: Sides | null;
  centre: Point | null;
  width: number | null;
  height: number | null;
  isIsometric: boolean;
  rotation: number;
}

interface Layout {
  palette: number[][];
  fonts: [number, string][];
  drawing: Drawing;
  classes: { name: string; drawing: Drawing }[];
  paths: Path[];
  bars: Display[];
  plots: Plot[];
  views: { name: string; panes: Pane[] }[];
  speed: number;
  flattening: number;
}

type Along = [time: number, path: number, distance: number, pace: number | [track: number]];
type Free = [time: number, at: Point, velocity: Point, heading: number];
interface Rear { wheelbase: number; path: number | null; isPulled: boolean }
interface Look { time: number; class: number; colour?: number; heading?: number; rear?: Rear; title?: string; info?: string }

interface Actor {
  name: string;
  gone: number | null;
  motions: (Along | Free)[];
  looks: Look[];
  spins?: [time: number, angle: number, rate: number][];
  notes?: [time: number, message: string, text: string][];
}

interface Level { time: number; edges: Sides; rates: Sides; colour: number; background: number | null }

interface Film {
  layout: Layout;
  start: number;
  end: number;
  tracks: [time: number, distance: number, speed: number][][];
  actors: Actor[];
  messages: [number, string][][];
  bars: Level[][];
  plots: [from: number, until: number | null, ends: Sides, colour: number][][];
  views: [number, number][];
  speeds: [number, number][];
  jumps: [number, number][];
}

/** An object as it stands at one time. The angle is in degrees. */
interface Pose { actor: Actor; look: Look; at: Point; angle: number }

/** Something to draw. A higher rank covers a lower. */
interface Piece { rank: number; paint: (pen: Pen) => void }

/** `pixel` is the size of one on the screen. `colour` is an object's own. */
interface Pen { context: CanvasRenderingContext2D; pixel: number; time: number; colour?: number }
