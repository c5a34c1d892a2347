// Runs after the page's own script, and sees only the document. One function for each scenario.

const TEXT = String.raw`"<${"/"}script><img src=x onerror=\"pwned=1\"><${"!"}--<script> \\ &lt; /* report */ }, >>"`;

const one = (selector) => document.querySelector(selector);
const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
const press = (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
const view = () => one("#world").transform.baseVal.consolidate().matrix;

function point(target, type, clientX, clientY) {
  target.dispatchEvent(new PointerEvent(type, { clientX, clientY, bubbles: true }));
}

function expect(what, actual, expected) {
  const [found, wanted] = [JSON.stringify(actual), JSON.stringify(expected)];
  if (found !== wanted) throw new Error(`${what}: expected ${wanted}, found ${found}`);
}

function runScenario(scenario) {
  try {
    window.addEventListener("error", (event) => (window.failure ??= event.message));
    scenario();
    expect("errors in event handlers", window.failure, undefined);
    expect("scripts of the spec that ran", window.pwned, undefined);
    expect("elements made by the spec", texts("img, b"), []);
    expect("references to other files", texts("[src], [href]"), []);
    document.documentElement.dataset.result = "passed";
  } catch (error) {
    document.documentElement.dataset.result = error.message;
  }
}

function violation() {
  expect("verdict", texts("h1"), ["Invariant NeverFull is violated."]);
  const down = 'Down("<b>bold</b>")';
  expect("steps", texts("#steps button"), ["1Initial predicate", "2Right", "3Right", `4${down}`, `5${down}`]);
  expect("the state shown first", texts("#position"), ["State 5 of 5"]);
  press("ArrowLeft");
  expect("changed variables", texts("#state .changed"), ["row", "note"]);
  expect("changed parts", texts("#state mark"), ["1", TEXT]);
  expect("the action's source", texts("#source span")[0].includes("pwned = 1"), true);
  press("Home");
  expect("changes in the first state", texts("#state mark"), []);
  expect("a value", texts("#state dd")[2].includes(TEXT), true);
  one("#next").click();
  expect("the state after Next", texts("#position"), ["State 2 of 5"]);
  expect("the state selected with it", texts("#nodes .selected"), ["2"]);
  expect("states on the trace", texts("#nodes .traced"), ["1", "2", "4", "7", "9"]);
  expect("coverage", texts("#actions td:first-child"), ["Right", "Down", "Restart"]);
}

function lasso() {
  press("End");
  expect("the end", texts("#position"), ["Back to state 1, and so on for ever"]);
  expect("the closing action", texts("#steps [aria-current]"), ["↺Restart"]);
  expect("what it removes", texts("#state del"), ["1", "1", TEXT]);
}

function largestGraph() {
  expect("tone", one("#summary").classList.contains("success"), true);
  expect("a trace is shown", !one("#trace").hidden, false);
  const shapes = [...document.querySelectorAll("#nodes g")];
  expect("states in distinct places", new Set(shapes.map((it) => it.getAttribute("transform"))).size, 44 * 44);

  const circle = shapes.at(-1).firstChild;
  point(circle, "pointerdown", 50, 50);
  point(circle, "pointerup", 50, 50);
  expect("values after a click", texts("#inspector dd").slice(0, 2), ["43", "43"]);
  one("#inspector button").click();
  expect("values of the successor", texts("#inspector dd").slice(0, 2), ["0", "0"]);

  const { a: scale, e: left } = view();
  point(circle, "pointerdown", 50, 50);
  point(circle, "pointermove", 90, 50);
  point(circle, "pointerup", 90, 50);
  expect("pixels panned", Math.round(view().e - left), 40);
  expect("the selection after a drag", texts("#nodes .selected"), ["1"]);
  one("#drawing").dispatchEvent(new WheelEvent("wheel", { deltaY: -400 }));
  expect("the wheel zooms in", view().a > 2 * scale, true);
  one("#fit").click();
  expect("Fit restores the view", [view().a, view().e], [scale, left]);
}

function tooLarge() {
  expect("a drawing", one("svg"), null);
  expect("the reason", texts("#graph .notice")[0].includes("2025 states"), true);
  expect("distinct states", texts("#counts dd")[0], "2,025");
}

function severalViolations() {
  const choice = one("#which-trace");
  expect("violations", choice.options.length, 3);
  choice.selectedIndex = 2;
  choice.dispatchEvent(new Event("change"));
  expect("the last trace", texts("#position"), ["State 5 of 5"]);
}

function faultySpec() {
  expect("the error", texts("#messages pre")[0].includes("Missing"), true);
  expect("the reason", texts("#graph .notice"), ["There is no graph, since no search was made."]);
}
