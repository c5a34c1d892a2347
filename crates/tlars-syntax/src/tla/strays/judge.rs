//! Decides which strays change the meaning of a formula.

use std::{collections::BTreeMap, ops::Range};

use rustc_hash::FxHashMap;

use super::{OpenList, Stray, Strays};
use crate::{
    Diagnostic, Span, WarningCode,
    ast::{Binder, Bound, Expr, ExprKind, Junction, Name},
    text::{Kind, tokens},
    with_stack,
};

impl Strays {
    /// The warnings for the run `text`, from which `expression` was built.
    pub(in crate::tla) fn warnings(&self, text: &str, expression: &Expr) -> Vec<Diagnostic> {
        if self.found.is_empty() {
            return Vec::new();
        }
        let mut words: FxHashMap<_, Vec<u32>> = FxHashMap::default();
        for token in tokens(text).filter(|token| token.kind == Kind::Word) {
            words.entry(token.text).or_default().push(expression.span.start + token.start as u32);
        }
        let mut judge =
            StrayWalk { strays: self, words, unbreakable: Vec::new(), warnings: BTreeMap::new() };
        judge.visit(expression, Holders::default());
        judge.warnings.into_values().collect()
    }
}

/// Walks down to each stray of a run.
struct StrayWalk<'a> {
    strays: &'a Strays,
    /// The offsets at which each word occurs in the run.
    words: FxHashMap<&'a str, Vec<u32>>,
    /// For each enclosing construct, the part that cannot be cut short: up to the last use of a
    /// name that it binds, or the last arm of a `CASE`.
    unbreakable: Vec<Range<u32>>,
    /// One for each list, by its start.
    warnings: BTreeMap<u32, Diagnostic>,
}

/// The innermost constructs that a conjunct, and a disjunct, cannot leave with the same meaning.
#[derive(Clone, Copy, Default)]
struct Holders<'e> {
    of_conjunct: Option<&'e Expr>,
    of_disjunct: Option<&'e Expr>,
}

impl<'e> Holders<'e> {
    /// Those within `expr`, which only junctions of the kind `lets_out` can leave.
    fn within(self, expr: &'e Expr, lets_out: Option<Junction>) -> Self {
        let holder = |kind, outer| if lets_out == Some(kind) { outer } else { Some(expr) };
        Self {
            of_conjunct: holder(Junction::And, self.of_conjunct),
            of_disjunct: holder(Junction::Or, self.of_disjunct),
        }
    }
}

impl StrayWalk<'_> {
    fn visit<'e>(&mut self, expr: &'e Expr, holders: Holders<'e>) {
        if self.strays.first_between(expr.span.start, expr.span.end).is_none() {
            return;
        }
        self.unbreakable.push(expr.span.start..self.unbreakable_until(expr));
        let held = holders.within(expr, None);
        with_stack(|| match &expr.kind {
            ExprKind::Junction { kind, items, .. } => {
                for pair in items.windows(2) {
                    let stray = self.strays.first_between(pair[0].span.end, pair[1].span.start);
                    stray.into_iter().for_each(|stray| self.judge(stray, &pair[0], holders));
                }
                items.iter().for_each(|item| self.visit(item, holders.within(expr, Some(*kind))));
            }
            ExprKind::Apply { name, arguments }
                if name.as_str() == "=>" && arguments.len() == 2 =>
            {
                self.visit(&arguments[0], held);
                self.visit(&arguments[1], holders.within(expr, Some(Junction::Or)));
            }
            ExprKind::Apply { arguments, .. } => {
                arguments.iter().for_each(|it| self.visit(it, held))
            }
            ExprKind::Bind { binder, bounds, body } => {
                let lets_out = match binder {
                    Binder::Exists | Binder::TemporalExists => Junction::And,
                    Binder::ForAll | Binder::TemporalForAll => Junction::Or,
                    _ => return self.visit(body, held),
                };
                let within = holders.within(expr, Some(lets_out));
                self.visit(body, if bounds.iter().all(is_inhabited) { holders } else { within });
            }
            ExprKind::Let { body, .. } | ExprKind::Label { body, .. } => self.visit(body, holders),
            ExprKind::If(parts) => self.visit(&parts[2], held),
            ExprKind::Lambda { body, .. } => self.visit(body, held),
            ExprKind::Case { arms, other } => {
                let values = arms.iter().map(|(_, value)| value).chain(other.as_deref());
                values.for_each(|value| self.visit(value, held));
            }
            _ => {}
        });
        self.unbreakable.pop();
    }

    /// `left` is the operand before the stray.
    fn judge(&mut self, &Stray { offset, list }: &Stray, left: &Expr, holders: Holders<'_>) {
        let Some((culprit, column)) = list.culprit else { return };
        let holder = match list.kind {
            Junction::And => holders.of_conjunct,
            Junction::Or => holders.of_disjunct,
        };
        // Lined up, the list would keep the stray to itself, out of reach of what lies within it.
        let is_held = holder.is_some_and(|holder| match &holder.kind {
            ExprKind::Apply { name, .. } if holder.span.start == list.start => {
                self.strays.operators.get(&name.span.start).is_some_and(|&it| it > list.column)
            }
            _ => holder.span.start > list.start,
        });
        // It would also take the stray into what lies around it. Two columns leave room for a `~`.
        let has_escaped = left.span.start < list.start
            && column + 1 == list.column
            && matches!(left.kind, ExprKind::Apply { .. });
        let mut inner = self.unbreakable.iter().rev().take_while(|part| part.start > list.start);
        if (is_held || has_escaped) && !inner.any(|part| part.contains(&offset)) {
            self.warnings.entry(list.start).or_insert_with(|| out_of_line(list, culprit, column));
        }
    }

    fn unbreakable_until(&self, expr: &Expr) -> u32 {
        if let ExprKind::Case { .. } = expr.kind {
            return expr.children().last().map_or(0, |value| value.span.start);
        }
        let last_use = |name: &Name| {
            let offsets = self.words.get(name.as_str())?;
            offsets[..offsets.partition_point(|&offset| offset < expr.span.end)].last().copied()
        };
        expr.introduced().into_iter().filter_map(last_use).max().unwrap_or(0)
    }
}

#[cold]
fn out_of_line(list: OpenList, culprit: Span, column: u32) -> Diagnostic {
    let distance = if column.abs_diff(list.column) == 1 { "one column" } else { "two columns" };
    let (side, effect) = if column > list.column {
        ("right", "continues the item above")
    } else {
        ("left", "ends the list")
    };
    Diagnostic::warning(
        WarningCode::MisalignedBullet,
        "this bullet almost lines up, and the formula means something else for it",
    )
    .label(culprit, format!("{distance} too far {side}, so it {effect}"))
    .label(list.bullet, "the list's bullet")
    .help("align the bullets, or add parentheses if this grouping is meant")
}

/// Whether its set plainly has an element. Only an empty one makes the reach of a quantifier matter.
fn is_inhabited(bound: &Bound) -> bool {
    match bound.domain.as_ref().map(|domain| &domain.kind) {
        Some(ExprKind::Set(elements)) => !elements.is_empty(),
        Some(ExprKind::Apply { name, arguments }) if name.as_str() == ".." => matches!(
            arguments[..],
            [Expr { kind: ExprKind::Integer(low), .. }, Expr { kind: ExprKind::Integer(high), .. }]
                if low <= high
        ),
        _ => false,
    }
}
