// Runs after the page's own script, and sees only the document. One function for each scenario.

const TEXT = String.raw`"<${"/"}script><img src=x onerror=\"pwned=1\"><${"!"}--<script> \\ &lt; /* report */ }, >>"`;

function violation() {
  expect("verdict", texts("h1"), ["Invariant NeverFull is violated."]);
  const down = 'Down("<b>bold</b>")';
  expect("steps", texts("#steps button"), ["1Initial predicate", "2Right", "3Right", `4${down}`, `5${down}`]);
  expect("the state shown first", texts("#position"), ["State 5 of 5"]);
  expect("the false formula", texts("#explanation .message mark"), ["row + column < 2 * Size"]);
  one("#explanation .why .link").click();
  expect("the source of a reason", texts("#explanation .why mark"), ["row + column < 2 * Size"]);
  one("#explanation .why .link").click();
  expect("that source put away", texts("#explanation .why mark"), []);
  expect("outcomes", texts("#checks .outcome"), ["✗ violated", "? undecided"]);
  expect("lanes", isShown("#lanes"), false);
  press("ArrowLeft");
  expect("changed variables", texts("#changed"), ["Changes row, note"]);
  expect("changed parts", texts("#state ins"), ["1", TEXT]);
  expect("the action's source", texts("#source span")[0].includes("pwned = 1"), true);
  press("Home");
  expect("changes in the first state", texts("#state ins"), []);
  expect("a value", texts("#state .value")[2].includes(TEXT), true);
  one("#next").click();
  expect("the state after Next", texts("#position"), ["State 2 of 5"]);
  expect("the state selected with it", texts("#nodes .selected"), ["2"]);
  expect("states on the trace", texts("#nodes .traced"), ["1", "2", "4", "7", "9"]);
  expect("coverage", texts("#actions td:first-child"), ["Right", "Down", "Restart"]);
}

function lasso() {
  press("End");
  expect("the end", texts("#position"), ["Back to state 1, and so on for ever"]);
  expect("the closing action", texts("#steps [aria-current]"), ["↺Restart back to 1"]);
  expect("fairness", texts(".fairness :is(h2, p)"), ["Fairness allows going round this loop for ever:", "WF: Next is taken from state 1"]);
  expect("what it removes", texts("#state del"), ["1", "1", TEXT]);
}

function largestGraph() {
  expect("tone", one("#summary").classList.contains("success"), true);
  expect("a trace is shown", isShown("#trace"), false);
  const shapes = all("#nodes g");
  expect("states in distinct places", new Set(shapes.map((it) => it.getAttribute("transform"))).size, 44 * 44);

  const circle = one("#nodes g:last-child circle");
  point(circle, "pointerdown", 50, 50);
  point(circle, "pointerup", 50, 50);
  expect("values after a click", texts("#node-state .value").slice(0, 2), ["43", "43"]);
  one("#successors button").click();
  expect("values of the successor", texts("#node-state .value").slice(0, 2), ["0", "0"]);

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
  expect("a drawing", all("svg"), []);
  expect("the reason", texts("#graph .notice")[0].includes("over 2000 states"), true);
  expect("distinct states", texts("#counts dd")[0], "2,025");
  expect("constants", texts("#constants li"), ["Size = 44"]);
  expect("what was checked", texts("#checks li"), ["✓ holdsno deadlock "]);
  const sizes = texts("#level-sizes span + span");
  expect("levels", [sizes.length, sizes[0], sizes[44], sizes[88]], [89, "1", "45", "1"]);
}

function aroundTheTrace() {
  expect("states of the trace", all(".fork").length, 41);
  expect("the last", texts(".fork.current .hint"), ["not explored"]);
  one(".fork .node").click();
  expect("the state after a click", texts("#position"), ["State 1 of 41"]);
  expect("its other steps", texts(".fork.current .neighbour"), ['Down("<b>bold</b>")']);
  one(".fork.current .neighbour").click();
  expect("what that would change", texts("#neighbour-state ins"), ["1", TEXT]);
  expect("the whole graph at first", isShown("#drawing"), false);
  one("#unfold-graph").click();
  expect("the whole graph on request", isShown("#drawing"), true);
}

