//! Finds fair behaviors of a state graph that violate temporal properties.
//!
//! A counterexample satisfies the fairness and the negation of a property. That formula is split
//! into cases, and each case into two parts. What is built from `[]<>p` and `<>[]p` alone
//! depends only on which edges a cycle uses, so it is decided by refining strongly connected
//! components, at a cost that does not grow exponentially with the number of fairness
//! conditions. Only the remainder becomes a tableau.
//!
//! Most properties that hold never need the tableau's product with the graph: the components
//! that can be fair are found once, and a case ends early if its cycle fits in none of them.

mod bits;
mod budget;
mod case_split;
mod components;
mod condition;
mod cycle;
mod formula;
mod graph;
mod lasso;
mod normal;
mod prefix;
mod product;
mod refine;
mod tableau;
#[cfg(test)]
mod tests;
mod unchecked;

use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

use budget::Budget;
use case_split::{Case, CaseSplit};
use condition::{Condition, Marks};
pub use formula::{Formula, Prefixes, Problem};
pub use graph::{Graph, StateLabel, StepLabel};
use lasso::Path;
pub use lasso::{Lasso, LoopBack, Visit};
use product::Product;
use refine::{OnChoice, Refiner};
pub use unchecked::Unchecked;

/// A behavior of which a property is false.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Violation {
    /// An index into [`Problem::properties`].
    pub property: usize,
    pub lasso: Lasso,
    pub evidence: Evidence,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// The lasso is fair.
    Lasso,
    /// The lasso ends in stuttering, which need not be fair. Any other ending would do as well.
    Prefix,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the liveness check was interrupted")]
    Interrupted,
    /// `property` is absent when the fairness was being examined on its own.
    #[error("the temporal formula has too many interacting alternatives to be checked")]
    TooComplex { property: Option<usize> },
}

/// Finds the first of the problem's properties that a fair behavior of `graph` violates.
///
/// The result is the same for any number of threads. Setting `interrupt` ends the check early.
pub fn check(
    graph: &Graph,
    problem: &Problem,
    interrupt: &AtomicBool,
) -> Result<Option<Violation>, Error> {
    Prepared::new(problem).check(graph, 1, interrupt)
}

/// A problem made ready for many small graphs.
pub(crate) struct Prepared<'a> {
    pub(crate) problem: &'a Problem,
    case_split: CaseSplit,
    /// The ways to violate a property, fairly or not.
    negations: CaseSplit,
    /// The ways to be fair, if any fairness is assumed.
    fairness: Option<CaseSplit>,
}

impl<'a> Prepared<'a> {
    pub(crate) fn new(problem: &'a Problem) -> Self {
        let fairness = unchecked::all_fairness(problem);
        Self {
            problem,
            case_split: CaseSplit::new(&problem.fairness, &problem.properties),
            negations: CaseSplit::new(&[], &problem.properties),
            fairness: (!fairness.is_empty()).then(|| CaseSplit::of_fairness(&fairness)),
        }
    }

    /// As [`check`], but no thread takes fewer cases than this.
    pub(crate) fn check(
        &self,
        graph: &Graph,
        cases_per_thread: usize,
        interrupt: &AtomicBool,
    ) -> Result<Option<Violation>, Error> {
        let lasso = || {
            let checker = Checker::new(graph, &self.case_split, interrupt)?;
            let violation = |case| checker.violation(case, self.problem, interrupt).transpose();
            let cases = self.case_split.cases.par_iter().with_min_len(cases_per_thread);
            cases.find_map_first(violation).transpose()
        };
        let prefix = || prefix::violation(graph, self.problem, &self.negations, interrupt);
        match self.problem.prefixes {
            Prefixes::Inconclusive => lasso(),
            Prefixes::AfterLassos => lasso()?.map_or_else(prefix, |found| Ok(Some(found))),
            Prefixes::BeforeLassos => prefix()?.map_or_else(lasso, |found| Ok(Some(found))),
        }
    }

