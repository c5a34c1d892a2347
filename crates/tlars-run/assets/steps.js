// The list of a trace's steps, in a lane for each process if its actions name any.

// A lasso can have a million states, so only this many steps on each side are listed.
const LISTED_STEPS = 100;
const MOST_LANES = 16;
const LANE_COLOURS = 6;

/** Whether a step has a process that the name of its action does not show. @type {(action: string, process: string | null) => boolean} */
const hidesProcess = (action, process) => process !== null && !action.includes(`(${process}`);

class StepList {
  /** @param {Trace} trace @param {Step[]} steps With the one that closes a loop. @param {(index: number) => void} go */
  constructor(trace, steps, go) {
    this.trace = trace;
    this.steps = steps;
    this.go = go;
    const processes = [...new Set(trace.labels.flatMap(({ process }) => process ?? []))];
    processes.sort(new Intl.Collator("en", { numeric: true }).compare);
    const hasOthers = trace.steps.some(({ label }, index) => index > 0 && trace.labels[label].process === null);
    const lanes = hasOthers ? [...processes, null] : processes;
    const hasLanes = lanes.length > 1 && processes.length <= MOST_LANES;
    /** The steps of no process share the lane `null`. @type {(string | null)[]} */
    this.lanes = hasLanes ? lanes : [];
    byId("lanes-choice").hidden = !hasLanes;
  }

  /** @param {number} current */
  show(current) {
    const lanes = inputById("show-lanes").checked ? this.lanes : [];
    const [pane, list] = [byId("step-pane"), byId("steps")];
    // A heading such as `Worker = 2` may break before its `=`.
    const longestName = Math.max(0, ...lanes.flatMap((name) => (name ?? "other").split(/ (?==)/)).map((line) => line.length));
    pane.style.setProperty("--name-width", `${Math.min(longestName, 18) + 2}ch`);
    pane.style.setProperty("--lanes", `${lanes.length}`);
    pane.style.setProperty("--digits", `${Math.max(2, `${this.steps.length}`.length)}ch`);
    fill(byId("lanes"), lanes.map((name, lane) => {
      const heading = this.inLane(element("span", "", name?.replace("= ", "=\u00a0") ?? "other"), lanes, lane);
      heading.title = name ?? "Steps whose action names no process";
      return heading;
    })).hidden = !lanes.length;

    const hadFocus = list.contains(document.activeElement);
    const first = Math.max(0, current - LISTED_STEPS);
    const end = Math.min(this.steps.length, current + LISTED_STEPS);
    const buttons = Array.from({ length: end - first }, (_, offset) => this.button(first + offset, lanes));
    /** @type {(count: number, adjective: string, index: number) => HTMLElement[]} */
    const gap = (count, adjective, index) =>
      count ? [button("link", () => this.go(index), `… ${formatCount(count)} ${adjective}`)] : [];
    const rows = [...gap(first, "earlier", first - 1), ...buttons, ...gap(this.steps.length - end, "later", end)];
    const scrolled = pane.scrollTop;
    fill(list, rows.map((row) => element("li", "", row)));

    const shown = buttons[current - first];
    shown.setAttribute("aria-current", "step");
    shown.tabIndex = 0;
    const isInView = Math.abs(shown.offsetTop - scrolled - pane.clientHeight / 2) < pane.clientHeight / 2 - 40;
    pane.scrollTop = isInView ? scrolled : shown.offsetTop - pane.clientHeight / 2;
    if (hadFocus) shown.focus({ preventScroll: true });
  }

  /** @param {number} index @param {(string | null)[]} lanes */
  button(index, lanes) {
    const { labels, steps, ending } = this.trace;
    const { action, process } = labels[this.steps[index].label];
    const label = element("span", "action", action);
    if (index > 0 && lanes.includes(process)) this.inLane(label, lanes, lanes.indexOf(process));
    else if (hidesProcess(action, process)) label.append(element("span", "hint", ` ${process}`));
    const isClosing = ending !== null && index === steps.length;
    if (isClosing) label.append(element("span", "back", ending.is_stuttering ? " for ever" : ` back to ${ending.start + 1}`));
    const step = stepButton(isClosing ? "↺" : `${index + 1}`, label, () => this.go(index));
    step.classList.toggle("looping", ending !== null && index >= ending.start);
    // The arrow keys move among the steps, so Tab stops only at the current one.
    step.tabIndex = -1;
    if (process !== null) step.title = `${action}, by ${process}`;
    return step;
  }

  /** @param {HTMLElement} node @param {(string | null)[]} lanes @param {number} lane */
  inLane(node, lanes, lane) {
    node.classList.add("in-lane");
    node.style.setProperty("--lane", `${lane}`);
    node.style.setProperty("--colour", lanes[lane] === null ? "var(--faint)" : `var(--lane-${lane % LANE_COLOURS})`);
    return node;
  }
}
