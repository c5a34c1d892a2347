//! Lays a value out over lines, and marks the parts in which it differs from an earlier one.
//!
//! A value that fits stays on one line. Otherwise its parts go one to a line, aligned after the
//! bracket, except that a list of plain values fills each line. The result is still TLA+,
//! unless the style folds what has not changed.

use std::collections::{HashMap, HashSet};

use super::{CHANGED, FAINT, Style};
use crate::report::Value;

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
pub fn wrap(prefix: &str, value: &Value, old: Option<&Value>, style: Style) -> Vec<Line> {
    let style = Style { folds: style.folds && old.is_some(), ..style };
    let mut page = Page { style, lines: Vec::new(), line: Line::default(), column: 0 };
    page.write(prefix, false);
    page.value(value, old.map_or(Change::None, |old| Change::between(old, value)), false);
    page.lines.push(page.line);
    page.lines
}

/// Each part after the text of its prefix.
fn parts_of(value: &Value) -> Vec<(String, &Value)> {
    let parts = value.notation().into_iter().flat_map(|notation| notation.parts);
    parts.map(|(prefix, part)| (prefix.to_string(), part)).collect()
}

#[derive(Clone, Copy)]
enum Change<'a> {
    None,
    Whole,
    /// The earlier value differs, but is of the same kind, so the parts can be compared.
    From(&'a Value),
}

impl<'a> Change<'a> {
    fn between(old: &'a Value, new: &Value) -> Self {
        if old == new {
            Self::None
        } else if std::mem::discriminant(old) == std::mem::discriminant(new) {
            Self::From(old)
        } else {
            Self::Whole
        }
    }

    /// What happened to each part of `new`, and whether any part has gone.
    fn of_parts(self, new: &Value, parts: &[(String, &Value)]) -> (Vec<Self>, bool) {
        let Self::From(old) = self else { return (vec![self; parts.len()], false) };
        let before = parts_of(old);
        let compare =
            |old: Option<&'a Value>, new| old.map_or(Self::Whole, |it| Self::between(it, new));
        let changes: Vec<_> = match new {
            Value::Set(_) => {
                let known: HashSet<&Value> = before.iter().map(|part| part.1).collect();
                parts.iter().map(|part| compare(known.get(part.1).copied(), part.1)).collect()
            }
            Value::Sequence(_) => (parts.iter().enumerate())
                .map(|(index, part)| compare(before.get(index).map(|it| it.1), part.1))
                .collect(),
            _ => {
                let known: HashMap<&String, &Value> =
                    before.iter().map(|it| (&it.0, it.1)).collect();
                parts.iter().map(|part| compare(known.get(&part.0).copied(), part.1)).collect()
            }
        };
        let has_shrunk = changes.iter().all(|change| matches!(change, Self::None));
        (changes, has_shrunk || parts.len() < before.len())
    }
}

struct Page {
    style: Style,
    lines: Vec<Line>,
    line: Line,
    column: usize,
}

impl Page {
    fn value(&mut self, value: &Value, change: Change, is_flat: bool) {
        let Some(notation) = value.notation() else {
            return self.write(&value.to_string(), !matches!(change, Change::None));
        };
        let is_flat = is_flat || self.fits(0, value);
        if self.style.folds && !is_flat && matches!(change, Change::None) {
            return self.fold(&format!("{}...{}", notation.open, notation.close));
        }
        let parts = parts_of(value);
        let is_plain =
            |(prefix, part): &(String, &Value)| prefix.is_empty() && part.notation().is_none();
        let fills = !is_flat && parts.iter().all(is_plain);
        let (changes, has_shrunk) = change.of_parts(value, &parts);
        let is_whole = matches!(change, Change::Whole);

        self.write(notation.open, is_whole || has_shrunk);
        let indent = self.column;
        let (folds, mut index) = (self.style.folds && !is_flat && !fills, 0);
        while let Some((prefix, part)) = parts.get(index) {
            if index > 0 {
                self.write(notation.separator, is_whole);
                if is_flat || (fills && self.fits(1, part)) {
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
                    self.write(prefix, matches!(changes[index], Change::Whole));
                    self.value(part, changes[index], is_flat);
                    1
                }
            };
        }
        self.write(notation.close, is_whole || has_shrunk);
    }

    /// Whether the value fits on this line after a gap, with room for what may follow it.
    fn fits(&self, gap: usize, value: &Value) -> bool {
        use std::fmt::Write;

        /// Stops counting once the room is used up, so that large values cost little.
        struct Room(usize);

        impl Write for Room {
            fn write_str(&mut self, text: &str) -> std::fmt::Result {
                self.0 = self.0.checked_sub(text.chars().count()).ok_or(std::fmt::Error)?;
                Ok(())
            }
        }

        let room = self.style.width.saturating_sub(self.column + gap + " @@".len());
        write!(Room(if gap == 0 { room.max(LEAST_ROOM) } else { room }), "{value}").is_ok()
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
        let row = |first| Value::Sequence((first..first + 20).map(Value::Int).collect());
        let old = Value::Sequence([0, 100, 200, 300, 400].map(row).into());
        let new = Value::Sequence(vec![row(0), Value::Int(7), row(200), row(300), row(400)]);
        let text = |value, old, folds| {
            let lines = wrap("", value, old, Style { has_colour: false, folds, width: 40 });
            lines.into_iter().map(|line| line.text).collect::<Vec<_>>()
        };
        assert_eq!(text(&new, Some(&old), true), ["<<<<...>>,", "  7,", "  ... 3 unchanged>>"]);
        assert_eq!(text(&old, Some(&old), true), ["<<...>>"]);
        assert_eq!(text(&new, None, true), text(&new, Some(&old), false));
    }
}
