// What is true of the run as a whole: its verdict, what it checked, its levels and its coverage.

const OUTCOME_SIGNS = { holds: "✓", met: "✓", possible: "✓", violated: "✗", impossible: "✗", undecided: "?" };
// A deeper search has several levels to a bar.
const MOST_BARS = 240;

/** @param {PageData} report */
function showVerdict({ model, tone, verdict, caveats, counts }) {
  document.title = `${model}: ${verdict}`;
  byId("summary").classList.add(tone);
  byId("model").textContent = model;
  fill(byId("verdict"), prose(verdict));
  fill(byId("caveats"), caveats.map((caveat) => element("p", "", ...prose(caveat))));
  fill(byId("counts"), counts.map(([name, count]) =>
    element("div", "", element("dt", "", name), element("dd", "", formatCount(count)))));
}

/** @param {Overview} overview */
function showOverview(overview) {
  const { checks, constants } = overview;
  byId("overview").hidden = checks.length + constants.length === 0;
  fill(byId("checks"), checks.map(({ kind, name, outcome }) => element("li", outcome,
    element("span", "outcome", `${OUTCOME_SIGNS[outcome]} ${outcome}`),
    element("span", "", `${kind} `, name === null ? "" : element("code", "", name)))));
  if (!checks.length) byId("checks").append(element("li", "hint", "No property"));
  byId("undecided").hidden = checks.every(({ outcome }) => outcome !== "undecided");

  const isModelValue = (/** @type {string[]} */ [name, setting]) => setting === `= ${name}`;
  const modelValues = constants.filter(isModelValue).map(([name]) => name).join(", ");
  const settings = constants.filter((it) => !isModelValue(it)).map((it) => `\`${it.join(" ")}\``);
  if (modelValues) settings.push(`Model values: \`${modelValues}\``);
  const items = (/** @type {string[]} */ lines) => lines.map((line) => element("li", "", ...prose(line)));
  fill(byId("constants"), items(settings.length ? settings : ["None"]));
  fill(byId("bounds"), items(bounds(overview)));
}

/** @param {Overview} overview */
function bounds({ constants, constraints, symmetry, view, ignores_deadlock }) {
  const lines = [
    constants.length ? "Other values of the constants were not tried." : "",
    ...constraints.map((name) => `Nothing beyond the constraint \`${name}\` was explored.`),
    symmetry ? `States that the symmetry \`${symmetry}\` maps to each other counted as one.` : "",
    view ? `States that agree on the view \`${view}\` counted as one.` : "",
    ignores_deadlock ? "Deadlock was not checked." : "",
  ].filter(Boolean);
  return lines.length ? lines : ["No constraint, symmetry or view"];
}

/** @param {PageData} report */
function showLevels({ levels, counts }) {
  byId("levels-cut").hidden = !new Map(counts).get("left on queue");
  const span = Math.ceil(levels.length / MOST_BARS);
  const bars = [];
  for (let start = 0; start < levels.length; start += span) {
    const sizes = levels.slice(start, start + span);
    const name = span > 1 ? `${start + 1}–${start + sizes.length}` : `${start + 1}`;
    bars.push({ name, count: sizes.reduce((sum, size) => sum + size) });
  }
  const most = Math.max(...bars.map(({ count }) => count));
  byId("levels").hidden = bars.length === 0;
  byId("level-sizes").classList.toggle("many", bars.length > 24);
  byId("level-sizes").style.setProperty("--name", `${bars.at(-1)?.name.length}ch`);
  fill(byId("level-sizes"), bars.map(({ name, count }) =>
    element("li", "", element("span", "hint", name), element("span", "", formatCount(count)), meter(count / most))));
}

/** @param {PageData["coverage"]} actions */
function showCoverage(actions) {
  const most = actions.reduce((most, { fired }) => Math.max(most, fired), 1);
  byId("coverage").hidden = actions.length === 0;
  fill(byId("actions"), actions.map(({ name, place, fired, found }) => {
    const bar = fired ? meter(fired / most, meter(found / fired)) : "never fired";
    const cells = [name, place, formatCount(fired), formatCount(found), bar];
    return element("tr", fired ? "" : "idle", ...cells.map((cell) => element("td", "", cell)));
  }));
}