function severalViolations() {
  const choice = /** @type {HTMLSelectElement} */ (one("#which-case"));
  expect("violations", choice.options.length, 3);
  choice.selectedIndex = 2;
  choice.dispatchEvent(new Event("change"));
  expect("the last trace", texts("#position"), ["State 5 of 5"]);
}

function faultySpec() {
  expect("the error", texts("#explanation .message")[0].includes("Missing"), true);
  expect("the reason", texts("#graph .notice"), ["There is no graph, since no search was made."]);
}

function witness() {
  expect("outcomes", texts("#checks .outcome"), ["✓ possible", "✓ holds"]);
  expect("the way there", [isShown("#which-case"), ...texts("#position")], [true, "State 3 of 3"]);
}

function treeAndLanes() {
  const changed = ["node", "[b]", "role", "inbox", "[1]"];
  expect("open where the step changed it", labels(), ["node", "[a]", "[b]", "role", "log", "inbox", "[1]", "sent"]);
  expect("rows built for a closed branch", row("[a]").parentElement?.querySelectorAll("li").length, 0);
  row("[a]").click();
  expect("a branch opened", labels().slice(1, 6), ["[a]", "role", "log", "inbox", "[b]"]);
  press("Home");
  row("node").click();
  expect("it stays open in another state", labels(), ["node", "[a]", "role", "log", "inbox", "[b]", "sent"]);
  row("[a]").click();
  row("node").click();
  expect("branches closed", labels(), ["node", "sent"]);

  press("End");
  one("#changes-only").click();
  expect("changes only", labels(), changed);
  expect("what went", texts("#state del"), ['"idle"', '"hello"']);
  filterBy("log");
  expect("a filter within the changes", texts("#state li"), ["Nothing matches the filter."]);
  one("#changes-only").click();
  expect("a filter by name", labels(), ["node", "[a]", "log", "[b]", "log"]);
  filterBy("node[b].role");
  expect("a filter by path", labels(), ["node", "[b]", "role"]);
  filterBy("BOOT");
  expect("a filter by value", labels(), ["node", "[a]", "log", "[1]", "[b]", "log", "[1]"]);
  one("#filter").dispatchEvent(new KeyboardEvent("keydown", { key: "Home", bubbles: true }));
  expect("keys in the filter do not step", texts("#position"), ["State 4 of 4"]);
  filterBy("");
  expect("no filter", labels().length, 8);

  expect("lanes", texts("#lanes span"), ["a", "b", "other"]);
  expect("the lane of each step", lanesOfSteps(), ["other", "a", "b"]);
  all("#steps button")[2].click();
  expect("a step chosen in its lane", texts("#position"), ["State 3 of 4"]);
  one("#show-lanes").click();
  expect("lanes switched off", [isShown("#lanes"), lanesOfSteps()], [false, []]);
}

function plusCalDeadlock() {
  expect("the lane of each step", lanesOfSteps(), ["Taker =\u00a01", "Taker =\u00a02"]);
  expect("the last step", texts("#cause"), ["after First(2) by Taker = 2"]);
}

function hugeValuesAndLongTrace() {
  expect("the state shown first", texts("#position"), ["State 3,001 of 3,001"]);
  expect("the page is small", all("*").length < 5000, true);
  expect("what hides around a change", texts("#state .gap"), ["… 9,999 unchanged", "… 10,000 unchanged"]);
  one("#state .gap button").click();
  expect("after a click", texts("#state .gap"), ["… 9,899 more", "… 10,000 unchanged"]);
  filterBy("table 19999");
  expect("one key of many", labels(), ["table", "[19999]"]);
  one("#steps .link").click();
  expect("earlier steps", texts("#position"), ["State 2,900 of 3,001"]);
}
