//! Where `call P(); return` restores the caller's parameters, and translations in which it does not.

mod common;

use common::{place, translated, translation};
use tlars_pluscal::Status;

const RECURSIVE: &str = "procedure P(n) { p: call P(n - 1); q: call Leaf(); return }";
const RESTORE: &str = "n' = Head(stack).n";

fn module(procedures: &str) -> String {
    format!(
        "---- MODULE M ----\n(* --algorithm A {{ procedure Leaf() {{ leaf: return }}\n\
         {procedures}\n{{ start: call P(2) }} }} *)\n====\n"
    )
}

fn restores(procedures: &str) -> bool {
    let translation = translation(&module(procedures));
    let step = translation.text.split("\n\n").find(|unit| unit.starts_with("q ==")).unwrap();
    assert_eq!(step.contains(RESTORE), translation.corrects_tail_calls);
    translation.corrects_tail_calls
}

/// The module with the translation that the reference translator writes.
fn with_faulty_translation(module: &str) -> String {
    let right = translated(module);
    let faulty = right.replace("/\\ /\\ n' = Head(stack).n\n        /\\ stack'", "/\\ stack'");
    assert_ne!(faulty, right);
    faulty.replace("/\\ pc' = \"leaf\"\n", "/\\ pc' = \"leaf\"\n     /\\ n' = n\n")
}

#[test]
fn parameters_are_restored_if_the_caller_can_be_on_the_stack_twice() {
    let p = "procedure P(n) { p: call Q(); q: call Leaf(); return }";
    assert!(restores(RECURSIVE));
    assert!(restores("procedure P(n) { p: call P(1); goto q; q: call Leaf(); return }"));
    assert!(restores(&format!("{p} procedure Q() {{ r: call P(1); s: return }}")));
    assert!(restores(&format!(
        "{p} procedure Q() {{ r: call R(); return }} procedure R() {{ s: call P(1); return }}"
    )));
}

#[test]
fn elsewhere_they_keep_their_values_as_in_the_reference() {
    assert!(!restores("procedure P(n) { p: call Leaf(); q: call Leaf(); return }"));
    assert!(!restores("procedure P(n) { p: call P(1); return; q: call Leaf(); return }"));
    let p = "procedure P(n) { q: call Q(); return }";
    assert!(!restores(&format!("{p} procedure Q() {{ r: call P(1); return }}")));
    assert!(!restores(&format!("{p} procedure Q() {{ r: call P(1); s: return }}")));
}

#[test]
fn a_faulty_translation_is_told_from_a_right_and_a_stale_one() {
    let module = module(RECURSIVE);
    let right = translation(&translated(&module));
    assert_eq!((right.status(), right.faulty_calls.len()), (Status::Current, 0));

    let faulty = with_faulty_translation(&module);
    let found = translation(&faulty);
    assert_eq!((found.status(), found.faulty_calls.len()), (Status::FaultyTailCalls, 1));
    assert_eq!(&faulty[place(&found.faulty_calls[0])], "call Leaf(); return");
    assert_eq!(found.text, right.text);
}

#[test]
fn the_fault_is_also_found_beside_other_differences() {
    let module = module(RECURSIVE);
    let stale = translation(&with_faulty_translation(&module).replacen("P(2)", "P(3)", 1));
    assert_eq!((stale.status(), stale.faulty_calls.len()), (Status::Stale, 1));

    let fair = with_faulty_translation(&module.replace("--algorithm", "--fair algorithm"));
    let unfair = translation(&fair.replace("--fair ", "--"));
    assert_eq!((unfair.status(), unfair.faulty_calls.len()), (Status::ExtraFairness, 1));
}
