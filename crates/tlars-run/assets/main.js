// Fills the page from the report that tlars has put in it.

/** @param {PageData} report */
function showReport(report) {
  const values = new Values(report.values);
  showVerdict(report);
  showOverview(report.overview);
  showLevels(report);
  showCoverage(report.coverage);
  for (const doubt of report.doubts) byId("doubts").append(messageBlock(doubt, report.excerpts));
  byId("doubts").hidden = report.doubts.length === 0;
  for (const warning of report.warnings) byId("warnings").append(messageBlock(warning, report.excerpts));
  byId("warnings").hidden = report.warnings.length === 0;
  // Without a finding, what matters most is how much was checked.
  if (report.cases.every((it) => it.is_witness)) {
    byId("summary").after(byId("doubts"), byId("overview"), byId("warnings"));
    byId("trace").querySelector(".bar")?.after(byId("case-choice"));
    document.body.classList.add("without-finding");
  }
  const graph = "nodes" in report.graph ? new GraphView(report.graph, values) : explainNoGraph(report.graph.absent);
  if (report.cases[0]?.trace?.neighbourhood) graph?.fold();
  if (report.cases.length) showCases(report, new TraceView(values, report.excerpts, graph));
}

/** @param {PageData} report @param {TraceView} traceView */
function showCases({ cases, excerpts }, traceView) {
  const options = cases.map(({ headline }, index) =>
    element("option", "", cases.length > 1 ? `${index + 1} of ${cases.length}: ${headline}` : headline));
  const choice = /** @type {HTMLSelectElement} */ (fill(byId("which-case"), options));
  const open = () => {
    showExplanation(cases[choice.selectedIndex], excerpts);
    traceView.open(cases[choice.selectedIndex].trace);
  };
  byId("case-choice").hidden = cases.length === 1 && !cases[0].is_witness;
  choice.addEventListener("change", open);
  open();
}

/** @param {string} reason */
function explainNoGraph(reason) {
  const notice = element("p", "notice", ...prose(reason));
  byId("graph").replaceChildren(element("div", "bar", element("h2", "", "State graph")), notice);
  return null;
}

showReport(JSON.parse(byId("report").textContent));
