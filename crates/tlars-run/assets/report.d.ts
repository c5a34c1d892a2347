// What `src/export/html.rs` and its modules put in the page.

/** An index into `values`. Equal values have equal indices, and a state is a record. */
type ValueId = number;
/** An index into `excerpts`. */
type ExcerptId = number;

interface PageData {
  model: string;
  tone: "success" | "failure" | "incomplete";
  verdict: string;
  /** What the verdict leaves unsaid. */
  caveats: string[];
  counts: [name: string, count: number][];
  overview: Overview;
  cases: Case[];
  doubts: Message[];
  warnings: Message[];
  graph: Drawing | { absent: string };
  /** How many states each level has. Empty if the graph can be read. */
  levels: number[];
  coverage: { name: string; place: string; fired: number; found: number }[];
  values: (string | Compound)[];
  excerpts: Excerpt[];
}

type Compound =
  | { kind: "set" | "sequence"; items: ValueId[]; domain?: undefined }
  | { kind: "record" | "function"; items: ValueId[]; domain: ValueId };

interface Excerpt {
  file: string;
  line: number;
  before: string;
  text: string;
  after: string;
}

type Outcome = "holds" | "violated" | "met" | "possible" | "impossible" | "undecided";

interface Overview {
  constants: [name: string, setting: string][];
  /** Freedom from deadlock has no name. */
  checks: { kind: string; name: string | null; outcome: Outcome }[];
  constraints: string[];
  symmetry: string | null;
  view: string | null;
  ignores_deadlock: boolean;
}

interface Case {
  headline: string;
  is_witness: boolean;
  messages: Message[];
  reasons: Reason[];
  fairness: [heading: string, notes: string[]] | null;
  trace: Trace | null;
}

interface Message {
  severity: "error" | "warning" | "doubt";
  text: string;
  labels: [ExcerptId, string | null][];
  help: string | null;
}

interface Reason {
  text: string;
  excerpt: ExcerptId | null;
  details: Reason[];
}

interface Trace {
  labels: { action: string; process: string | null; excerpt: ExcerptId | null }[];
  steps: Step[];
  /** The step back to the start of a loop. */
  ending: { label: number; start: number; is_stuttering: boolean } | null;
  /** `first` is the index in the trace of the first fork. The others follow, to its end. */
  neighbourhood: { first: number; forks: Fork[] } | null;
}

interface Step {
  label: number;
  state: ValueId;
  /** Its place in the drawing. */
  node: number | null;
}

interface Fork {
  /** Its variables, where the trace may show an `ALIAS`. */
  state: ValueId;
  is_explored: boolean;
  /** The successors but for the state itself and the one that the trace takes. */
  neighbours: { action: string; state: ValueId; step: number | null }[];
  left_out: number;
}

interface Drawing {
  nodes: DrawnState[];
  actions: string[];
}

interface DrawnState {
  level: number;
  slot: number;
  explored: boolean;
  state: ValueId;
  edges: [target: number, action: number][];
}
