//! Lays a value out over lines, and marks the parts in which it differs from an earlier one.
//!
//! A value that fits stays on one line. Otherwise its parts go one to a line, aligned after the
//! bracket, except that a list of plain values fills each line. The result is still TLA+,
//! unless the style folds what has not changed.

use itertools::Itertools;
use tlars_operators::clipped;
use tlars_value::{Notation, Prefix, Value, View};

use super::{CHANGED, FAINT, Style};
use crate::report::{MAX_DEPTH, escaped};

/// However deep the indentation, a part gets this much room before it is broken up.
const LEAST_ROOM: usize = 30;
/// So many unchanged parts in a row, each on its own line, are folded into one.
const FOLDED_RUN: usize = 3;

#[derive(Default)]
pub struct Line {
    pub text: String,
    pub is_changed: bool,
    pub is_folded: bool,
}

/// The lines of `value`, the first of which starts with `prefix`.
pub fn wrap(prefix: &str, value: Value, old: Option<Value>, style: Style) -> Vec<Line> {
    let style = Style { folds: style.folds && old.is_some(), ..style };
    let mut page = Page { style, lines: Vec::new(), line: Line::default(), column: 0 };
    page.write(prefix, false);
    page.value(value, old.map_or(Change::None, |old| Change::between(old, value)), false, 0);
    page.lines.push(page.line);
    page.lines
}

#[derive(Clone, Copy, PartialEq)]
enum Change {
    None,
    Whole,
    /// The earlier value differs, but has the same brackets, so the parts can be compared.
    From(Value),
}

impl Change {
    fn between(old: Value, new: Value) -> Self {
        let brackets = |value| Notation::of(value).map(|it| it.open);
        match old == new {
            true => Self::None,
            false if brackets(old) == brackets(new) => Self::From(old),
            false => Self::Whole,
        }
    }

    /// What happened to each of the `count` parts of `new`, and whether any part has gone.
    fn of_parts(self, new: Value, count: usize) -> (Vec<Self>, bool) {
        let Self::From(old) = self else { return (vec![self; count], false) };
        let since = |old: Option<Value>, new| old.map_or(Self::Whole, |it| Self::between(it, new));
        let (changes, old_count) = match (old.view(), new.view()) {
            (View::Set(old), View::Set(new)) => {
                let change = |&it| since((old.contains(it) == Ok(true)).then_some(it), it);
                (new.iter().map(change).collect_vec(), old.len())
            }
            (View::Function(old), View::Function(new)) => {
                let change = |(key, it)| since(old.get(key).ok().flatten(), it);
                (new.points().map(change).collect(), old.len())
            }
            _ => unreachable!("both have the same brackets"),
        };
        let has_shrunk = count < old_count || changes.iter().all(|&it| it == Self::None);
        (changes, has_shrunk)
    }
}

struct Page {
    style: Style,
    lines: Vec<Line>,
    line: Line,
    column: usize,
}

impl Page {
    fn value(&mut self, value: Value, change: Change, is_flat: bool, depth: usize) {
        let Some(notation) = Notation::of(value).filter(|_| depth < MAX_DEPTH) else {
            return self.write(&escaped(value), change != Change::None);
        };
        let is_flat = is_flat || self.fits(0, value);
        if self.style.folds && !is_flat && matches!(change, Change::None) {
            return self.fold(&format!("{}...{}", notation.open, notation.close));
        }
        let parts = notation.parts.collect_vec();
        let is_plain =
            |it: &(Prefix, Value)| matches!(it.0, Prefix::None) && Notation::of(it.1).is_none();
        let fills = !is_flat && parts.iter().all(is_plain);
        let (changes, has_shrunk) = change.of_parts(value, parts.len());
        let is_whole = matches!(change, Change::Whole);

        self.write(notation.open, is_whole || has_shrunk);
        let indent = self.column;
        let (folds, mut index) = (self.style.folds && !is_flat && !fills, 0);
        while let Some((prefix, part)) = parts.get(index) {
            if index > 0 {
                self.write(notation.separator, is_whole);
                if is_flat || (fills && self.fits(1, *part)) {
                    self.write(" ", false);
                } else {
                    self.lines.push(std::mem::take(&mut self.line));
                    self.column = 0;
                    self.write(&" ".repeat(indent), false);
                }
            }
            let unchanged =
                changes[index..].iter().take_while(|it| folds && matches!(it, Change::None));
            index += match unchanged.count() {
                run @ FOLDED_RUN.. => {
                    self.fold(&format!("... {run} unchanged"));
                    run
                }
                _ => {
                    self.write(&escaped(prefix), changes[index] == Change::Whole);
                    self.value(*part, changes[index], is_flat, depth + 1);
                    1
                }
            };
        }
        self.write(notation.close, is_whole || has_shrunk);
    }

    /// Whether the value fits on this line after a gap, with room for what may follow it.
    fn fits(&self, gap: usize, value: Value) -> bool {
        let room = self.style.width.saturating_sub(self.column + gap + " @@".len());
        clipped(value, if gap == 0 { room.max(LEAST_ROOM) } else { room }).is_ok()
    }

    fn fold(&mut self, text: &str) {
        self.column += text.chars().count();
        self.line.text.push_str(&self.style.paint(FAINT, text));
        self.line.is_folded = true;
    }

    fn write(&mut self, text: &str, is_changed: bool) {
        self.column += text.chars().count();
        if is_changed && !text.is_empty() {
            self.line.text.push_str(&self.style.paint(CHANGED, text));
            self.line.is_changed = true;
        } else {
            self.line.text.push_str(text);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_long_and_unchanged_is_folded() {
        let mut heap = tlars_value::Heap::new(tlars_value::Store::new());
        let mut rows = [0, 100, 200, 300, 400]
            .map(|first| heap.tuple(&(first..first + 20).map(Value::int).collect_vec()));
        let old = heap.tuple(&rows);
        rows[1] = Value::int(7);
        let [old, new] = [old, heap.tuple(&rows)].map(|it| heap.intern(it));
        let text = |value, old, folds| {
            let lines = wrap("", value, old, Style { has_colour: false, folds, width: 40 });
            lines.into_iter().map(|line| line.text).collect::<Vec<_>>()
        };
        assert_eq!(text(new, Some(old), true), ["<<<<...>>,", "  7,", "  ... 3 unchanged>>"]);
        assert_eq!(text(old, Some(old), true), ["<<...>>"]);
        assert_eq!(text(new, None, true), text(new, Some(old), false));
    }
}
