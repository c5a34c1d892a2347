//! Conditions on the set of edges that a cycle uses.
//!
//! Edges carry numbered marks. `[]<>p` asks a cycle to meet the mark of `p`, and `<>[]p` asks it
//! to avoid the mark of `~p`. Weak and strong fairness are special cases, known as generalised
//! Büchi and Streett conditions.

use super::bits;
use crate::Labels;

#[derive(Debug)]
pub(super) enum Condition {
    Meets(usize),
    Avoids(usize),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

/// What a cycle within a component must give up in order to satisfy some conditions.
#[derive(Default)]
pub(super) struct Demands<'a> {
    pub(super) avoid: Labels,
    /// The alternatives of the first disjunction that can be satisfied in several ways.
    pub(super) choice: Vec<&'a Condition>,
}

impl Condition {
    pub(super) const TRUE: Self = Self::All(Vec::new());

    /// Whether a cycle with exactly these marks satisfies the condition.
    pub(super) fn holds(&self, marks: &[u64]) -> bool {
        self.evaluate(marks, marks)
    }

    /// False if no cycle with only some of these marks can satisfy the condition.
    pub(super) fn may_hold_within(&self, marks: &[u64]) -> bool {
        self.evaluate(marks, &[])
    }

    /// Adds the demands on a cycle within a component where the condition may hold.
    pub(super) fn demand<'a>(&'a self, marks: &[u64], demands: &mut Demands<'a>) {
        if self.holds(marks) {
            return;
        }
        match self {
            Self::Meets(_) => {}
            Self::Avoids(mark) => demands.avoid.set(*mark),
            Self::All(parts) => parts.iter().for_each(|part| part.demand(marks, demands)),
            Self::Any(parts) => {
                let open: Vec<_> =
                    parts.iter().filter(|part| part.may_hold_within(marks)).collect();
                if let [only] = open[..] {
                    only.demand(marks, demands);
                } else if demands.choice.is_empty() {
                    demands.choice = open;
                }
            }
        }
    }

    /// Adds the marks that would help a cycle which has only `met`, out of an `available` set
    /// that satisfies the condition. It adds none exactly when the cycle needs no help.
    pub(super) fn wants(
        &self,
        met: &[u64],
        not_avoided: &[u64],
        available: &[u64],
        wanted: &mut Labels,
    ) {
        if self.evaluate(met, not_avoided) || !self.holds(available) {
            return;
        }
        match self {
            Self::Meets(mark) => wanted.set(*mark),
            Self::Avoids(_) => {}
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.wants(met, not_avoided, available, wanted));
            }
        }
    }

    fn evaluate(&self, met: &[u64], not_avoided: &[u64]) -> bool {
        match self {
            Self::Meets(mark) => bits::contains(met, *mark),
            Self::Avoids(mark) => !bits::contains(not_avoided, *mark),
            Self::All(parts) => parts.iter().all(|part| part.evaluate(met, not_avoided)),
            Self::Any(parts) => parts.iter().any(|part| part.evaluate(met, not_avoided)),
        }
    }
}

/// The marks of each letter, as rows of `width` words.
pub(super) struct Marks {
    pub(super) width: usize,
    pub(super) words: Vec<u64>,
}

impl Marks {
    pub(super) fn of(&self, letter: u32) -> &[u64] {
        &self.words[letter as usize * self.width..][..self.width]
    }

    pub(super) fn letters(&self) -> usize {
        self.words.len() / self.width
    }
}
