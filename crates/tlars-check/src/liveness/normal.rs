//! Formulas in negation normal form, shared and simplified.
//!
//! The simplifications all serve one end: to lift `[]<>p` and `<>[]p` out from under other
//! temporal operators, where they would need a tableau.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Formula;
use super::graph::Letter;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TermId(u32);

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Term {
    State {
        index: usize,
        holds: bool,
    },
    Step {
        index: usize,
        holds: bool,
    },
    /// A conjunction or a disjunction. With no parts, TRUE or FALSE.
    Junction(Quantity, Vec<TermId>),
    /// Always or eventually.
    Temporal(Quantity, TermId),
}

/// Of the parts of a junction, or of the times from now on. Every rule has a dual with the two
/// exchanged, so each is written once.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Quantity {
    All,
    Any,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Has no temporal operator.
    Proposition,
    /// Conjunctions and disjunctions of `[]<>p` and `<>[]p`. No finite prefix affects its truth.
    Limit,
    General,
}

#[derive(Default)]
pub(super) struct Terms {
    terms: IndexSet<Term, FxBuildHasher>,
    kinds: Vec<Kind>,
}

impl Terms {
    /// The term for `formula` if `holds`, and otherwise for its negation.
    pub(super) fn normalise(&mut self, formula: &Formula, holds: bool) -> TermId {
        let polarise = |all: bool| if all == holds { Quantity::All } else { Quantity::Any };
        match formula {
            Formula::Constant(truth) => self.junction(polarise(*truth), Vec::new()),
            &Formula::State(index) => self.intern(Term::State { index, holds }),
            &Formula::Step(index) => self.intern(Term::Step { index, holds }),
            Formula::Not(inner) => self.normalise(inner, !holds),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| self.normalise(part, holds)).collect();
                self.junction(polarise(matches!(formula, Formula::And(_))), parts)
            }
            Formula::Always(inner) | Formula::Eventually(inner) => {
                let inner = self.normalise(inner, holds);
                self.temporal(polarise(matches!(formula, Formula::Always(_))), inner)
            }
        }
    }

    pub(super) fn junction(&mut self, quantity: Quantity, parts: Vec<TermId>) -> TermId {
        let mut parts: Vec<_> = parts.iter().flat_map(|&part| self.parts(quantity, part)).collect();
        if let Some(&decisive) = parts.iter().find(|&&part| self.is_constant(part)) {
            return decisive;
        }
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [only] => only,
            _ => self.intern(Term::Junction(quantity, parts)),
        }
    }

    /// The conjuncts or disjuncts of a term.
    pub(super) fn parts(&self, quantity: Quantity, id: TermId) -> Vec<TermId> {
        match self.get(id) {
            Term::Junction(own, parts) if *own == quantity => parts.clone(),
            _ => vec![id],
        }
    }

    pub(super) fn get(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize]
    }

    pub(super) fn kind(&self, id: TermId) -> Kind {
        self.kinds[id.0 as usize]
    }

    pub(super) fn holds(&self, proposition: TermId, letter: Letter) -> bool {
        match self.get(proposition) {
            &Term::State { index, holds } => letter.state.contains(index) == holds,
            &Term::Step { index, holds } => letter.step.contains(index) == holds,
            Term::Junction(Quantity::All, parts) => parts.iter().all(|&p| self.holds(p, letter)),
            Term::Junction(Quantity::Any, parts) => parts.iter().any(|&p| self.holds(p, letter)),
            Term::Temporal(..) => unreachable!("a proposition has no temporal operator"),
        }
    }

    /// Whether a finite path could make the term true, however it goes on.
    pub(super) fn can_be_settled(&self, id: TermId) -> bool {
        match self.get(id) {
            Term::State { .. } | Term::Step { .. } => true,
            Term::Junction(Quantity::All, parts) => parts.iter().all(|&p| self.can_be_settled(p)),
            Term::Junction(Quantity::Any, parts) => parts.iter().any(|&p| self.can_be_settled(p)),
            Term::Temporal(Quantity::All, _) => false,
            &Term::Temporal(Quantity::Any, inner) => self.can_be_settled(inner),
        }
    }

    /// The comments speak of `[]`; the rules for `<>` are their duals.
    fn temporal(&mut self, quantity: Quantity, inner: TermId) -> TermId {
        if self.kind(inner) == Kind::Limit || self.is_constant(inner) {
            return inner;
        }
        match self.get(inner).clone() {
            Term::Temporal(own, _) if own == quantity => return inner,
            Term::Junction(own, parts) if self.kind(inner) == Kind::General => {
                // [](a /\ b) is []a /\ []b, and [](<>a \/ <>b) is []<>a \/ []<>b.
                let is_dual = |&part| matches!(self.get(part), &Term::Temporal(q, _) if q == own);
                if own == quantity || parts.iter().all(is_dual) {
                    let parts = parts.iter().map(|&part| self.temporal(quantity, part)).collect();
                    return self.junction(own, parts);
                }
                // [](a \/ limit) is []a \/ limit.
                let (mut lifted, rest): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|&&part| self.kind(part) == Kind::Limit);
                if !lifted.is_empty() {
                    let rest = self.junction(own, rest);
                    lifted.push(self.temporal(quantity, rest));
                    return self.junction(own, lifted);
                }
            }
            _ => {}
        }
        self.intern(Term::Temporal(quantity, inner))
    }

    fn is_constant(&self, id: TermId) -> bool {
        matches!(self.get(id), Term::Junction(_, parts) if parts.is_empty())
    }

    fn intern(&mut self, term: Term) -> TermId {
        let kind = self.classify(&term);
        let (index, is_new) = self.terms.insert_full(term);
        if is_new {
            self.kinds.push(kind);
        }
        TermId(index as u32)
    }

    fn classify(&self, term: &Term) -> Kind {
        match term {
            Term::State { .. } | Term::Step { .. } => Kind::Proposition,
            Term::Junction(_, parts) => [Kind::Proposition, Kind::Limit]
                .into_iter()
                .find(|&kind| parts.iter().all(|&part| self.kind(part) == kind))
                .unwrap_or(Kind::General),
            &Term::Temporal(outer, inner) => match *self.get(inner) {
                Term::Temporal(own, body)
                    if own != outer && self.kind(body) == Kind::Proposition =>
                {
                    Kind::Limit
                }
                _ => Kind::General,
            },
        }
    }
}
