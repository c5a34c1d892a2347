//! Finds the states about which a check for lassos has said nothing.
//!
//! Where a graph lacks some steps, fairness may demand one of those. No lasso then passes through
//! the states before it, so every property seems to hold there.

use std::sync::atomic::AtomicBool;

use super::budget::Budget;
use super::case_split::CaseSplit;
use super::graph::Edges;
use super::product::Product;
use super::refine::{OnChoice, Refiner};
use super::tableau::Tableau;
use super::{Error, Formula, Graph, Problem};

/// A state that is on no fair behavior, and on some way to which a property is still undecided.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Unchecked {
    pub state: u32,
    pub property: usize,
}

/// The problem's fairness, and the `WF` and `SF` that its properties assume, as in `WF_v(A) => P`.
pub(super) fn all_fairness(problem: &Problem) -> Vec<Formula> {
    let is_recurring_step = |formula: &Formula| {
        matches!(formula, Formula::Always(inner)
            if matches!(&**inner, Formula::Eventually(step) if matches!(**step, Formula::Step(_))))
    };
    let mut fairness = problem.fairness.clone();
    let mut pending: Vec<_> = problem.properties.iter().map(|it| (it, false)).collect();
    while let Some((formula, is_assumed)) = pending.pop() {
        match formula {
            Formula::Or(parts) if is_assumed && parts.iter().any(is_recurring_step) => {
                fairness.push(formula.clone());
            }
            Formula::And(parts) | Formula::Or(parts) => {
                pending.extend(parts.iter().map(|it| (it, is_assumed)));
            }
            Formula::Not(inner) => pending.push((inner, !is_assumed)),
            Formula::Always(inner) | Formula::Eventually(inner) => {
                pending.push((inner, is_assumed))
            }
            Formula::Constant(_) | Formula::State(_) | Formula::Step(_) => {}
        }
    }
    fairness
}

/// For each state, whether some behavior that satisfies a case of `fairness` passes through it.
pub(super) fn on_fair_behaviors(
    graph: &Graph,
    fairness: &CaseSplit,
    interrupt: &AtomicBool,
) -> Result<Vec<bool>, Error> {
    let budget = &Budget::new(graph, interrupt, None);
    let marks = fairness.marks(graph, budget)?;
    let all: Vec<_> = (0..graph.states()).collect();
    let mut is_passed = vec![false; all.len()];
    for case in &fairness.cases {
        let tableau = Tableau::new(&fairness.terms, &case.remainder);
        let product = Product::build(graph, &marks, tableau, &all, budget)?;
        let conditions = vec![&case.limit, &product.acceptance, &fairness.fairness];
        let search = Refiner { edges: &product.edges, marks: &product.marks, conditions, budget };
        let accepting = search.nodes(product.candidates.clone(), OnChoice::Branch)?;
        for node in ancestors(&product.edges, accepting) {
            is_passed[product.state(node) as usize] = true;
        }
    }
    Ok(is_passed)
}

/// In the order of the states. `negations` are the properties' cases without fairness.
pub(super) fn among(
    graph: &Graph,
    is_passed: &[bool],
    negations: &CaseSplit,
    interrupt: &AtomicBool,
) -> Result<Vec<Unchecked>, Error> {
    let mut undecided = vec![None; is_passed.len()];
    let mut left = is_passed.iter().filter(|&&it| !it).count();
    let marks = negations.marks(graph, &Budget::new(graph, interrupt, None))?;
    for case in &negations.cases {
        if left == 0 {
            break;
        }
        let budget = Budget::new(graph, interrupt, Some(case.property));
        let tableau = Tableau::new(&negations.terms, &case.remainder);
        let states: Vec<_> = match Product::build(graph, &marks, tableau, &[], &budget) {
            Ok(product) => product.states_with_a_future(graph).collect(),
            Err(Error::TooComplex { .. }) => (0..graph.states()).collect(),
            Err(error) => return Err(error),
        };
        for state in states.into_iter().map(|state| state as usize) {
            if !is_passed[state] && undecided[state].is_none() {
                undecided[state] = Some(case.property);
                left -= 1;
            }
        }
    }
    let unchecked =
        |(state, property): (_, Option<_>)| Some(Unchecked { state, property: property? });
    Ok((0..).zip(undecided).filter_map(unchecked).collect())
}

/// The nodes from which one of `goals` can be reached, and those themselves.
fn ancestors(edges: &Edges, goals: Vec<u32>) -> Vec<u32> {
    let reversed = edges.reversed();
    let mut is_found = vec![false; edges.nodes()];
    let mut is_new = |node: &u32| !std::mem::replace(&mut is_found[*node as usize], true);
    let mut found: Vec<_> = goals.into_iter().filter(&mut is_new).collect();
    let mut visited = 0;
    while let Some(&node) = found.get(visited) {
        found.extend(reversed.of(node).iter().map(|edge| edge.target).filter(&mut is_new));
        visited += 1;
    }
    found
}
