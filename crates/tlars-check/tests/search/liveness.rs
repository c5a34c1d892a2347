use tlars_check::liveness::{Formula, Problem};
use tlars_check::{
    ActionId, Conclusion, Counterexample, Incomplete, LassoEnd, Options, SearchResult, Vacuity,
    search,
};

use crate::spilling::SMALL_MEMORY;
use crate::toy::{Fault, Move, Toy};

/// The goal is eventually reached, if the state keeps changing or without that promise.
pub(crate) fn reaches_goal(fair: bool) -> Problem {
    let eventually = |formula| Formula::Eventually(Box::new(formula));
    let keeps_changing = Formula::Always(Box::new(eventually(Formula::Step(0))));
    Problem {
        fairness: fair.then_some(keeps_changing).into_iter().collect(),
        properties: vec![eventually(Formula::State(0))],
        state_predicates: 1,
        step_predicates: 1,
        ..Problem::default()
    }
}

pub(crate) fn lasso(outcome: &SearchResult<Fault>) -> &Counterexample {
    match &outcome.conclusion {
        Conclusion::Liveness(counterexample) => counterexample,
        other => panic!("{other:?}"),
    }
}

fn check(toy: &Toy, fair: bool, options: Options) -> SearchResult<Fault> {
    search(toy, Options { temporal: Some(&reaches_goal(fair)), check_deadlock: false, ..options })
}

#[test]
fn a_goal_on_the_only_cycle_is_reached_under_fairness_alone() {
    let mut ring = Toy::new(|state| vec![Move::To(0, (state + 1) % 5)]);
    ring.goal = Box::new(|state| state == 3);
    let fair = check(&ring, true, Options::default());
    assert!(matches!(fair.conclusion, Conclusion::Complete) && fair.vacuity.is_none());
    assert_eq!(lasso(&check(&ring, false, Options::default())).ending, LassoEnd::Stuttering);
}

#[test]
fn a_lasso_names_its_actions() {
    let toy = Toy::new(|state| vec![Move::To(state as u32, state % 2 + 1)]);
    let outcome = check(&toy, true, Options::default());
    assert_eq!(toy.decode_trace(&lasso(&outcome).trace), [(None, 0), (Some(0), 1), (Some(1), 2)]);
    assert_eq!(lasso(&outcome).ending, LassoEnd::BackTo { index: 1, action: Some(ActionId(2)) });
}

#[test]
fn a_property_that_holds_for_want_of_fair_behaviors_is_flagged() {
    let outcome = check(&Toy::chain(4), true, Options::default());
    assert!(matches!(outcome.conclusion, Conclusion::Complete));
    assert_eq!(outcome.vacuity, Some(Vacuity::NoFairBehavior));
}

#[test]
fn a_violation_is_found_early_and_equally_with_any_number_of_workers() {
    for seed in [1, 3] {
        let results = [1, 2, 8].map(|workers| {
            let toy = Toy::random(seed, 15_000, 0);
            let outcome = check(&toy, true, Options { workers, ..<_>::default() });
            (outcome.counts, toy.decode_trace(&lasso(&outcome).trace), lasso(&outcome).ending)
        });
        assert!(results[0].0.queued > 0);
        assert!(results.iter().all(|result| *result == results[0]));
    }
}

#[test]
fn a_graph_past_the_budget_leaves_the_search_incomplete() {
    let options = Options { memory: SMALL_MEMORY, ..<_>::default() };
    let outcome = check(&Toy::random(1, 5000, 0), true, options);
    assert!(matches!(outcome.conclusion, Conclusion::Incomplete(Incomplete::OutOfMemory { .. })));
}
