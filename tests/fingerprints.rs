//! Searches whose values outgrow the budget.

use std::collections::BTreeSet;

use crate::sandbox::{Run, Sandbox};

const NOTE: &str = "States were told apart by fingerprints";
const CRAMPED: &str = "--memory 400K --workers 2";

/// Nearly every state has a new bag, and strings are made along the way.
fn mail(config: &str) -> Sandbox {
    let body = r#"CONSTANT Node
VARIABLES bag, last
Init == bag = <<>> /\ last = ""
Send(from, to, n) == LET letter == [from |-> from, to |-> {to}, n |-> n] IN
    /\ from # to /\ letter \notin DOMAIN bag
    /\ bag' = bag @@ (letter :> n)
    /\ last' = ToString(Cardinality(DOMAIN bag)) \o ToString(n)
Next == \E from, to \in Node, n \in 1..2 : Send(from, to, n)
Late == last = "82"
Later == last' = "91"
Alike == Permutations(Node)
HasRoom == \E from, to \in Node : from # to /\ \A l \in DOMAIN bag : l.n = 1 \/ l.from # from \/ to \notin l.to"#;
    let body = format!("INSTANCE Sequences\nINSTANCE FiniteSets\n{body}");
    Sandbox::with_model(&body, &format!("INIT Init NEXT Next CONSTANT Node = {{a, b, c}} {config}"))
}

/// The output, but for the lines that tell how the search was run.
pub(crate) fn results(run: &Run) -> (Option<i32>, Vec<&str>) {
    let is_of_means = |line: &str| line.starts_with(NOTE) || line.contains("processes took part");
    (run.code, run.stdout.lines().filter(|line| !is_of_means(line)).collect())
}

#[test]
fn verdicts_traces_counts_and_coverage_are_those_in_memory() {
    for (config, code) in
        [("CHECK_DEADLOCK FALSE", 0), ("SYMMETRY Alike", 11), ("INVARIANT HasRoom", 12)]
    {
        let sandbox = mail(config);
        let cramped = sandbox.run(&format!("check M.tla --coverage {CRAMPED} --scratch spill"));
        cramped.exits(code).says(NOTE);
        assert_eq!(
            results(&cramped),
            results(sandbox.run("check M.tla --coverage").never_says(NOTE))
        );
        assert!(!sandbox.path("spill").exists());
    }
}

#[test]
fn json_gives_the_chance_of_a_collision_only_if_there_is_one() {
    let sandbox = mail("CHECK_DEADLOCK FALSE");
    assert!(sandbox.run("check M.tla --json").json()["collision_chance"].is_null());
    let json = sandbox.run(&format!("check M.tla --json {CRAMPED}")).json();
    let states = json["counts"]["distinct"].as_f64().unwrap();
    let chance = json["collision_chance"].as_f64().unwrap();
    assert!((chance * 2f64.powi(128) / (states * states) - 1.0).abs() < 1e-9);
}

#[test]
fn what_observes_the_search_gives_the_same_past_memory() {
    let sandbox = mail("CHECK_DEADLOCK FALSE CONSTRAINT HasRoom");
    let flags = "--audit 50 --possible Late --possible Later --possible FALSE";
    let run = |name: &str, memory: &str| {
        sandbox.run(&format!("check M.tla {flags} --dump {name} --dot {name}.dot {memory}"))
    };
    let (cramped, roomy) = (run("cramped", CRAMPED), run("roomy", ""));
    cramped.exits(10).says(NOTE).says("is possible, in 9 steps").says("is possible, in 10 steps");
    assert_eq!(results(&cramped), results(roomy.never_says(NOTE)));
    assert!(sandbox.read("cramped") == sandbox.read("roomy"));
    let lines = |name| sandbox.read(name).lines().map(str::to_owned).collect::<BTreeSet<_>>();
    assert!(lines("cramped.dot") == lines("roomy.dot"));
    sandbox.run(&format!("check M.tla {CRAMPED} --html page.html")).exits(0).says(NOTE);
    assert!(sandbox.read("page.html").contains("No error has been found"));
}

