//! Damaged models, checkpoints and messages end in a verdict or a refusal, never in a panic.
//!
//! These seeded mutations are the quick stand-in for the fuzzers in `crates/fuzz`.

mod explore;
mod forge;
mod tamper;

use fastrand::Rng;
use tlars_check::{Conclusion, Incomplete, Refusal, SearchError};
use tlars_eval::with_large_stack;

use forge::{CONFIGURATIONS, Original};

const MODULE: &str = r#"---- MODULE M ----
EXTENDS Integers , Sequences , FiniteSets , TLC
CONSTANTS Keys , Most
VARIABLES held , queue
RECURSIVE Sum(_)
Sum(s) == IF s = <<>> THEN 0 ELSE Head( s ) + Sum( Tail( s ) )
Init == held \in [ Keys -> { {} } ] /\ queue = <<>>
Add == \E n \in 1 .. Most : Len( queue ) < 2 /\ queue' = Append( queue , n ) /\ UNCHANGED held
Take(k) == queue # <<>> /\ queue' = Tail( queue ) /\ held' = [ held EXCEPT ![k] = { queue [1] } ]
Next == Add \/ \E k \in Keys : Take( k )
Spec == Init /\ [][ Next ]_<<held,queue>> /\ WF_queue( Next )
Small == Sum( queue ) <= 4 /\ \A k \in DOMAIN held : Cardinality( held [k] ) < 2
Moves == []<> ( queue # <<>> )
Alike == Permutations( Keys )
Shown == [ total |-> Sum( queue ) ]
===="#;

const CONFIG: &str = "CONSTANTS Keys = { a , b } Most = 2 SPECIFICATION Spec \
    INVARIANT Small PROPERTY Moves ALIAS Shown CHECK_DEADLOCK FALSE";

#[test]
fn mutated_modules_are_refused_or_checked() {
    let words = r#"0 -1 9223372036854775807 "s" {} <<>> TRUE Nat held queue queue' Keys \cup \div"#;
    assert_some_reach_a_verdict(|random| (mutate(MODULE, words, random), CONFIG.to_owned()));
}

#[test]
fn mutated_configurations_are_refused_or_checked() {
    let words =
        "SYMMETRY VIEW CONSTRAINT ACTION_CONSTRAINT POSTCONDITION <- Alike Next Sum queue 0";
    assert_some_reach_a_verdict(|random| (MODULE.to_owned(), mutate(CONFIG, words, random)));
}

#[test]
fn edited_checkpoints_with_repaired_checksums_are_refused_or_resumed() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = Rng::with_seed(1);
    let mut reasons = Vec::new();
    with_large_stack(|| {
        for configuration in CONFIGURATIONS {
            let original = Original::new(configuration);
            let unedited = original.resume_edited(&[], folder.path());
            assert!(!matches!(unedited, Conclusion::Error(_)), "{configuration:?}: {unedited:?}");
            for _ in 0..30 {
                let verdict = original.resume_edited(&random.u32(..).to_le_bytes(), folder.path());
                if let Conclusion::Error(SearchError::Resume { reason, .. }) = verdict
                    && let Refusal::Damaged(reason) = reason
                {
                    reasons.push(reason);
                }
            }
        }
    });
    assert!(!reasons.iter().any(|reason| reason.contains("checksum")));
    assert!(reasons.contains(&"a state has a value that is missing"));
    assert!(reasons.contains(&"its graph is not that of its states"));
}

#[test]
fn edited_messages_are_refused_or_taken_at_their_word() {
    let mut random = Rng::with_seed(1);
    let is_refusal =
        |verdict: &Conclusion<_>| matches!(verdict, Conclusion::Incomplete(Incomplete::Process(_)));
    with_large_stack(|| {
        for configuration in tamper::CONFIGURATIONS {
            let recording = tamper::Recording::new(configuration);
            assert!(!is_refusal(&recording.replay_edited(0, &[])), "{configuration}");
            let edited = (0..40)
                .map(|round| recording.replay_edited(round % 2, &random.u64(..).to_le_bytes()));
            assert!(edited.filter(is_refusal).count() > 3, "{configuration}");
        }
    });
}

fn assert_some_reach_a_verdict(files: impl Fn(&mut Rng) -> (String, String)) {
    let mut random = Rng::with_seed(1);
    let models = (0..100).map(|_| files(&mut random));
    let searched = models.filter(|(module, config)| is_searched(module, config)).count();
    assert!((3..97).contains(&searched), "{searched}");
}

fn is_searched(module: &str, config: &str) -> bool {
    with_large_stack(|| {
        let input = format!("{module}\nconfig: {config}");
        let Ok(model) = explore::load(input.as_bytes()).1 else { return false };
        let Ok(program) = explore::compile(&model) else { return false };
        let outcome = tlars_check::search(&program, explore::tiny_search(&model, &program));
        explore::explain(&program, &outcome);
        true
    })
}

/// Replaces one word with another of the text's own, or with one of `others`.
fn mutate(text: &str, others: &str, random: &mut Rng) -> String {
    let mut words: Vec<_> = text.split(' ').collect();
    let donors = if random.bool() { words.clone() } else { others.split(' ').collect() };
    let at = random.usize(..words.len());
    words[at] = donors[random.usize(..donors.len())];
    words.join(" ")
}
