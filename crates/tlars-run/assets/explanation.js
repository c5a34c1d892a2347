// Why a finding is so: its messages, its reasons, and the source that they point at.

const placeOf = (/** @type {Excerpt} */ { file, line }) => `${file}, line ${line}`;

/** Numbered lines, with the span itself in `mark` elements. @param {Excerpt} excerpt */
function sourceLines({ line, before, text, after }) {
  return text.split(/\r?\n/).map((part, offset, parts) => {
    const code = offset ? part.trimStart() : part;
    const lead = offset ? part.slice(0, part.length - code.length) : before;
    const row = element("span", "", lead, element("mark", "", code), offset === parts.length - 1 ? after : "", "\n");
    row.dataset.line = `${line + offset}`;
    return row;
  });
}

/** @param {Excerpt} excerpt @param {string | null} [label] */
function quotation(excerpt, label) {
  const remark = label ? [": ", element("strong", "", ...prose(label))] : [];
  const caption = element("figcaption", "", placeOf(excerpt), ...remark);
  return element("figure", "", caption, fill(element("pre", "source"), sourceLines(excerpt)));
}

/** @param {Message} message @param {Excerpt[]} excerpts */
function messageBlock({ severity, text, labels, help }, excerpts) {
  return element("div", `message ${severity}`,
    element("p", "", element("strong", "severity", `${severity}: `), ...prose(text)),
    ...labels.map(([id, label]) => quotation(excerpts[id], label)),
    ...(help ? [element("p", "help", element("strong", "", "help: "), ...prose(help))] : []));
}

/** @param {Reason[]} reasons @param {Excerpt[]} excerpts @returns {HTMLElement} */
function reasonList(reasons, excerpts) {
  return fill(element("ul", "reasons"), reasons.map(({ text, excerpt, details }) => {
    const line = element("p", "", ...prose(text));
    if (excerpt !== null) line.append(" ", sourceToggle(excerpts[excerpt], line));
    return element("li", "", line, details.length ? reasonList(details, excerpts) : "");
  }));
}

/** A button that shows and hides the source under a line. @param {Excerpt} excerpt @param {HTMLElement} line */
function sourceToggle(excerpt, line) {
  const toggle = button("link", () => {
    const isShown = toggle.ariaExpanded === "true";
    if (isShown) line.nextElementSibling?.remove();
    else line.after(quotation(excerpt));
    toggle.ariaExpanded = `${!isShown}`;
  }, `line ${excerpt.line}`);
  toggle.ariaExpanded = "false";
  toggle.title = placeOf(excerpt);
  return toggle;
}

/** @param {Case} shown @param {Excerpt[]} excerpts */
function showExplanation({ messages, reasons, fairness }, excerpts) {
  const blocks = messages.map((message) => messageBlock(message, excerpts));
  if (reasons.length) blocks.push(element("div", "why", element("h2", "", "Why"), reasonList(reasons, excerpts)));
  if (fairness) {
    const [heading, notes] = fairness;
    const lines = notes.map((text) => ({ text, excerpt: null, details: [] }));
    blocks.push(element("div", "fairness", element("h2", "", heading), reasonList(lines, excerpts)));
  }
  fill(byId("explanation"), blocks).hidden = blocks.length === 0;
}
