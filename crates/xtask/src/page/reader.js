// What a reader can see and do, and the running of a scenario.

const all = (/** @type {string} */ selector) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);
const one = (/** @type {string} */ selector) => all(selector)[0];
const texts = (/** @type {string} */ selector) => all(selector).map((node) => node.textContent);
const isShown = (/** @type {string} */ selector) => one(selector).checkVisibility();
const view = () => new DOMMatrix(getComputedStyle(one("#world")).transform);

/** The labels of the rows of the state that no closed branch hides. */
const labels = () => all("#state .label").filter((node) => node.checkVisibility()).map((node) => node.textContent);

const row = (/** @type {string} */ label) => all("#state summary").filter((line) => line.firstElementChild?.textContent === label)[0];

/** The heading that stands straight above each step that is in a lane. */
function lanesOfSteps() {
  const left = (/** @type {Element} */ node) => node.getBoundingClientRect().left;
  return all("#steps .in-lane").map((step) => all("#lanes span").find((lane) => Math.abs(left(lane) - left(step)) < 2)?.textContent);
}

/** @param {string} key */
function press(key) {
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
}

/** @param {string} value */
function filterBy(value) {
  Object.assign(one("#filter"), { value }).dispatchEvent(new Event("input"));
}

/** @param {Element} target @param {string} type @param {number} clientX @param {number} clientY */
function point(target, type, clientX, clientY) {
  target.dispatchEvent(new PointerEvent(type, { clientX, clientY, bubbles: true }));
}

/** @param {string} what @param {unknown} actual @param {unknown} expected */
function expect(what, actual, expected) {
  const [found, wanted] = [JSON.stringify(actual), JSON.stringify(expected)];
  if (found !== wanted) throw new Error(`${what}: expected ${wanted}, found ${found}`);
}

/** @param {() => void} scenario */
function runScenario(scenario) {
  /** @type {string[]} */
  const errors = [];
  window.addEventListener("error", (event) => errors.push(event.message));
  try {
    scenario();
    expect("errors in event handlers", errors, []);
    expect("scripts of the spec ran", "pwned" in window, false);
    expect("elements made by the spec", texts("img, b"), []);
    expect("references to other files", texts("[src], [href]"), []);
    document.documentElement.dataset.result = "passed";
  } catch (error) {
    document.documentElement.dataset.result = `${error}`;
  }
}
