// Stepping through a trace.

// A trace gets less of the window if it has this few steps, and its states this few characters.
const SHORT_TRACE = 14;
const SMALL_STATE = 300;

class TraceView {
  /** @type {Trace | null} */
  trace = null;
  /** With the one that closes a loop. @type {Step[]} */
  steps = [];
  /** @type {StepList | undefined} */
  list;
  index = 0;

  /** @param {Values} values @param {Excerpt[]} excerpts @param {GraphView | null} graph */
  constructor(values, excerpts, graph) {
    this.excerpts = excerpts;
    this.graph = graph;
    this.tree = new StateTree(byId("state"), values);
    this.neighbours = new NeighbourView(values, (index) => this.go(index));
    byId("previous").addEventListener("click", () => this.go(this.index - 1));
    byId("next").addEventListener("click", () => this.go(this.index + 1));
    byId("show-lanes").addEventListener("change", () => this.list?.show(this.index));
    byId("changes-only").addEventListener("change", () => this.showState());
    byId("filter").addEventListener("input", () => this.showState());
    document.addEventListener("keydown", (event) => this.onKey(event));
  }

  /** @param {Trace | null} trace */
  open(trace) {
    this.trace = trace;
    const closing = trace?.ending ? [{ ...trace.steps[trace.ending.start], label: trace.ending.label }] : [];
    this.steps = trace?.steps.concat(closing) ?? [];
    byId("trace").hidden = !trace;
    this.graph?.markTrace(this.steps.map((step) => step.node ?? undefined));
    this.neighbours.open(trace);
    if (!trace) return;
    const isSmall = (/** @type {Step} */ { state }) => this.tree.values.fits(state, SMALL_STATE);
    byId("trace").classList.toggle("short", this.steps.length <= SHORT_TRACE && this.steps.every(isSmall));
    this.list = new StepList(trace, this.steps, (index) => this.go(index));
    this.go(trace.steps.length - 1);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { key, target } = event;
    const isTyping = target === byId("filter") || target === byId("which-case");
    if (!this.trace || isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
    const [back, on] = [this.index - 1, this.index + 1];
    /** @type {Record<string, number>} */
    const indices = { ArrowLeft: back, ArrowRight: on, Home: 0, End: Infinity };
    if (byId("steps").contains(document.activeElement)) Object.assign(indices, { ArrowUp: back, ArrowDown: on });
    if (key === "/") byId("filter").focus();
    else if (key in indices) this.go(indices[key]);
    else return;
    event.preventDefault();
  }

  /** @param {number} index */
  go(index) {
    if (!this.trace) return;
    this.index = Math.max(0, Math.min(index, this.steps.length - 1));
    const step = this.steps[this.index];
    const { action, process, excerpt } = this.trace.labels[step.label];
    byId("previous").ariaDisabled = `${this.index === 0}`;
    byId("next").ariaDisabled = `${this.index === this.steps.length - 1}`;
    byId("position").textContent = this.position(this.trace);
    const taker = hidesProcess(action, process) ? [" by ", element("code", "", `${process}`)] : [];
    fill(byId("cause"), this.index ? ["after ", element("code", "", action), ...taker] : []);
    const variables = this.tree.values.parts({ label: "", before: this.steps[this.index - 1]?.state, after: step.state });
    const changed = variables.filter(isChanged).map(({ label }) => label).join(", ");
    byId("changed").textContent = this.index ? `Changes ${changed || "nothing"}` : "Nothing has changed yet";
    const source = excerpt === null ? null : this.excerpts[excerpt];
    byId("place").textContent = source ? placeOf(source) : "No action of the spec takes this step";
    fill(byId("source"), source ? sourceLines(source) : []);
    this.showState();
    this.list?.show(this.index);
    this.graph?.select(step.node ?? undefined);
    this.neighbours.follow(this.index);
  }

  /** @param {Trace} trace */
  position({ steps, ending }) {
    if (!ending || this.index < steps.length) return `State ${formatCount(this.index + 1)} of ${formatCount(steps.length)}`;
    const start = formatCount(ending.start + 1);
    return ending.is_stuttering ? `In state ${start} for ever` : `Back to state ${start}, and so on for ever`;
  }

  showState() {
    this.tree.changesOnly = inputById("changes-only").checked;
    this.tree.filter = inputById("filter").value;
    const pane = byId("state-pane");
    this.tree.show(this.steps[this.index].state, this.steps[this.index - 1]?.state);
    const change = pane.querySelector("li:is(.added, .removed), .changed > .line");
    const below = change ? change.getBoundingClientRect().top - pane.getBoundingClientRect().top : 0;
    if (below < 0 || below > pane.clientHeight - 40) pane.scrollTop += below - pane.clientHeight / 3;
  }
}
