// Fills the page from the report that tlars has put in it. See `export/html.rs` for its shape.

function showReport(report) {
  showSummary(report);
  showCoverage(report.coverage);
  for (const message of report.messages) byId("messages").append(element("pre", "", message));
  byId("messages").hidden = report.messages.length === 0;
  if (!report.traces.length) byId("summary").after(byId("messages"));

  const graph = report.graph.nodes ? new GraphView(report.graph) : explainNoGraph(report.graph.absent);
  if (report.traces.length) new TraceView(report.traces, report.sources, graph);
  document.querySelector(".key.traced")?.toggleAttribute("hidden", !report.traces.length);
}

function showSummary({ model, tone, verdict, counts }) {
  document.title = `${model}: ${verdict}`;
  byId("summary").classList.add(tone);
  byId("model").textContent = model;
  byId("verdict").textContent = verdict;
  fill(byId("counts"), counts.map(([name, count]) =>
    element("div", "", element("dt", "", name), element("dd", "", formatCount(count)))));
}

function showCoverage(actions) {
  const most = actions.reduce((most, { fired }) => Math.max(most, fired), 1);
  const meter = (share, ...children) => {
    const bar = element("div", "meter", ...children);
    bar.style.width = `${100 * share}%`;
    return bar;
  };
  byId("coverage").hidden = actions.length === 0;
  fill(byId("actions"), actions.map(({ name, place, fired, found }) => {
    const bar = fired ? meter(fired / most, meter(found / fired)) : "never fired";
    const cells = [name, place, formatCount(fired), formatCount(found), bar];
    return element("tr", fired ? "" : "idle", ...cells.map((cell) => element("td", "", cell)));
  }));
}

function explainNoGraph(reason) {
  const bar = element("div", "bar", byId("graph").querySelector("h2"));
  byId("graph").replaceChildren(bar, element("p", "notice", reason));
  return null;
}

showReport(JSON.parse(byId("report").textContent));
