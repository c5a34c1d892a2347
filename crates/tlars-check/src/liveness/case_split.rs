//! Splits "fair, and a property is false" into cases that are searched separately.

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::budget::Budget;
use super::condition::{Condition, Marks};
use super::normal::{Kind, Quantity, Term, TermId, Terms};
use super::{Error, Formula, Graph};

/// Disjunctions within a conjunction multiply. Past this, they are left to the tableau.
const MOST_COMBINATIONS: usize = 64;

pub(super) struct CaseSplit {
    pub(super) terms: Terms,
    /// The limit conjuncts of the fairness. Its other conjuncts are in every case.
    pub(super) fairness: Condition,
    /// In the order of the properties.
    pub(super) cases: Vec<Case>,
    /// Mark `i` is on the edges where proposition `i` has the truth value beside it.
    marked: IndexSet<(TermId, bool), FxBuildHasher>,
}

/// One way to violate a property: by satisfying `limit` and all of `remainder`.
pub(super) struct Case {
    pub(super) property: usize,
    pub(super) limit: Condition,
    pub(super) remainder: Vec<TermId>,
    /// What `limit` and `remainder` imply about the cycle.
    pub(super) necessary: Condition,
}

impl CaseSplit {
    pub(super) fn new(fairness: &[Formula], properties: &[Formula]) -> Self {
        let mut case_split = Self {
            terms: Terms::default(),
            fairness: Condition::TRUE,
            cases: Vec::new(),
            marked: IndexSet::default(),
        };
        let fairness =
            fairness.iter().map(|formula| case_split.terms.normalise(formula, true)).collect();
        let fairness = case_split.terms.junction(Quantity::All, fairness);
        let (limit, other_fairness) =
            case_split.separate(case_split.terms.parts(Quantity::All, fairness));
        case_split.fairness = case_split.implied_by_all(&limit);

        for (property, formula) in properties.iter().enumerate() {
            let negation = case_split.terms.normalise(formula, false);
            for disjunct in case_split.terms.parts(Quantity::Any, negation) {
                let conjuncts = [&[disjunct], &other_fairness[..]].concat();
                let violation = case_split.terms.junction(Quantity::All, conjuncts);
                for conjuncts in case_split.alternatives(violation) {
                    let necessary = case_split.implied_by_all(&conjuncts);
                    let (limit, remainder) = case_split.separate(conjuncts);
                    let limit = case_split.implied_by_all(&limit);
                    case_split.cases.push(Case { property, limit, remainder, necessary });
                }
            }
        }
        case_split
    }

    /// Its cases are the ways to be fair.
    pub(super) fn of_fairness(fairness: &[Formula]) -> Self {
        Self::new(fairness, &[Formula::Constant(false)])
    }

    /// Whether a finite path could be enough to satisfy the case.
    pub(super) fn can_be_settled(&self, case: &Case) -> bool {
        matches!(&case.limit, Condition::All(parts) if parts.is_empty())
            && case.remainder.iter().all(|&term| self.terms.can_be_settled(term))
    }

    /// Works out the marks of each of the graph's letters.
    pub(super) fn marks(&self, graph: &Graph, budget: &Budget) -> Result<Marks, Error> {
        let width = self.marked.len().div_ceil(64).max(1);
        let mut words = vec![0; width * graph.letters()];
        let rows = words.par_chunks_mut(width).with_min_len(1024).enumerate();
        rows.try_for_each(|(letter, row)| {
            let letter = graph.letter(letter as u32);
            for (mark, &(proposition, truth)) in self.marked.iter().enumerate() {
                let is_marked = self.terms.holds(proposition, letter) == truth;
                row[mark / 64] |= u64::from(is_marked) << (mark % 64);
            }
            budget.poll()
        })?;
        Ok(Marks { width, words })
    }

    /// Divides terms into the limit ones and the others.
    fn separate(&self, terms: Vec<TermId>) -> (Vec<TermId>, Vec<TermId>) {
        terms.into_iter().partition(|&term| self.terms.kind(term) == Kind::Limit)
    }

    /// Rewrites a term as a disjunction of conjunctions, as far as that is worthwhile.
    fn alternatives(&self, id: TermId) -> Vec<Vec<TermId>> {
        match (self.terms.kind(id), self.terms.get(id)) {
            (Kind::General, Term::Junction(Quantity::Any, parts)) => {
                parts.iter().flat_map(|&part| self.alternatives(part)).collect()
            }
            (Kind::General, Term::Junction(Quantity::All, parts)) => {
                parts.iter().fold(vec![Vec::new()], |so_far, &part| {
                    let mut choices = self.alternatives(part);
                    if so_far.len() > 1 && so_far.len() * choices.len() > MOST_COMBINATIONS {
                        choices = vec![vec![part]];
                    }
                    let extend = |first: &Vec<TermId>| -> Vec<_> {
                        choices.iter().map(|second| [&first[..], second].concat()).collect()
                    };
                    so_far.iter().flat_map(extend).collect()
                })
            }
            _ => vec![self.terms.parts(Quantity::All, id)],
        }
    }

    fn implied_by_all(&mut self, conjuncts: &[TermId]) -> Condition {
        Condition::All(conjuncts.iter().map(|&term| self.implied(term, false)).collect())
    }

    /// A condition on the cycle of any lasso on which the term holds at some time or, if
    /// `recurs`, infinitely often. For a limit term it is sufficient as well as necessary.
    fn implied(&mut self, id: TermId, recurs: bool) -> Condition {
        let is_proposition = |id| self.terms.kind(id) == Kind::Proposition;
        match self.terms.get(id).clone() {
            Term::Temporal(Quantity::All, inner) if is_proposition(inner) => {
                Condition::Avoids(self.marked.insert_full((inner, false)).0)
            }
            Term::Temporal(quantity, inner) => {
                self.implied(inner, recurs || quantity == Quantity::All)
            }
            Term::Junction(quantity, parts) if !is_proposition(id) => {
                let parts = parts.iter().map(|&part| self.implied(part, recurs)).collect();
                match quantity {
                    Quantity::All => Condition::All(parts),
                    Quantity::Any => Condition::Any(parts),
                }
            }
            _ if recurs => Condition::Meets(self.marked.insert_full((id, true)).0),
            _ => Condition::TRUE,
        }
    }
}