    /// The states that [`check`] says nothing of, in order.
    pub(crate) fn unchecked(
        &self,
        graph: &Graph,
        interrupt: &AtomicBool,
    ) -> Result<Vec<Unchecked>, Error> {
        let Some(fairness) = &self.fairness else { return Ok(Vec::new()) };
        let is_passed = unchecked::on_fair_behaviors(graph, fairness, interrupt)?;
        unchecked::among(graph, &is_passed, &self.negations, interrupt)
    }
}

/// Whether any behavior of `graph` is fair. If none is, every property holds vacuously.
pub fn has_fair_behavior(
    graph: &Graph,
    problem: &Problem,
    interrupt: &AtomicBool,
) -> Result<bool, Error> {
    let case_split = CaseSplit::of_fairness(&problem.fairness);
    let checker = Checker::new(graph, &case_split, interrupt)?;
    for case in &case_split.cases {
        if checker.has_behavior(case, &Budget::new(graph, interrupt, None))? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// What all the cases share.
struct Checker<'a> {
    graph: &'a Graph,
    case_split: &'a CaseSplit,
    marks: Marks,
    /// Every fair cycle stays within these states.
    fair_states: Vec<u32>,
}

impl<'a> Checker<'a> {
    fn new(
        graph: &'a Graph,
        case_split: &'a CaseSplit,
        interrupt: &AtomicBool,
    ) -> Result<Self, Error> {
        let budget = Budget::new(graph, interrupt, None);
        let marks = case_split.marks(graph, &budget)?;
        let conditions = vec![&case_split.fairness];
        let refiner = Refiner { edges: graph.edges(), marks: &marks, conditions, budget: &budget };
        let fair_states = refiner.nodes((0..graph.states()).collect(), OnChoice::Report)?;
        Ok(Self { graph, case_split, marks, fair_states })
    }

    fn violation(
        &self,
        case: &Case,
        problem: &Problem,
        interrupt: &AtomicBool,
    ) -> Result<Option<Violation>, Error> {
        let (property, graph) = (case.property, self.graph);
        let path = self.behavior(case, &Budget::new(graph, interrupt, Some(property)))?;
        let still_violates = |lasso: &Lasso| problem.is_violated_by(property, lasso);
        Ok(path.map(|path| Violation {
            property,
            lasso: path.shorten(graph, still_violates),
            evidence: Evidence::Lasso,
        }))
    }

    fn behavior(&self, case: &Case, budget: &Budget) -> Result<Option<Path>, Error> {
        let candidates = self
            .search(&case.necessary, budget)
            .nodes(self.fair_states.clone(), OnChoice::Report)?;
        if candidates.is_empty() {
            return Ok(None);
        }
        let tableau = tableau::Tableau::new(&self.case_split.terms, &case.remainder);
        let product = Product::build(self.graph, &self.marks, tableau, &candidates, budget)?;
        let conditions = vec![&case.limit, &product.acceptance, &self.case_split.fairness];
        let search = Refiner { edges: &product.edges, marks: &product.marks, conditions, budget };
        let Some(component) = search.earliest_accepting(product.candidates.clone())? else {
            return Ok(None);
        };
        Ok(Some(product.path(&cycle::through(&component, &search)?)))
    }

    fn has_behavior(&self, case: &Case, budget: &Budget) -> Result<bool, Error> {
        if !case.remainder.is_empty() {
            return Ok(self.behavior(case, budget)?.is_some());
        }
        // Every state is reachable, so the cycle is all that matters.
        Ok(self.search(&case.limit, budget).earliest_accepting(self.fair_states.clone())?.is_some())
    }

    fn search<'b>(&'b self, condition: &'b Condition, budget: &'b Budget) -> Refiner<'b> {
        let conditions = vec![condition, &self.case_split.fairness];
        Refiner { edges: self.graph.edges(), marks: &self.marks, conditions, budget }
    }
}
