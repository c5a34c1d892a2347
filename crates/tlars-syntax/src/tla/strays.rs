//! Finds bullets that almost line up with a list, where lining them up would change the meaning.
//!
//! Such a *stray* is read as an infix operator. Mostly that comes to the same, so strays are only
//! noted while a run is read, and are judged by where they end up in its tree.

mod judge;

use rustc_hash::FxHashMap;

use super::builder::{Builder, Node};
use crate::{Span, ast::Junction, operators::canonical};

/// One column further is where the text of an item starts, so an operator there is deliberate.
const TOLERANCE: u32 = 2;

#[derive(Default)]
pub(super) struct Strays {
    /// The lists that a bullet could still be meant for, innermost last.
    lists: Vec<OpenList>,
    /// In textual order.
    found: Vec<Stray>,
    /// The column of each other infix operator since the first stray, by its offset.
    operators: FxHashMap<u32, u32>,
}

#[derive(Clone, Copy)]
struct OpenList {
    kind: Junction,
    start: u32,
    column: u32,
    /// The last of its real bullets.
    bullet: Span,
    /// The last stray since then that is out of line, and its column.
    culprit: Option<(Span, u32)>,
}

/// It may itself be in line, if an earlier one has ended the list.
struct Stray {
    offset: u32,
    list: OpenList,
}

impl Builder<'_> {
    /// Takes note of an infix operator, or of the `[]` of a `CASE`.
    pub(super) fn note_operator(&mut self, node: &Node<'_>) {
        if self.strays.lists.is_empty() && self.strays.found.is_empty() {
            return;
        }
        let (span, column) = (self.span(node), self.column(node));
        let before = &node.get_input()[..node.as_span().start()];
        let starts_line = before.trim_end_matches([' ', '\t']).ends_with('\n');
        let kind = match canonical(node.as_str()) {
            r"/\" if starts_line => Some(Junction::And),
            r"\/" if starts_line => Some(Junction::Or),
            _ => None,
        };
        self.strays.note(kind, span, column);
    }
}

impl Strays {
    /// Takes note of a list's first bullet, and returns a handle for [`Self::next_item`].
    pub(super) fn open(&mut self, kind: Junction, bullet: Span, column: u32) -> usize {
        self.close_from(column);
        self.lists.push(OpenList { kind, start: bullet.start, column, bullet, culprit: None });
        self.lists.len() - 1
    }

    pub(super) fn next_item(&mut self, list: usize, bullet: Span) {
        self.lists.truncate(list + 1);
        if let Some(list) = self.lists.get_mut(list) {
            (list.bullet, list.culprit) = (bullet, None);
        }
    }

    /// `kind` is that of a junction at the start of a line.
    fn note(&mut self, kind: Option<Junction>, span: Span, column: u32) {
        self.close_from(column.saturating_add(TOLERANCE + 1));
        let distance = |list: &OpenList| list.column.abs_diff(column);
        let near =
            self.lists.iter().enumerate().rev().take_while(|(_, it)| distance(it) <= TOLERANCE);
        let meant = near.filter(|(_, it)| Some(it.kind) == kind).min_by_key(|(_, it)| distance(it));
        let Some((index, _)) = meant else {
            if !self.found.is_empty() {
                self.operators.insert(span.start, column);
            }
            return self.close_from(column);
        };
        self.lists.truncate(index + 1);
        let list = &mut self.lists[index];
        if column != list.column {
            list.culprit = Some((span, column));
        }
        self.found.push(Stray { offset: span.start, list: *list });
    }

    fn close_from(&mut self, column: u32) {
        self.lists.truncate(self.lists.partition_point(|list| list.column < column));
    }

    fn first_between(&self, start: u32, end: u32) -> Option<&Stray> {
        let index = self.found.partition_point(|stray| stray.offset < start);
        self.found.get(index).filter(|stray| stray.offset < end)
    }
}
