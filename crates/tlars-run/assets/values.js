// The table of values: how one reads as TLA+, and how its parts differ from another's.

/**
 * A variable, or a part of a value, before and after a step. One that came has no `before`, and
 * one that went has no `after`.
 * @typedef {{ label: string, before?: ValueId, after?: ValueId }} Part
 */

const BRACKETS = { set: ["{", "}"], sequence: ["<<", ">>"], record: ["[", "]"], function: ["(", ")"] };
const PART_NOUNS = { set: "element", sequence: "item", record: "field", function: "key" };
const LONGEST_KEY = 2000;

class Values {
  /** @param {PageData["values"]} table */
  constructor(table) {
    this.table = table;
  }

  /** @param {ValueId | undefined} id */
  compound(id) {
    const value = id === undefined ? undefined : this.table[id];
    return typeof value === "object" ? value : undefined;
  }

  /** @param {Compound} value @returns {ValueId[]} */
  keys(value) {
    return this.compound(value.domain)?.items ?? [];
  }

  /**
   * Stops soon after `room` characters, so a huge value costs no more than a small one.
   * @param {ValueId} id @param {number} room @returns {string}
   */
  text(id, room) {
    const value = this.table[id];
    if (typeof value === "string") return value;
    const [open, close] = BRACKETS[value.kind];
    const [arrow, separator] = value.kind === "function" ? [" :> ", " @@ "] : [" |-> ", ", "];
    let text = open;
    for (const [index, item] of value.items.entries()) {
      if (index) text += separator;
      if (text.length > room) return `${text}…${close}`;
      if (value.domain !== undefined) text += this.text(this.keys(value)[index], room - text.length) + arrow;
      text += this.text(item, room - text.length);
    }
    return text + close;
  }

  /** @param {ValueId} id @param {number} room */
  fits(id, room) {
    return this.text(id, room).length <= room;
  }

  /** Such as "set, 3 elements". @param {Compound} value */
  describe({ kind, items }) {
    return `${kind}, ${counted(items.length, PART_NOUNS[kind])}`;
  }

  /** Whether a change can be shown part by part. `<<>>` is also the empty function. @param {Part} part */
  areAlike({ before, after }) {
    const [old, now] = [this.compound(before), this.compound(after)];
    if (!old || !now) return false;
    const areFunctions = old.kind !== "set" && now.kind !== "set";
    return old.kind === now.kind || (areFunctions && !(old.items.length && now.items.length));
  }

  /** The parts of a part. Those of one that came or went count as unchanged. @param {Part} part */
  parts(part) {
    const now = this.compound(part.after ?? part.before);
    if (!now) return [];
    const old = (this.areAlike(part) && this.compound(part.before)) || now;
    const areSequences = old.kind === "sequence" && now.kind === "sequence";
    return areSequences ? this.byPosition(old.items, now.items) : this.byKey(old, now);
  }

  /** @param {Compound} old @param {Compound} now @returns {Part[]} */
  byKey(old, now) {
    const gone = new Map(this.entries(old).map((entry) => [entry.key, entry]));
    const kept = this.entries(now).map(({ key, label, item }) => {
      const before = gone.get(key)?.item;
      gone.delete(key);
      return { label, before, after: item };
    });
    return [...[...gone.values()].map(({ label, item }) => ({ label, before: item })), ...kept];
  }

  /** @param {Compound} value */
  entries(value) {
    return value.items.map((item, index) => {
      if (value.kind === "set") return { key: item, label: "", item };
      if (value.kind === "sequence") return { key: index, label: `[${index + 1}]`, item };
      const key = this.keys(value)[index];
      const text = this.text(key, LONGEST_KEY);
      return { key, label: value.kind === "record" ? text : this.compound(key) ? `${text} :>` : `[${text}]`, item };
    });
  }

  /**
   * The ends that two sequences share are set aside, so that `Tail` removes one item and does not
   * change them all.
   * @param {ValueId[]} old @param {ValueId[]} now @returns {Part[]}
   */
  byPosition(old, now) {
    const shorter = Math.min(old.length, now.length);
    let [head, tail] = [0, 0];
    while (head < shorter && old[head] === now[head]) head += 1;
    while (head + tail < shorter && old.at(-1 - tail) === now.at(-1 - tail)) tail += 1;
    const [paired, resumed] = [shorter - tail, now.length - tail];
    /** @type {Part[]} */
    const kept = now.map((after, index) => ({
      label: `[${index + 1}]`,
      before: index < paired ? old[index] : index < resumed ? undefined : after,
      after,
    }));
    const gone = old.slice(paired, old.length - tail).map((before, at) => ({ label: `[${paired + at + 1}]`, before }));
    return [...kept.slice(0, paired), ...gone, ...kept.slice(paired)];
  }
}
