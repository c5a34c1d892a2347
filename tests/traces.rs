//! How violations and errors read.

use crate::sandbox::Sandbox;

#[test]
fn a_violation_shows_the_false_conjunct_and_what_each_step_changes() {
    let model = "\
VARIABLES x, y
Init == x = 0 /\\ y = 0
Add(n) == x' = x + n /\\ UNCHANGED y
Next == \\E n \\in {1} : Add(n)
Small == /\\ y = 0
         /\\ x < 1";
    let run = Sandbox::with_model(model, "INIT Init NEXT Next INVARIANT Small").run("check M.tla");
    run.exits(12)
        .has_no_complaint()
        .says("Invariant Small is violated.")
        .says("M.tla:8:13\n")
        .says(
            "
State 1: <Initial predicate>
  /\\ x = 0
  /\\ y = 0

State 2: <Add(1) line 5, col 11 to line 5, col 35 of module M>
* /\\ x = 1
  /\\ y = 0
",
        );
}

#[test]
fn a_long_value_is_wrapped_and_only_its_changed_lines_are_marked() {
    let model = r#"
VARIABLE f
Init == f = [k \in {"left", "middle", "right"} |-> [log |-> <<"a rather long first entry">>, seen |-> {1}]]
Next == f' = [f EXCEPT !.middle.seen = {2}, !.right.seen = {}]"#;
    let run =
        Sandbox::with_model(model, "INIT Init NEXT Next").run("check M --inv f.right.seen#{}");
    run.exits(12).says(
        r#"
* /\ f = [middle |-> [log |-> <<"a rather long first entry">>, seen |-> {2}],
*         right |-> [log |-> <<"a rather long first entry">>, seen |-> {}],
          left |-> [log |-> <<"a rather long first entry">>, seen |-> {1}]]
"#,
    );
}

#[test]
fn a_step_names_the_module_of_its_action() {
    let sandbox = Sandbox::new();
    sandbox.write("Top.tla", "---- MODULE Top ----\nEXTENDS Grid\n====");
    let run = sandbox.run("check Top.tla Grid.cfg --inv x=0");
    run.exits(12).says("State 2: <East line 9, col 9 to line 9, col 49 of module Grid>");
}

#[test]
fn an_alias_replaces_the_variables_unless_it_fails() {
    let model = "\
VARIABLE x
Init == x = 0
Next == x' = x + 1
Show == [step |-> x' - x, share |-> 6 \\div (2 - x)]";
    let sandbox = Sandbox::with_model(model, "INIT Init NEXT Next ALIAS Show");
    let run = sandbox.run("check M.tla --inv x<2");
    run.exits(12).says("  /\\ step = 1\n* /\\ share = 6\n").says("* /\\ x = 2\n");
    run.complains("the ALIAS fails in state 3");
}

#[test]
fn a_lasso_says_where_it_loops_and_why_the_loop_is_fair() {
    let model = "\
VARIABLES on, done
vars == <<on, done>>
Flip == on' = ~on /\\ UNCHANGED done
Finish == on /\\ done' = TRUE /\\ UNCHANGED on
Undo == done /\\ done' = FALSE /\\ UNCHANGED on
Spec == /\\ on = FALSE /\\ done = FALSE /\\ [][Flip \\/ Finish \\/ Undo]_vars
        /\\ WF_vars(Flip) /\\ WF_vars(Finish) /\\ SF_vars(Undo)
Ends == <>done";
    let run = Sandbox::with_model(model, "SPECIFICATION Spec PROPERTY Ends").run("check M.tla");
    run.exits(13).has_trace_of(2).says(
        "
Back to state 1: <Flip line 5, col 9 to line 5, col 35 of module M>

Fairness allows going round this loop for ever:
  WF: Flip is taken from state 1
  WF: Finish is disabled in state 1
  SF: Undo is disabled throughout
",
    );
}

#[test]
fn stuttering_without_fairness_comes_with_a_hint() {
    let run = Sandbox::new().run("check TwoPhase.tla TwoPhaseUnfair.cfg");
    run.exits(13).has_trace_of(1).says("\nStuttering\n").says("`SPECIFICATION TPFairSpec`");
}

#[test]
fn an_unassigned_variable_is_named_with_its_action_and_a_trace() {
    let sandbox = Sandbox::new();
    sandbox.edit("TwoPhase.tla", "UNCHANGED <<rmState, tmState, msgs>>", "UNCHANGED tmState");
    let run = sandbox.run("check TwoPhase.tla");
    run.exits(75)
        .says("The action TMRcvPrepared(r1) gives no value to rmState, msgs.")
        .has_trace_of(2);
    run.complains("UNCHANGED <<rmState, msgs>>").complains("TwoPhase.tla:");
}

#[test]
fn an_evaluation_error_has_its_place_its_callers_and_a_trace() {
    let model = "\
VARIABLE x
Share(n) == 6 \\div (2 - n)
Init == x = 0
Next == Share(x) > 0 /\\ x' = x + 1";
    let run = Sandbox::with_model(model, "INIT Init NEXT Next").run("check M.tla");
    run.exits(75).has_trace_of(3).complains("M.tla:4:13\n").complains("in Share");
}

#[test]
fn a_specification_cannot_send_escape_sequences_to_the_terminal() {
    let model = "VARIABLE x\nInit == x = \"\x1b[2J\" /\\ PrintT(x)\nNext == FALSE /\\ x' = x";
    let run = Sandbox::with_model(model, "INIT Init NEXT Next").run("check M.tla");
    run.exits(11).says("[2J").never_says("\x1b");
}

#[test]
fn every_format_shows_a_value_that_is_nested_very_deeply() {
    let model = "RECURSIVE Nest(_)
Nest(n) == IF n = 0 THEN {} ELSE <<Nest(n - 1)>>
VARIABLE x
Init == x = Nest(3000)
Next == x' = <<x>>
Shallow == x = <<>>";
    let sandbox = Sandbox::with_model(model, "INIT Init NEXT Next INVARIANT Shallow");
    let whole = format!("{}{{}}{}", "<<".repeat(3000), ">>".repeat(3000));
    sandbox.run("check M.tla --html page --trace-out itf").exits(12).says(&whole);
    let rest = &whole[2 * 1000..whole.len() - 2 * 1000];
    assert!(sandbox.read("itf").contains(&format!("\"#unserializable\": \"{rest}\"")));
    assert!(sandbox.read("page").contains(&format!("\"{}\"", rest.replace('<', "\\u003c"))));
    sandbox.run("tlc M -dumpTrace json trace").exits(12);
    assert!(sandbox.read("trace").contains(&format!("\"x\":{}]", "[".repeat(3001))));
}
