// A state as a tree that folds. A branch gets its rows when it is first opened.

const PREVIEW_LENGTH = 200;
// A value that is new, or that the filter has found, is opened if it is longer than this.
const SHORT_LENGTH = 70;
// The rows that one branch shows at a time, and those after which no more open by themselves.
const PAGE_OF_ROWS = 100;
const UNASKED_ROWS = 400;
// In a changed value with long keys, or more parts than this, runs of unchanged ones stand behind a button.
const FEW_PARTS = 12;

const isChanged = (/** @type {Part} */ { before, after }) => before !== after;

const hasLongLabel = (/** @type {Part} */ { label }) => label.length > SHORT_LENGTH;

/** A long key, such as a message in a bag, breaks between its fields. @param {Part} part */
function labelOf(part) {
  if (!hasLongLabel(part)) return part.label && element("span", "label", part.label);
  return element("span", "label long", ...part.label.split(/(?<=, )/).map((field) => element("span", "", field)));
}

class StateTree {
  changesOnly = false;
  filter = "";
  /** The paths that the reader has opened, which stay open from state to state. @type {Set<string>} */
  opened = new Set();
  /** @type {Map<string, boolean>} */
  matches = new Map();
  rowsLeft = 0;

  /** @param {HTMLElement} root @param {Values} values */
  constructor(root, values) {
    this.root = root;
    this.values = values;
  }

  /** @param {ValueId} after @param {ValueId} [before] Absent for a first state, which is shown whole. */
  show(after, before) {
    this.matches.clear();
    this.rowsLeft = UNASKED_ROWS;
    // A key keeps its brackets, so that `[a]` does not match every name with an "a" in it.
    const words = this.filter.toLowerCase().match(/\[[^\s[\]]*\]?|[^\s.[]+/g) ?? [];
    const hidesUnchanged = this.changesOnly && before !== undefined;
    const variables = this.values.parts({ label: "", before: before ?? after, after })
      .filter((part) => (isChanged(part) || !hidesUnchanged) && this.isMatch(part, words));
    const nothing = words.length ? "Nothing matches the filter." : "This step changes nothing that is shown.";
    fill(this.root, variables.map((part) => this.row(part, "", words)));
    if (!variables.length) this.root.append(element("li", "hint", nothing));
  }

  /** The words of the filter that a part leaves for its own parts to match. @param {Part} part @param {string[]} words */
  unmatched({ label, before, after }, words) {
    if (!words.length) return words;
    const atoms = [before, after].map((id) => (id === undefined || this.values.compound(id) ? "" : this.values.text(id, 0)));
    const text = [label, ...atoms].join(" ").toLowerCase();
    return words.filter((word) => !text.includes(word));
  }

  /** Whether one path through a part has all the words. @param {Part} part @param {string[]} words @returns {boolean} */
  isMatch(part, words) {
    const rest = this.unmatched(part, words);
    if (!rest.length) return true;
    const key = [part.before, part.after, ...rest].join(" ");
    const isMatch = this.matches.get(key) ?? this.shownParts(part, rest).length > 0;
    this.matches.set(key, isMatch);
    return isMatch;
  }

  /** @param {Part} parent @param {string[]} words */
  shownParts(parent, words) {
    const hidesUnchanged = this.changesOnly && isChanged(parent) && this.values.areAlike(parent);
    return this.values.parts(parent).filter((part) => (isChanged(part) || !hidesUnchanged) && this.isMatch(part, words));
  }

  /** @param {Part} part @param {string} parentPath @param {string[]} words @returns {HTMLElement} */
  row(part, parentPath, words) {
    this.rowsLeft -= 1;
    const { label, before, after } = part;
    const id = /** @type {ValueId} */ (after ?? before);
    const status = before === after ? "" : before === undefined ? "added" : after === undefined ? "removed" : "changed";
    const line = [labelOf(part), element("span", "value", ...this.preview(part))];
    const value = this.values.compound(id);
    const changesWithin = isChanged(part) && this.values.areAlike(part);
    if (!value || !(value.items.length || changesWithin)) return element("li", status, element("div", "line", ...line));

    const [path, rest] = [`${parentPath}/${label || id}`, this.unmatched(part, words)];
    const isReplaced = status === "changed" && !changesWithin;
    const summary = element("summary", "line", ...line, element("span", "size", this.values.describe(value)));
    const list = element("ul");
    const branch = /** @type {HTMLDetailsElement} */ (element("details", isReplaced ? "replaced" : "", summary, list));
    const build = () => list.firstChild ?? list.append(...this.rows(this.shownParts(part, rest), path, rest));
    summary.addEventListener("click", () => {
      this.rowsLeft = UNASKED_ROWS;
      this.opened[branch.open ? "delete" : "add"](path);
      build();
    });
    const isOfInterest = words.length > 0 || (isChanged(part) && after !== undefined);
    const opensItself = changesWithin || rest.length > 0 || (isOfInterest && !this.values.fits(id, SHORT_LENGTH));
    branch.open = this.opened.has(path) || (opensItself && this.rowsLeft > 0);
    if (branch.open) build();
    return element("li", status, branch);
  }

  /** @param {Part} part @returns {Child[]} */
  preview(part) {
    const [old, now] = [part.before, part.after].map((id) => (id === undefined ? "" : this.values.text(id, PREVIEW_LENGTH)));
    if (!isChanged(part) || this.values.areAlike(part)) return [now];
    const [gone, come] = [element("del", "", old), element("ins", "", now)];
    return !old ? [come] : !now ? [gone] : [gone, " → ", come];
  }

  /** @param {Part[]} parts @param {string} path @param {string[]} words @returns {HTMLElement[]} */
  rows(parts, path, words) {
    const skipsUnchanged = (parts.length > FEW_PARTS || parts.some(hasLongLabel)) && parts.some(isChanged);
    const rows = [];
    let start = 0;
    while (start < parts.length && rows.length < PAGE_OF_ROWS) {
      let end = start;
      while (skipsUnchanged && end < parts.length && !isChanged(parts[end])) end += 1;
      const isRun = end - start > 1;
      rows.push(isRun ? this.gap(parts.slice(start, end), "unchanged", path, words) : this.row(parts[start], path, words));
      start = isRun ? end : start + 1;
    }
    return start < parts.length ? [...rows, this.gap(parts.slice(start), "more", path, words)] : rows;
  }

  /** @param {Part[]} parts @param {string} adjective @param {string} path @param {string[]} words */
  gap(parts, adjective, path, words) {
    const reveal = () => {
      this.rowsLeft = UNASKED_ROWS;
      const rows = this.rows(parts, path, words);
      gap.replaceWith(...rows);
      rows[0].tabIndex = -1;
      rows[0].focus({ preventScroll: true });
    };
    const gap = element("li", "gap", button("link", reveal, `… ${formatCount(parts.length)} ${adjective}`));
    return gap;
  }
}
