//! Temporal formulas over numbered predicates, and their meaning on a lasso.

use super::{Evidence, Lasso, Violation};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Formula {
    Constant(bool),
    /// The state predicate with this index holds now.
    State(usize),
    /// The action predicate with this index holds of the step from now.
    Step(usize),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Always(Box<Formula>),
    Eventually(Box<Formula>),
}

/// Each property should hold of every behavior that satisfies all of `fairness`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Problem {
    pub fairness: Vec<Formula>,
    pub properties: Vec<Formula>,
    pub state_predicates: usize,
    pub step_predicates: usize,
    pub prefixes: Prefixes,
    /// Whether the system may discard successors.
    pub has_constraint: bool,
}

/// When to look for a finite path that refutes a property. That takes fairness which is *machine
/// closed*: every path can go on to be fair, if perhaps not within the graph.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Prefixes {
    /// Never, since a path may be the beginning of no behavior.
    #[default]
    Inconclusive,
    AfterLassos,
    /// For a system that may not be able to repeat a loop of its graph.
    BeforeLassos,
}

impl Problem {
    /// Whether the formulas' definitions bear out what a check has found.
    pub fn bears_out(&self, Violation { property, lasso, evidence }: &Violation) -> bool {
        match evidence {
            Evidence::Lasso => self.is_violated_by(*property, lasso),
            Evidence::Prefix => !self.properties[*property].holds_on(lasso),
        }
    }

    /// Whether `lasso` is fair and the property with this index is false of it.
    pub fn is_violated_by(&self, property: usize, lasso: &Lasso) -> bool {
        !self.properties[property].holds_on(lasso)
            && self.fairness.iter().all(|formula| formula.holds_on(lasso))
    }
}

impl Formula {
    /// Evaluates the formula from its definition. This shares no reasoning with the search, so
    /// it can vouch for the search's results.
    pub fn holds_on(&self, lasso: &Lasso) -> bool {
        self.at_each_visit(lasso)[0]
    }

    fn at_each_visit(&self, lasso: &Lasso) -> Vec<bool> {
        let visits = lasso.visits.iter();
        match self {
            Self::Constant(truth) => vec![*truth; visits.len()],
            Self::State(index) => visits.map(|visit| visit.state_labels.contains(*index)).collect(),
            Self::Step(index) => visits.map(|visit| visit.step_labels.contains(*index)).collect(),
            Self::Not(inner) => {
                inner.at_each_visit(lasso).into_iter().map(|truth| !truth).collect()
            }
            Self::And(parts) => in_any_part(parts, lasso, false),
            Self::Or(parts) => in_any_part(parts, lasso, true),
            Self::Always(inner) => now_or_later(inner, lasso, false),
            Self::Eventually(inner) => now_or_later(inner, lasso, true),
        }
    }
}

/// Is `decisive` at the visits where one of the parts is, and its opposite elsewhere.
fn in_any_part(parts: &[Formula], lasso: &Lasso, decisive: bool) -> Vec<bool> {
    let mut truths = vec![!decisive; lasso.visits.len()];
    for part in parts {
        for (truth, of_part) in truths.iter_mut().zip(part.at_each_visit(lasso)) {
            if of_part == decisive {
                *truth = decisive;
            }
        }
    }
    truths
}

/// Is `decisive` at the visits from which `inner` ever is, and its opposite elsewhere.
fn now_or_later(inner: &Formula, lasso: &Lasso, decisive: bool) -> Vec<bool> {
    let mut truths = inner.at_each_visit(lasso);
    if let Some(last) = truths.iter().rposition(|&truth| truth == decisive) {
        let end = if last >= lasso.loop_start() { truths.len() } else { last };
        truths[..end].fill(decisive);
    }
    truths
}
