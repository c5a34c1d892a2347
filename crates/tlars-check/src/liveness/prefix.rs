//! Finds a finite path of which a property is false however it goes on.
//!
//! That is a run of the tableau for the property's negation which has no obligation left.

use std::sync::atomic::AtomicBool;

use super::budget::Budget;
use super::case_split::{Case, CaseSplit};
use super::product::Product;
use super::tableau::Tableau;
use super::{Error, Evidence, Graph, Lasso, Problem, Violation};

/// `negations` are the problem's cases without its fairness.
pub(super) fn violation(
    graph: &Graph,
    problem: &Problem,
    negations: &CaseSplit,
    interrupt: &AtomicBool,
) -> Result<Option<Violation>, Error> {
    for case in negations.cases.iter().filter(|case| negations.can_be_settled(case)) {
        let &Case { property, ref remainder, .. } = case;
        let budget = Budget::new(graph, interrupt, Some(property));
        let (marks, tableau) =
            (negations.marks(graph, &budget)?, Tableau::new(&negations.terms, remainder));
        let path = match Product::build(graph, &marks, tableau, &[], &budget) {
            Ok(product) => product.path_to_settled(graph),
            // The search for lassos answers for every prefix that a fair behavior begins with.
            Err(Error::TooComplex { .. }) => None,
            Err(error) => return Err(error),
        };
        if let Some(path) = path {
            let still_violates = |lasso: &Lasso| !problem.properties[property].holds_on(lasso);
            let lasso = path.shorten(graph, still_violates);
            return Ok(Some(Violation { property, lasso, evidence: Evidence::Prefix }));
        }
    }
    Ok(None)
}
