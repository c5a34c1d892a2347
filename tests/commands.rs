//! `parse`, `eval`, `simulate`, `completions` and `--help`.

use crate::sandbox::Sandbox;

#[test]
fn parse_reports_all_errors_of_names_and_explores_nothing() {
    Sandbox::new().run("parse Stuck.tla").exits(0).has_no_complaint().says("no error");
    let run = Sandbox::with_model("A == one\nB == two", "").run("parse M.tla");
    run.exits(150).complains("`one`").complains("`two`").complains("M.tla:4:6\n");
}

#[test]
fn eval_prints_values_with_the_standard_modules_in_scope() {
    let sandbox = Sandbox::empty();
    for (expression, value) in [
        ("-1 + Len(<<7, 8>>)", "1"),
        ("{x * x : x \\in 1..3}", "{1, 4, 9}"),
        ("Cardinality(SUBSET {1, 2})", "4"),
        ("\"a b\" :> [c |-> \"d\\n\"]", "(\"a b\" :> [c |-> \"d\\n\"])"),
    ] {
        let run = sandbox.run(&format!("eval '{expression}'"));
        assert_eq!(run.exits(0).stdout, format!("{value}\n"));
    }
}

#[test]
fn a_wrapped_value_reads_back_as_itself() {
    let sandbox = Sandbox::empty();
    let expression = "[s \\in SUBSET {1, 2} |-> [items |-> 1..50, all |-> <<SUBSET (1..4), s>>]]";
    let printed = sandbox.run(&format!("eval '{expression}'")).exits(0).stdout.clone();
    assert!(printed.lines().count() > 4 && printed.lines().all(|line| line.len() <= 100));
    sandbox.run(&format!("eval '{printed} = {expression}'")).exits(0).says("TRUE");
}

#[test]
fn eval_sees_a_specification_and_needs_only_the_constants_it_uses() {
    let sandbox = Sandbox::new();
    let messages = "eval --spec TwoPhase.tla Cardinality(Messages)";
    assert_eq!(sandbox.run(messages).exits(0).stdout, "5\n");
    assert_eq!(sandbox.run(&format!("{messages} --const RM={{a}}")).exits(0).stdout, "3\n");
    std::fs::remove_file(sandbox.path("TwoPhase.cfg")).unwrap();
    sandbox.run("eval --spec TwoPhase.tla Vote(1).type").exits(0).says("\"Prepared\"");
    sandbox.run(messages).exits(75).complains("RM");
}

#[test]
fn eval_explains_what_has_no_value() {
    let sandbox = Sandbox::new();
    sandbox.run("eval '1 +'").exits(150).complains("expected an expression");
    sandbox.run("eval 'Head(<<>>)'").exits(75).complains("Head(<<>>)");
    sandbox.run("eval --spec Grid.tla x+1").exits(75).complains("only in a state");
    sandbox.run("eval --const N=1 N").exits(151).complains("--const");
}

#[test]
fn a_simulation_repeats_from_the_seed_that_it_prints() {
    let sandbox = Sandbox::new();
    let line = "simulate Grid.tla --const N=1000 --traces 50 --depth 30 --inv x+y+z<20";
    let first = sandbox.run(line);
    first.exits(12).has_trace_of(21);
    let seed = first.stdout.rsplit('`').nth(1).unwrap();
    for workers in [1, 2, 8] {
        assert_eq!(sandbox.run(&format!("{line} {seed} --workers {workers}")), first);
    }
}

#[test]
fn a_postcondition_reads_the_statistics_of_a_simulation() {
    let model = "\
VARIABLE x
Init == x = 0
Next == x' = x + 1
Walked == TLCGet(\"stats\").traces = 7 /\\ TLCGet(\"stats\").generated >= 29";
    let sandbox = Sandbox::with_model(model, "INIT Init NEXT Next POSTCONDITION Walked");
    sandbox.run("simulate M.tla --traces 7 --depth 5").exits(0);
    sandbox.run("simulate M.tla --traces 6 --depth 9").exits(10);
}

#[test]
fn a_simulation_claims_no_more_than_it_has_seen() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("simulate Grid.tla --traces 7 --depth 5");
    run.exits(0).says("on the walks taken").says("7 traces walked, 35 states visited");
    sandbox.run("simulate Grid.tla --max-time 50ms").exits(152).says("incomplete");
}

#[test]
fn a_simulation_finds_only_fair_behaviors_that_violate_a_property() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("simulate TwoPhase.tla TwoPhaseUnfair.cfg --traces 1");
    run.exits(13).says("Temporal property Termination is violated.").says("Stuttering");
    for depth in [2, 100] {
        let line = format!("simulate TwoPhase.tla TwoPhaseFair.cfg --traces 200 --depth {depth}");
        sandbox.run(&line).exits(0);
    }
    let body = "VARIABLE x\nTurn == x' = (x + 1) % 3\nSpec == x = 0 /\\ [][Turn]_x /\\ WF_x(Turn)
                Settles == <>[](x = 2)";
    let run =
        Sandbox::with_model(body, "SPECIFICATION Spec PROPERTY Settles").run("simulate M.tla");
    run.exits(13).has_trace_of(3).says("Back to state 1: <Turn").has_no_complaint();
    let body = body.replace("(x = 2)", r#"(TLCGet("level") > 7)"#);
    let run =
        Sandbox::with_model(&body, "SPECIFICATION Spec PROPERTY Settles").run("simulate M.tla");
    run.exits(154).complains("cannot be replayed");
}

#[test]
fn a_random_walk_goes_on_after_a_step_that_changes_nothing() {
    let model = "VARIABLE x\nInit == x = 0\nNext == x' = x + RandomElement({0, 1})";
    let sandbox = Sandbox::with_model(model, "INIT Init NEXT Next");
    sandbox.run("simulate M.tla --inv x<20 --traces 1 --seed 1").exits(12);
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        Sandbox::empty().run(&format!("completions {shell}")).exits(0).says("checkpoint-every");
    }
}
