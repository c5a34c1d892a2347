use std::time::Duration;

use tlars_check::{
    ActionId, Checked, Conclusion, Incomplete, LassoEnd, SimulationOptions, simulate,
};
use tlars_world::StopToken;

use crate::liveness::reaches_goal;
use crate::toy::{Fault, Move, Toy};

#[test]
fn a_seed_gives_the_same_failing_walk_with_any_number_of_workers() {
    let run = |seed, workers| {
        let mut toy = Toy::new(|state| (1..4).map(|k| Move::To(k as u32, state * 3 + k)).collect());
        toy.check = Box::new(|state| match state % 500 {
            499 => Checked::Violated(Fault::Invariant(state)),
            _ => Checked::Fine,
        });
        let result = simulate(
            &toy,
            SimulationOptions { seed, workers, depth: 8, ..<_>::default() },
            Vec::new(),
        );
        let Conclusion::Fault { fault, trace } = result.conclusion else { panic!() };
        let trace = toy.decode_trace(&trace);
        assert_eq!(fault, Fault::Invariant(trace.last().unwrap().1));
        assert!(trace.windows(2).all(|w| w[1].1 == w[0].1 * 3 + u64::from(w[1].0.unwrap())));
        (trace, result.counts, result.coverage)
    };
    for seed in 0..4 {
        assert_eq!(run(seed, 1), run(seed, 2));
        assert_eq!(run(seed, 1), run(seed, 8));
        assert_ne!(run(seed, 1), run(seed + 1, 1));
    }
}

#[test]
fn walks_end_at_their_depth_or_in_a_deadlock() {
    let options = |depth| SimulationOptions { traces: Some(100), depth, ..<_>::default() };
    let short = simulate(&Toy::chain(9), options(5), Vec::new());
    assert!(matches!(short.conclusion, Conclusion::Complete));
    assert_eq!((short.counts.traces, short.counts.states, short.counts.depth), (100, 500, 5));
    let long = simulate(&Toy::chain(9), options(50), Vec::new());
    assert!(matches!(long.conclusion, Conclusion::Deadlock { trace } if trace.len() == 10));
}

#[test]
fn a_walk_violates_liveness_only_by_a_fair_loop() {
    let run = |toy: &Toy, fair, depth| {
        let temporal = Some(&reaches_goal(fair));
        simulate(
            toy,
            SimulationOptions { traces: Some(3), depth, temporal, ..<_>::default() },
            Vec::new(),
        )
    };
    let toy = Toy::new(|state| vec![Move::To(state as u32, state % 2 + 1)]);
    let Conclusion::Liveness(found) = run(&toy, true, 9).conclusion else { panic!() };
    assert_eq!(toy.decode_trace(&found.trace), [(None, 0), (Some(0), 1), (Some(1), 2)]);
    assert_eq!(found.ending, LassoEnd::BackTo { index: 1, action: Some(ActionId(2)) });

    // Cut short before its loop, the walk could only stutter.
    assert!(matches!(run(&toy, true, 3).conclusion, Conclusion::Complete));
    let Conclusion::Liveness(found) = run(&toy, false, 3).conclusion else { panic!() };
    assert_eq!(found.ending, LassoEnd::Stuttering);
}

#[test]
fn states_that_share_only_a_key_close_no_loop() {
    let mut toy = Toy::chain(50);
    toy.modulus = Some(2);
    let temporal = Some(&reaches_goal(true));
    let options = SimulationOptions { traces: Some(1), depth: 20, temporal, ..<_>::default() };
    assert!(matches!(simulate(&toy, options, Vec::new()).conclusion, Conclusion::Complete));
}

#[test]
fn an_endless_simulation_stops_at_its_time_limit() {
    let stop = StopToken::default().with_limit(Some(Duration::from_millis(20)));
    let options = SimulationOptions { stop, ..<_>::default() };
    let result = simulate(&Toy::random(1, 100, 0), options, Vec::new());
    assert!(matches!(result.conclusion, Conclusion::Incomplete(Incomplete::MaxTime)));
}
