use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tlars_check::{Checked, Conclusion, Incomplete, Options, Position, SearchError, search};
use tlars_world::StopToken;

use crate::oracle::compare;
use crate::toy::{Fault, Move, Toy};

#[test]
fn complete_searches_match_one_thread_with_any_number_of_workers() {
    for seed in 0..4 {
        for workers in [1, 2, 8] {
            let report =
                compare(&Toy::random(seed, 3000, 0), Options { workers, ..<_>::default() });
            assert!(report.counts.distinct > 1500 && report.violations.is_empty());
        }
    }
}

#[test]
fn a_violation_stops_the_counts_where_one_thread_would() {
    for seed in 0..60 {
        let workers = [1, 2, 8][seed as usize / 3 % 3];
        let toy = Toy::random(seed, 2000, 2 + 4 * seed);
        assert_eq!(compare(&toy, Options { workers, ..<_>::default() }).violations.len(), 1);
    }
}

#[test]
fn keep_going_finds_every_violation_in_order_until_a_failure() {
    let found = (0..12).map(|seed| {
        let options =
            Options { workers: 1 + seed as usize % 5, keep_going: true, ..<_>::default() };
        compare(&Toy::random(seed, 1000, 80), options).violations.len()
    });
    assert!(found.sum::<usize>() > 50);
}

#[test]
fn violations_past_the_bound_are_counted() {
    let mut toy = Toy::chain(9);
    toy.check = Box::new(|state| Checked::Violated(Fault::Invariant(state)));
    let outcome = search(&toy, Options { keep_going: true, max_violations: 3, ..<_>::default() });
    assert!(matches!(outcome.conclusion, Conclusion::Fault { fault: Fault::Invariant(0), .. }));
    // Ten states and the deadlock.
    assert_eq!((outcome.further_violations.len(), outcome.violations_left_out), (2, 8));
}

#[test]
fn trouble_among_many_initial_states_is_found_in_order() {
    for (trouble, keep_going) in
        [(Move::Violation, false), (Move::Violation, true), (Move::Fail, true)]
    {
        let mut toy = Toy::new(|state| vec![Move::To(1, state)]);
        toy.initial = (0..3000).map(|state| Move::To(0, state % 2500)).collect();
        toy.initial.insert(1700, trouble);
        toy.initial.insert(900, Move::Discard(0));
        let report = compare(&toy, Options { workers: 3, keep_going, ..<_>::default() });
        assert_eq!(report.violations[0].1, []);
    }
}

#[test]
fn a_system_may_have_no_states_or_no_columns() {
    let mut empty = Toy::chain(0);
    empty.initial.clear();
    assert_eq!(compare(&empty, Options::default()).counts.depth, 0);

    let mut point = Toy::new(|_| vec![Move::Discard(2)]);
    point.columns = 0;
    point.initial.push(Move::To(0, 0));
    assert_eq!(compare(&point, Options::default()).counts.generated, 3);
}

#[test]
fn a_deadlock_ends_a_long_chain_unless_it_is_allowed() {
    let toy = Toy::chain(5000);
    assert_eq!(compare(&toy, Options::default()).violations[0].1.len(), 5001);
    let outcome = search(&toy, Options { check_deadlock: false, ..<_>::default() });
    assert!(matches!(outcome.conclusion, Conclusion::Complete));
    assert_eq!(outcome.counts.depth, 5001);
}

#[test]
fn a_sequential_system_is_told_its_exact_position() {
    let mut toy = Toy::new(|state| match state {
        0 => vec![Move::To(0, 1), Move::To(0, 1), Move::To(1, 2)],
        _ => vec![Move::To(0, 0)],
    });
    toy.sequential = true;
    compare(&toy, Options { workers: 8, ..<_>::default() });
    let expected =
        [(1, 1, 1, 0), (1, 1, 1, 0), (2, 2, 2, 0), (2, 4, 3, 1), (2, 4, 3, 1), (2, 5, 3, 0)].map(
            |(level, generated, distinct, queued)| Position {
                level,
                generated,
                distinct,
                queued,
                walks: 0,
            },
        );
    assert_eq!(*toy.positions.lock().unwrap(), expected);
}

#[test]
fn a_trace_that_does_not_replay_is_an_error_unless_the_system_is_sequential() {
    for sequential in [false, true] {
        let calls = AtomicU64::new(1);
        let mut toy = Toy::new(move |state| match state {
            0 => vec![Move::To(0, calls.fetch_add(1, Ordering::Relaxed))],
            _ => vec![],
        });
        toy.sequential = sequential;
        match search(&toy, Options::default()).conclusion {
            Conclusion::Error(SearchError::Replay { state: 2 }) => assert!(!sequential),
            Conclusion::Deadlock { trace } if sequential => {
                assert_eq!(toy.decode_trace(&trace), [(None, 0), (None, 1)]);
            }
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn the_limit_on_states_cuts_at_the_same_place_with_any_number_of_workers() {
    let counts = [1, 2, 8].map(|workers| {
        let options = Options { workers, max_states: Some(1000), ..<_>::default() };
        let outcome = search(&Toy::random(1, 3000, 0), options);
        assert!(matches!(outcome.conclusion, Conclusion::Incomplete(Incomplete::MaxStates)));
        (outcome.counts, outcome.coverage)
    });
    assert!((995..=1000).contains(&counts[0].0.distinct));
    assert!(counts.iter().all(|other| *other == counts[0]));
}

#[test]
fn an_endless_search_stops_at_its_time_limit_or_an_interrupt() {
    let stop = StopToken::default().with_limit(Some(Duration::from_millis(20)));
    let outcome = search(&Toy::chain(u64::MAX), Options { stop, ..<_>::default() });
    assert!(matches!(outcome.conclusion, Conclusion::Incomplete(Incomplete::MaxTime)));

    let stop = StopToken::default();
    let flag = stop.interrupt_flag().clone();
    let toy = Toy::new(move |state| {
        flag.store(state >= 50, Ordering::Relaxed);
        vec![Move::To(0, state + 1)]
    });
    let outcome = search(&toy, Options { stop, ..<_>::default() });
    assert!(matches!(outcome.conclusion, Conclusion::Incomplete(Incomplete::Interrupted)));
    assert_eq!((outcome.counts.distinct, outcome.counts.queued), (51, 1));
}
