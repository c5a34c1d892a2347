// Showing a state, with the parts of each value that differ from the state before marked.
//
// Values arrive as TLA+ text. They are taken apart one level at a time, and only along a change.

const CLOSERS = new Map([["{", "}"], ["[", "]"], ["(", ")"], ["<<", ">>"]]);
const TOKEN = /"(?:[^"\\]|\\.)*"|<<|>>|, | @@ | \|-> | :> |[{}[\]()]/g;
const MAX_DEPTH = 20;

// `variables` and `before` are lists of [name, text]; `before` is absent for a first state.
function showState(list, variables, before) {
  const earlier = new Map(before);
  return fill(list, variables.flatMap(([name, text]) => {
    const old = earlier.get(name) ?? text;
    const value = fill(element("dd"), markChanges(old, text, 0));
    return [element("dt", old === text ? "" : "changed", name), value];
  }));
}

function markChanges(before, after, depth) {
  // The outermost level is taken apart even so, for lines to break between its items.
  if (before === after && (depth > 0 || !takeApart(after)?.items.length)) return [after];
  const [old, now] = [takeApart(before), takeApart(after)];
  if (!old || !now || old.open !== now.open || depth > MAX_DEPTH) {
    return [element("del", "", before), " ", element("mark", "", after)];
  }
  const sameDomain = now.open !== "{" && old.items.length === now.items.length &&
    now.items.every((item, index) => item.key === old.items[index].key);
  const items = sameDomain
    ? now.items.map(({ key, value }, i) => [key, ...markChanges(old.items[i].value, value, depth + 1)])
    : markMembers(old.items, now.items);
  const separator = now.open === "(" ? " @@ " : ", ";
  const closer = CLOSERS.get(now.open);
  return items.map((item, index) => fill(element("span", "item"),
    [index ? "" : now.open, ...item, index < items.length - 1 ? separator : closer]));
}

// Items that came are marked and items that went are struck out, each in its place.
function markMembers(oldItems, newItems) {
  const texts = (items) => items.map(({ key, value }) => key + value);
  const [old, now] = [texts(oldItems), texts(newItems)];
  const removed = (from, to) => old.slice(from, to).map((text) => [element("del", "", text)]);
  let next = 0;
  const items = now.flatMap((text) => {
    const found = old.indexOf(text, next);
    if (found < 0) return [[element("mark", "", text)]];
    const skipped = removed(next, found);
    next = found + 1;
    return [...skipped, [text]];
  });
  return items.concat(removed(next));
}

// The items of a set, tuple, record or function, each with its "key |-> " if it has one.
function takeApart(text) {
  const open = [...CLOSERS.keys()].find((bracket) => text.startsWith(bracket));
  if (!open || !text.endsWith(CLOSERS.get(open))) return null;
  const body = text.slice(open.length, -open.length);
  const items = [];
  let [depth, start, valueStart] = [0, 0, 0];
  const endItem = (end) =>
    items.push({ key: body.slice(start, valueStart), value: body.slice(valueStart, end) });
  for (const { 0: token, index } of body.matchAll(TOKEN)) {
    if (CLOSERS.has(token)) depth += 1;
    else if (/^[}\])>]/.test(token)) depth -= 1;
    else if (depth === 0 && !token.startsWith('"')) {
      const endsItem = token === ", " || token === " @@ ";
      if (endsItem) endItem(index);
      valueStart = index + token.length;
      if (endsItem) start = valueStart;
    }
  }
  if (body) endItem(body.length);
  return { open, items };
}
