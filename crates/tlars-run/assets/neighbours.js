// The trace as a line of states, with the other steps that each of them allows hanging from it.

class NeighbourView {
  /** By their index in the trace. @type {Map<number, HTMLElement>} */
  columns = new Map();

  /** @param {Values} values @param {(index: number) => void} go */
  constructor(values, go) {
    this.tree = new StateTree(byId("neighbour-state"), values);
    this.tree.changesOnly = true;
    this.go = go;
  }

  /** @param {Trace | null} trace */
  open(trace) {
    byId("neighbours").hidden = !trace?.neighbourhood;
    byId("neighbour-title").textContent = "Choose a step to see what it would have changed.";
    byId("neighbour-state").replaceChildren();
    this.columns.clear();
    if (!trace?.neighbourhood) return;
    const { first, forks } = trace.neighbourhood;
    for (const [offset, fork] of forks.entries()) this.columns.set(first + offset, this.column(trace, fork, first + offset));
    const earlier = first ? [element("li", "hint", `… ${counted(first, "earlier state")}`)] : [];
    fill(byId("forks"), [...earlier, ...this.columns.values()]);
  }

  /** @param {Trace} trace @param {Fork} fork @param {number} index */
  column({ labels, steps, ending }, fork, index) {
    const taken = steps[index + 1] ?? ending;
    const head = element("div", "head", button("node", () => this.go(index), `${index + 1}`));
    const back = ending && index === steps.length - 1 ? ` ↺ ${ending.start + 1}` : "";
    if (taken) head.append(element("span", "taken", labels[taken.label].action + back));
    const others = fork.neighbours.map(({ action, state, step }) => {
      const choice = button("neighbour", () => {
        byId("forks").querySelector(".neighbour[aria-current]")?.removeAttribute("aria-current");
        choice.ariaCurrent = "true";
        fill(byId("neighbour-title"), ["What ", element("code", "", action), ` would change in state ${index + 1}`]);
        this.tree.show(state, fork.state);
      }, action, step === null ? "" : element("span", "back", ` to ${step + 1}`));
      return element("li", "", choice);
    });
    const note = !fork.is_explored ? "not explored"
      : fork.left_out ? `and ${formatCount(fork.left_out)} more`
      : others.length ? "" : taken ? "no other step" : "no step";
    return element("li", "fork", head, element("ul", "", ...others), element("p", "hint", note));
  }

  /** @param {number} index */
  follow(index) {
    for (const [at, column] of this.columns) {
      column.classList.toggle("current", at === index);
      // Tab would otherwise have thousands of stops. The arrow keys reach the other states.
      for (const choice of column.querySelectorAll("button")) choice.tabIndex = at === index ? 0 : -1;
    }
    const [strip, column] = [byId("forks"), this.columns.get(index)];
    if (column) strip.scrollLeft = column.offsetLeft - (strip.clientWidth - column.clientWidth) / 2;
  }
}
