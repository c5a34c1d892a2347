//! The initial states, a portion at a time.

#![allow(unsafe_code)]

use std::sync::{Arc, Mutex};

use tlars_check::{Portion, Rest, Successors, System, Worker};
use tlars_eval::Settings;

use crate::forgetting::{describe, describe_fault, with_program, with_program_for};

#[test]
fn portions_add_up_to_the_initial_states() {
    let definitions =
        r"Next == FALSE  Small == y < 3  Inv == x # {1}  First == x # {2}  View == <<y, x = {}>>";
    let predicates = [
        r"x \in SUBSET (1..3) /\ y \in 1..4",
        r"x \in SUBSET (1..3) /\ PrintT(x) /\ y \in {1, 3} /\ PrintT(ToString(y))",
        r"x \in SUBSET (1..3) /\ y = 6 \div (2 - Cardinality(x))",
        r"x \in SUBSET (1..3) /\ (x = {3} \/ y = 1)",
        r"x = {} /\ y \in {}",
    ];
    for predicate in predicates {
        let body = format!("VARIABLES x, y\nInit == {predicate}\n{definitions}");
        let config = "CONSTRAINT Small INVARIANT Inv PROPERTY First VIEW View";
        let expected = transcript(&body, config, None);
        for bytes in [0, 200, 1000, usize::MAX] {
            assert_eq!(transcript(&body, config, Some(bytes)), expected, "{predicate}");
        }
    }
}

#[test]
fn skipped_states_take_no_memory() {
    let predicates = [
        r"x \in SUBSET (1..22)",
        r"x \in [1..11 -> 1..4]",
        r"x \in [a : 1..200, b : SUBSET (1..7), c : 1..200]",
        r"x \in {s \in SUBSET (1..22) : 1 \in s}",
        r"\E s \in SUBSET (1..22) : x = <<s, ToString(1)>>",
    ];
    for predicate in predicates {
        with_program(&format!("VARIABLE x\nInit == {predicate}\nNext == FALSE"), "", |program| {
            let (mut worker, mut out) = (program.worker(), Successors::new(program.shape()));
            let portion = Portion { skipped: 50_000, bytes: 100_000 };
            assert_eq!(worker.some_initial_states(portion, &mut out).unwrap(), Rest::MaybeMore);
            let (count, bytes) = (out.len(), program.resident_bytes());
            assert!(
                (100..2000).contains(&count) && bytes < 2 << 20,
                "{predicate}: {count} {bytes}"
            );
        });
    }
}

/// The states and the fault, and what was printed.
fn transcript(body: &str, config: &str, bytes: Option<usize>) -> [Vec<String>; 2] {
    let printed = Arc::new(Mutex::new(Vec::new()));
    let sink = printed.clone();
    let printer = Arc::new(move |line: &str| sink.lock().unwrap().push(line.to_owned()));
    let lines =
        with_program_for(body, config, &Settings { printer, ..Settings::default() }, |program| {
            let (mut lines, mut skipped) = (Vec::new(), 0);
            loop {
                let (mut worker, mut out) = (program.worker(), Successors::new(program.shape()));
                let ending = match bytes {
                    Some(bytes) => worker.some_initial_states(Portion { skipped, bytes }, &mut out),
                    None => worker.initial_states(&mut out).map(|()| Rest::None),
                };
                lines.extend(describe(program, &mut worker, &out));
                lines.extend(ending.as_ref().err().map(|fault| describe_fault(program, fault)));
                if !matches!(ending, Ok(Rest::MaybeMore)) {
                    return lines;
                }
                assert!(!out.is_empty() && (bytes != Some(0) || out.len() == 1));
                skipped += out.len() as u64;
                drop((worker, out));
                // SAFETY: the worker and its faults are gone.
                unsafe { program.forget_codes() };
            }
        });
    [lines, printed.lock().unwrap().clone()]
}
