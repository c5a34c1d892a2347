use tlars_check::{Conclusion, LassoEnd, Options, Order, search, search_observed};

use crate::liveness::{lasso, reaches_goal};
use crate::observers::Notebook;
use crate::oracle::compare;
use crate::toy::{Move, Toy};

fn depth_first<'a>() -> Options<'a> {
    Options { order: Order::DepthFirst, ..Options::default() }
}

#[test]
fn counts_and_traces_are_those_of_a_stack() {
    for seed in 0..24 {
        let options = Options { keep_going: seed % 2 == 0, ..depth_first() };
        let report = compare(&Toy::random(seed, 500, 20 * (seed / 4)), options);
        assert!(seed >= 4 || report.counts.depth > 50 && report.violations.is_empty());
    }
}

#[test]
fn an_observer_sees_the_levels_and_the_order_of_expansion() {
    let tree = Toy::new(|state| (1..3).map(|k| Move::To(0, 2 * state + k)).collect());
    let (options, mut seen) =
        (Options { max_states: Some(7), ..depth_first() }, Notebook::default());
    search_observed(&tree, options, vec![&mut seen]);
    assert_eq!(seen.states, [0, 1, 2, 5, 6, 13, 14]);
    assert_eq!((seen.levels, seen.expanded), (vec![1, 2, 2, 3, 3, 4, 4], vec![0, 2, 4]));
}

#[test]
fn liveness_has_the_same_verdict_in_either_order() {
    let (problem, mut violations) = (reaches_goal(true), 0);
    for seed in 0..60 {
        let mut toy = Toy::random(3 * seed + 1, 30, 0);
        toy.goal = Box::new(move |state| !(state + seed).is_multiple_of(3));
        let [by_levels, by_stack] = [Order::BreadthFirst, Order::DepthFirst].map(|order| {
            match search(&toy, Options { order, temporal: Some(&problem), ..<_>::default() })
                .conclusion
            {
                Conclusion::Complete => false,
                Conclusion::Liveness(_) => true,
                other => panic!("{other:?}"),
            }
        });
        assert_eq!(by_levels, by_stack, "seed {seed}");
        violations += usize::from(by_stack);
    }
    assert!((10..50).contains(&violations), "{violations}");
}

#[test]
fn a_cycle_is_found_in_a_search_that_never_ends() {
    // Each odd state is left on the stack, and only 4 leads back.
    let toy = Toy::new(|state| {
        let back = (state == 4).then_some(Move::To(1, 2));
        [Move::To(0, state + 1), Move::To(0, state + 2)].into_iter().chain(back).collect()
    });
    let outcome = search(&toy, Options { temporal: Some(&reaches_goal(true)), ..depth_first() });
    assert_eq!(toy.decode_trace(&lasso(&outcome).trace), [(None, 0), (Some(0), 2), (Some(0), 4)]);
    assert!(matches!(lasso(&outcome).ending, LassoEnd::BackTo { index: 1, .. }));
}
