//! An automaton for temporal terms, built only as far as the graph's letters lead.
//!
//! A state is a set of obligations: terms that must hold from now on. Because each transition is
//! worked out for one concrete letter, and needless obligations are never taken on, the usual
//! forms such as `p ~> q` stay deterministic however many of them are conjoined. An obligation
//! `<>p` is passed on only when it is put off, so a run is accepting if each of them is absent
//! infinitely often.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::Error;
use super::budget::Budget;
use super::graph::Letter;
use super::normal::{Kind, Quantity, Term, TermId, Terms};

const MOST_STATES: usize = 1 << 18;
const MOST_SUCCESSORS: usize = 1 << 10;

/// Sorted, without repetition.
type Obligations = SmallVec<[TermId; 4]>;

pub(super) struct Tableau<'a> {
    terms: &'a Terms,
    states: IndexSet<Obligations, FxBuildHasher>,
    eventualities: IndexSet<TermId, FxBuildHasher>,
}

impl<'a> Tableau<'a> {
    pub(super) const INITIAL: u32 = 0;

    pub(super) fn new(terms: &'a Terms, conjuncts: &[TermId]) -> Self {
        let mut eventualities = IndexSet::default();
        let mut pending = conjuncts.to_vec();
        while let Some(id) = pending.pop() {
            match terms.get(id) {
                Term::Junction(_, parts) => pending.extend(parts),
                &Term::Temporal(quantity, inner) => {
                    eventualities.extend((quantity == Quantity::Any).then_some(id));
                    pending.push(inner);
                }
                Term::State { .. } | Term::Step { .. } => {}
            }
        }
        let states = IndexSet::from_iter([union(conjuncts, &[])]);
        Self { terms, states, eventualities }
    }

    pub(super) fn eventualities(&self) -> usize {
        self.eventualities.len()
    }

    /// The indices of the eventualities that `state` is not waiting for.
    pub(super) fn settled(&self, state: u32) -> impl Iterator<Item = usize> {
        let obligations = &self.states[state as usize];
        (0..self.eventualities()).filter(|&index| !obligations.contains(&self.eventualities[index]))
    }

    /// The state that has no obligation left, if it has been reached.
    pub(super) fn fulfilled(&self) -> Option<u32> {
        self.states.get_index_of(&Obligations::new()).map(|index| index as u32)
    }

    pub(super) fn successors(
        &mut self,
        state: u32,
        letter: Letter,
        budget: &Budget,
    ) -> Result<SmallVec<[u32; 4]>, Error> {
        let expansion = Expansion { terms: self.terms, letter, budget };
        let ways = expansion.of_all(&self.states[state as usize])?;
        let successors =
            ways.into_iter().map(|way| self.states.insert_full(way).0 as u32).collect();
        if self.states.len() > MOST_STATES { Err(budget.exhausted()) } else { Ok(successors) }
    }
}

/// Lists the ways to satisfy terms, given the first letter, by what each leaves for later.
struct Expansion<'a> {
    terms: &'a Terms,
    letter: Letter<'a>,
    budget: &'a Budget<'a>,
}

impl Expansion<'_> {
    fn of(&self, id: TermId) -> Result<Vec<Obligations>, Error> {
        let is_temporal = self.terms.kind(id) != Kind::Proposition;
        match self.terms.get(id) {
            Term::Junction(Quantity::All, parts) if is_temporal => self.of_all(parts),
            Term::Junction(Quantity::Any, parts) if is_temporal => {
                let mut ways = Vec::new();
                for &part in parts {
                    self.of(part)?.into_iter().try_for_each(|way| self.add(&mut ways, way))?;
                }
                Ok(ways)
            }
            &Term::Temporal(Quantity::All, inner) => {
                Ok(self.of(inner)?.iter().map(|way| union(way, &[id])).collect())
            }
            &Term::Temporal(Quantity::Any, inner) => {
                let mut ways = self.of(inner)?;
                self.add(&mut ways, smallvec![id])?;
                Ok(ways)
            }
            _ if self.terms.holds(id, self.letter) => Ok(vec![Obligations::new()]),
            _ => Ok(Vec::new()),
        }
    }

    fn of_all(&self, conjuncts: &[TermId]) -> Result<Vec<Obligations>, Error> {
        let mut ways = vec![Obligations::new()];
        for &conjunct in conjuncts {
            let further = self.of(conjunct)?;
            for first in std::mem::take(&mut ways) {
                further.iter().try_for_each(|second| self.add(&mut ways, union(&first, second)))?;
            }
        }
        Ok(ways)
    }

    /// Keeps only the ways that no other undercuts.
    fn add(&self, ways: &mut Vec<Obligations>, new: Obligations) -> Result<(), Error> {
        self.budget.spend(1 + ways.len() + new.len())?;
        if !ways.iter().any(|old| is_subset(old, &new)) {
            ways.retain(|old| !is_subset(&new, old));
            ways.push(new);
        }
        if ways.len() > MOST_SUCCESSORS { Err(self.budget.exhausted()) } else { Ok(()) }
    }
}

fn union(first: &[TermId], second: &[TermId]) -> Obligations {
    let mut both: Obligations = first.iter().chain(second).copied().collect();
    both.sort_unstable();
    both.dedup();
    both
}

fn is_subset(smaller: &[TermId], larger: &[TermId]) -> bool {
    let mut rest = larger.iter();
    smaller.iter().all(|wanted| rest.find(|&term| term >= wanted) == Some(wanted))
}
