// Stepping through a counterexample.

// A lasso can have a million states, so only this many steps on each side are listed.
const LISTED_STEPS = 100;

class TraceView {
  constructor(traces, sources, graph) {
    Object.assign(this, { sources, graph });
    byId("trace").hidden = false;
    byId("previous").addEventListener("click", () => this.go(this.index - 1));
    byId("next").addEventListener("click", () => this.go(this.index + 1));
    document.addEventListener("keydown", (event) => this.onKey(event));

    const choice = fill(byId("which-trace"), traces.map(({ title }) => element("option", "", title)));
    choice.hidden = traces.length === 1;
    choice.addEventListener("change", () => this.open(traces[choice.selectedIndex]));
    this.open(traces[0]);
  }

  open({ steps, ending }) {
    this.length = steps.length;
    this.loopStart = ending?.index ?? Infinity;
    this.steps = steps.map((step, index) => ({ ...step, title: `State ${index + 1} of ${steps.length}` }));
    if (ending) {
      const { index, action, source } = ending;
      const title = `Back to state ${index + 1}, and so on for ever`;
      this.steps.push({ ...steps[index], action, source, title });
    }
    byId("trace").classList.toggle("tall", steps.length > 7 || steps[0].variables.length > 5);
    this.graph?.markTrace(this.steps.map((step) => step.node));
    this.go(steps.length - 1);
  }

  onKey(event) {
    const targets = { ArrowLeft: this.index - 1, ArrowRight: this.index + 1, Home: 0, End: Infinity };
    const modified = event.altKey || event.ctrlKey || event.metaKey;
    if (modified || event.target === byId("which-trace") || !(event.key in targets)) return;
    event.preventDefault();
    this.go(targets[event.key]);
  }

  go(index) {
    this.index = Math.max(0, Math.min(index, this.steps.length - 1));
    const step = this.steps[this.index];
    byId("previous").disabled = this.index === 0;
    byId("next").disabled = this.index === this.steps.length - 1;
    byId("position").textContent = step.title;
    showState(byId("state"), step.variables, this.steps[this.index - 1]?.variables);
    this.showSource(this.sources[step.source]);
    this.listSteps();
    this.graph?.select(step.node);
  }

  showSource(source) {
    byId("place").textContent = source?.place ?? "No action of the spec takes this step";
    fill(byId("source"), (source?.text.split("\n") ?? []).map((text, offset) => {
      const line = element("span", "", `${text}\n`);
      line.dataset.line = source.line + offset;
      return line;
    }));
  }

  listSteps() {
    const list = byId("steps");
    const hadFocus = list.contains(document.activeElement);
    const first = Math.max(0, this.index - LISTED_STEPS);
    const buttons = this.steps.slice(first, this.index + LISTED_STEPS).map(({ action }, offset) => {
      const index = first + offset;
      const button = stepButton(index < this.length ? index + 1 : "↺", action, () => this.go(index));
      button.classList.toggle("looping", index >= this.loopStart);
      return button;
    });
    fill(list, buttons.map((button) => element("li", "", button)));
    const current = buttons[this.index - first];
    current.setAttribute("aria-current", "step");
    list.scrollTop = current.offsetTop - list.clientHeight / 2;
    if (hadFocus) current.focus({ preventScroll: true });
  }
}