#[test]
fn a_checkpoint_of_fingerprints_remembers_the_possibilities_that_were_sought() {
    let sandbox = mail("CHECK_DEADLOCK FALSE _POSSIBLE Later");
    let line = format!(r#"check M.tla {CRAMPED} --possible last="32" --possible FALSE"#);
    sandbox.run(&format!("{line} --max-states 3000 --checkpoint saved")).exits(152).says(NOTE);
    let resumed = sandbox.run(&format!("{line} --resume saved"));
    assert_eq!(results(resumed.exits(10).says("in 4 steps")), results(&sandbox.run(&line)));
    for flag in ["--possible Late", "--dump states"] {
        let run = sandbox.run(&format!("{line} --resume saved {flag}"));
        run.exits(153).complains("only fingerprints");
    }
}

#[test]
fn a_variable_that_grows_is_named_though_its_values_are_gone() {
    let sandbox =
        Sandbox::with_model("VARIABLE x\nInit == x = 0\nNext == x' = x + 1", "INIT Init NEXT Next");
    let run = sandbox.run("check M.tla --memory 300K --max-states 30000 --workers 2");
    run.exits(152).says(NOTE).complains("x keeps growing");
}

#[test]
fn a_model_that_cannot_be_evaluated_twice_keeps_its_values() {
    let body = "VARIABLE x\nInit == x = <<0, 0>>\nNext == x' = <<x[1] + 1, JavaTime>>";
    let run = Sandbox::with_model(body, "INIT Init NEXT Next").run("check M.tla --memory 300K");
    run.exits(152).says("reads the clock").never_says(NOTE);
}

#[test]
fn a_large_value_that_states_share_is_not_written_for_each() {
    let body = "VARIABLES x, big\nInit == x = 0 /\\ big = [i \\in 1..20000 |-> i]\nNext == x' \\in (IF x = 0 THEN 1..2000 ELSE {0}) /\\ UNCHANGED big";
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Next");
    let json = sandbox.run("check M.tla --processes 2 --memory 64M --json").json();
    assert!(json["cluster"]["bytes_sent"].as_u64().unwrap() < 1 << 20, "{json}");
}

#[test]
fn large_values_that_states_take_in_turn_are_not_written_for_each() {
    let body = r"VARIABLES x, big
        Tables == [k \in 0..1 |-> [i \in 1..20000 |-> k + i]]
        Init == x = 0 /\ big = Tables[0]
        Next == x' \in (IF x = 0 THEN 1..2000 ELSE {0}) /\ big' = Tables[x' % 2]";
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Next");
    let json = sandbox.run("check M.tla --processes 2 --workers 1 --memory 64M --json").json();
    assert!(json["cluster"]["bytes_sent"].as_u64().unwrap() < 1 << 20, "{json}");
}

#[test]
fn initial_states_need_not_fit() {
    let body = "VARIABLE x\nInit == x \\in [1..7 -> 1..4]\nNext == x' = [x EXCEPT ![1] = 1]\nLow == \\E i \\in 1..7 : x[i] < 4";
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Next");
    sandbox.run("check M.tla --memory 2M").exits(0).says(NOTE).finishes(32768, 16384, 1);
    sandbox.run("check M.tla --memory 2M --inv Low").exits(12).says("<<4, 4, 4, 4, 4, 4, 4>>");
}

#[test]
fn a_false_symmetry_is_still_noticed() {
    let sandbox = mail("SYMMETRY Alike CHECK_DEADLOCK FALSE");
    sandbox.edit(
        "M.tla",
        "/\\ from # to /\\ letter",
        "/\\ from # to /\\ (n = 1 \\/ Cardinality(DOMAIN bag) < 11 \\/ to = CHOOSE x \\in Node : TRUE) /\\ letter",
    );
    sandbox
        .run(&format!("check M.tla {CRAMPED}"))
        .exits(154)
        .says(NOTE)
        .complains("symmetry is false");
}
