//! Temporal formulas that would hold, or fail, for the wrong reason.

use crate::sandbox::{Run, Sandbox};

fn check(body: &str, config: &str) -> Run {
    Sandbox::with_model(body, &format!("SPECIFICATION Spec {config}")).run("check M.tla")
}

fn with_subscript(subscript: &str, log: &str, invariant: &str) -> Run {
    let body = format!(
        "INSTANCE Sequences\nVARIABLES n, log\nown == <<n>>\nInv == {invariant}\n\
         Spec == n = 0 /\\ log = 0 /\\ [][n' = 1 - n /\\ {log}]_{subscript}"
    );
    check(&body, "INVARIANT Inv")
}

#[test]
fn a_subscript_must_hold_all_of_each_variable() {
    let run = |subscript| with_subscript(subscript, "log' = n", "log < 2");
    for whole in ["<<own, <<log>>>>", "[a |-> n, b |-> log]", r"(own \o <<log>>)"] {
        run(whole).exits(0).has_no_complaint();
    }
    for part in ["own", "<<n, log % 2>>", "<<n, log + n>>"] {
        run(part).exits(154).complains("lacks log");
    }
    run("{n, log}").exits(154).complains("lacks n, log");
}

#[test]
fn a_subscript_may_lack_a_variable_that_feeds_only_itself() {
    for update in ["log' = (log + n) % 3", "UNCHANGED log", r"log' \in {n, 2}"] {
        with_subscript("n", update, "n < 2").exits(0).has_no_complaint();
    }
    for guard in [r"log = 0 /\ log' = 0", r"log' = log /\ log' = 0", r"log' \in log..0"] {
        with_subscript("n", guard, "n < 2").exits(154);
    }
}

/// A counter that only the constraint bounds, unless `mode` is 1 and it wraps round.
fn counter(fairness: &str, modes: &str, property: &str) -> Sandbox {
    let body = format!(
        "VARIABLES n, mode\nvars == <<n, mode>>\n\
         Count == mode = 0 /\\ n' = n + 1 /\\ UNCHANGED mode\n\
         Wrap == mode = 1 /\\ n' = (n + 1) % 3 /\\ UNCHANGED mode\nNext == Count \\/ Wrap\n\
         Spec == n = 0 /\\ mode \\in {modes} /\\ [][Next]_vars /\\ {fairness}\n\
         Low == n < 6\nLowStep == n' < 6\nNone == n > 9\nP == {property}"
    );
    Sandbox::with_model(&body, "SPECIFICATION Spec PROPERTY P CONSTRAINT Low")
}

const FAIR: &str = "WF_vars(Next)";

#[test]
fn liveness_is_unproved_where_the_constraint_leaves_no_fair_behavior() {
    for (fairness, modes) in [(FAIR, "{0}"), (FAIR, "{0, 1}"), ("(n = 0 => SF_n(Next))", "{0, 1}")]
    {
        let sandbox = counter(fairness, modes, "<>(mode = 1)");
        for line in ["check M.tla", "check M.tla --depth-first", "simulate M.tla --traces 20"] {
            sandbox.run(line).exits(154).complains("the constraint Low").complains("n = 5");
        }
        sandbox.run("check M.tla --trust constraint").exits(0).never_says("Unproved");
        sandbox.edit("M.cfg", "CONSTRAINT Low", "ACTION_CONSTRAINT LowStep");
        sandbox.run("check M.tla").exits(154).complains("LowStep");
    }
}

#[test]
fn fairness_that_a_property_assumes_counts_too() {
    let run = |modes| counter("TRUE", modes, "WF_vars(Next) => []<>(n = 2)").run("check M.tla");
    run("{0}").exits(154).complains("the constraint Low");
    run("{1}").exits(0);
}

#[test]
fn a_branch_without_a_fair_behavior_is_enough() {
    let body = "VARIABLE n\nNext == IF n = 0 THEN n' \\in {-1, 1} ELSE n > 0 /\\ n' = n + 1\n\
                Spec == n = 0 /\\ [][Next]_n /\\ WF_n(Next)\nLow == n < 4\nP == <>(n < 0)";
    check(body, "PROPERTY P CONSTRAINT Low CHECK_DEADLOCK FALSE").exits(154).complains("n = 3");
}

#[test]
fn a_constraint_that_leaves_nothing_unchecked_only_warns() {
    for (modes, property) in [("{0}", "<>(n = 5)"), ("{1}", "[]<>(n = 2)")] {
        let run = counter(FAIR, modes, property).run("check M.tla");
        run.exits(0).complains("can hide violations");
    }
    counter(FAIR, "{0}", "<>(n = 6)").run("check M.tla").exits(154);
    let contradictory = counter("WF_n(n' = 7)", "{1}", "<>(n = 9)").run("check M.tla");
    contradictory.exits(0).complains("no behavior is fair");
}

#[test]
fn a_constraint_that_excludes_every_initial_state_proves_nothing() {
    let sandbox = counter(FAIR, "{0}", "[](n = 1)");
    sandbox.edit("M.cfg", "PROPERTY P CONSTRAINT Low", "CONSTRAINT None");
    sandbox.run("check M.tla").exits(154).complains("there is no initial state");
}

#[test]
fn a_step_out_of_the_constraint_is_enabled_and_prevents_deadlock() {
    counter(FAIR, "{0}", "[]ENABLED Count").run("check M.tla").exits(0);
    counter(FAIR, "{0}", "<>~ENABLED Count").run("check M.tla").exits(154);
    counter(FAIR, "{0}", "[]<>ENABLED Count").run("check M.tla").exits(154);
}

#[test]
fn a_prefix_that_refutes_a_property_needs_no_fair_continuation_in_sight() {
    let properties = [
        "[](n = 1 => [](n < 3))",
        "~<>(n = 3)",
        r"[](n < 2) \/ [](n # 3)",
        "n = 0 => [][n' # 3]_n",
        r"[](n = 1 => [](n # 3) /\ <>(n = 2))",
    ];
    for property in properties {
        let sandbox = counter(r"WF_vars(Count) /\ SF_n(mode = 1 /\ Next)", "{0}", property);
        for line in ["check M.tla", "simulate M.tla --traces 1 --depth 5"] {
            let run = sandbox.run(line);
            run.exits(13).has_trace_of(4).says("however it goes on").never_says("Stuttering");
        }
    }
}

#[test]
fn the_fairness_of_an_algorithm_allows_every_prefix() {
    let body = "INSTANCE Sequences\n(* --algorithm M { variable n = 0;\n\
                procedure Add() { a: with (k \\in 1..n+1) { n := n + k }; return }\n\
                fair process (W \\in 1..2) { w:- skip; v:+ while (TRUE) { call Add() } } } *)\n\
                Low == n < 6\nP == [](n = 1 => [](n # 3))";
    check(body, "PROPERTY P CONSTRAINT Low").exits(13).says("however it goes on");
}

#[test]
fn a_prefix_is_found_in_a_search_that_cannot_end() {
    let sandbox = counter(FAIR, "{0}", "[](n = 1 => [](n < 3))");
    sandbox.edit("M.cfg", "CONSTRAINT Low", "");
    sandbox.run("check M.tla --max-states 9999").exits(13).has_trace_of(4);
}

#[test]
fn a_prefix_is_no_violation_if_fairness_may_rule_it_out() {
    let (property, stops) = ("[](n = 1 => [](n < 3))", "<>[](n = 2)");
    counter(stops, "{0}", property).run("check M.tla").exits(154);
    let sandbox = counter(stops, "{0}", property);
    sandbox.edit("M.tla", "Count == ", r"Count == n < 4 /\ ");
    sandbox.run("check M.tla --no-deadlock").exits(0);
}

#[test]
fn fairness_fails_where_only_a_variable_without_a_value_could_change() {
    let model = |fairness: &str| {
        let body = format!(
            "VARIABLES m, n\nRise == n < 2 /\\ n' = n + 1\nStay == n = 2 /\\ n' = n\n\
             Spec == m = 0 /\\ n = 0 /\\ [][(Rise \\/ Stay) /\\ m' = m]_<<m, n>> /\\ {fairness}\n\
             P == <>(n = 3)"
        );
        Sandbox::with_model(&body, "SPECIFICATION Spec PROPERTY P").run("check M.tla --audit 9")
    };
    model("WF_<<m, n>>(Stay)").exits(75).complains("gives no value to m");
    model(r"SF_<<n, m>>(Rise \/ Stay)").exits(75);
    model("WF_<<m, n>>(Rise)").exits(13).has_trace_of(3);
    model(r"WF_n(Rise \/ Stay)").exits(13).has_trace_of(3);
}

fn with_conjunct(conjunct: &str, invariant: &str) -> Run {
    let body = format!(
        "VARIABLE n\nNext == n' = (n + 1) % 4\nInv == {invariant}\n\
         Spec == n = 0 /\\ [][Next]_n /\\ ({conjunct})"
    );
    check(&body, "INVARIANT Inv")
}

#[test]
fn a_conjunct_that_rules_out_steps_is_refused() {
    let rules = [
        "n = 0 => [][n' < 2]_n",
        r"[][n' < 2]_n \/ [][n' < 1]_n",
        "~<>(n = 2)",
        "[](n = 1 => [](n < 2))",
        r"[](WF_n(Next) /\ n < 2)",
        r"\EE m : [](m = n)",
    ];
    for rule in rules {
        with_conjunct(rule, "n < 2").exits(151).complains("can rule out states or steps");
    }
    for harmless in ["1 > 2 => [][n' < 2]_n", "n = 0 => WF_n(Next)", "[]<><<Next>>_n"] {
        with_conjunct(harmless, "n < 2").exits(12);
    }
}

#[test]
fn what_no_prefix_can_rule_out_leaves_safety_as_it_is() {
    with_conjunct("<>(n = 9)", "n < 4").exits(0);
    with_conjunct("<>(n = 1)", "n < 2").exits(12);
    with_conjunct("n = 1 ~> n = 9", "n < 2").exits(12).has_trace_of(3);
}

fn unrepeatable(next: &str, fairness: &str) -> Sandbox {
    let body = format!(
        "VARIABLE n\nNext == {next}\nSpec == n = 0 /\\ [][Next]_n /\\ {fairness}\nP == <>(n = 5)"
    );
    Sandbox::with_model(&body, "SPECIFICATION Spec PROPERTY P CHECK_DEADLOCK FALSE")
}

const RUNS: [&str; 2] = ["check M.tla", "simulate M.tla --traces 3 --seed 1"];

#[test]
fn a_loop_that_cannot_be_replayed_is_shown_but_proves_nothing() {
    let late = r#"n' = IF TLCGet("level") < 9 THEN 1 - n ELSE 5"#;
    for next in [late, "n' = RandomElement({1 - n})"] {
        let sandbox = unrepeatable(next, "WF_n(Next)");
        for line in RUNS {
            let run = sandbox.run(line);
            run.exits(154).complains("state 2: n = 1").complains("then back to state 1");
            sandbox.run(&format!("{line} --trust lasso")).exits(13).says("Back to state 1");
        }
    }
}

#[test]
fn a_lasso_that_needs_no_effect_to_repeat_is_a_violation() {
    let cases = [
        (
            r#"n' = IF n = 0 THEN TLCGet("level") ELSE 3 - n"#,
            "WF_n(n > 0 /\\ Next)\n /\\ <>(n > 0)",
        ),
        (r#"TLCGet("level") < 3 /\ n' = n + 1"#, "WF_n(Next)"),
        ("n' = RandomElement({1, 2})", "TRUE"),
    ];
    for (next, fairness) in cases {
        for line in RUNS {
            unrepeatable(next, fairness).run(line).exits(13);
        }
    }
}

#[test]
fn a_loop_among_views_is_a_violation_only_if_real_states_repeat() {
    let model = |laps: &str| {
        let body = format!(
            "VARIABLES n, laps\nNext == n' = 1 - n /\\ {laps}\nView == n\nP == <>[](n = 0)\n\
             Spec == n = 0 /\\ laps = 0 /\\ [][Next]_<<n, laps>> /\\ WF_n(Next)"
        );
        check(&body, "PROPERTY P VIEW View CHECK_DEADLOCK FALSE")
    };
    model(r"laps < 6 /\ laps' = laps + 1").exits(154).complains("only among views");
    model("laps' = (laps + 1) % 3").exits(13).has_trace_of(6).says("Back to state 1");
}

#[test]
fn a_simulation_must_see_every_possibility() {
    let body = "VARIABLE n\nInit == n = 0\nNext == n' = n + 1\n\
                Three == n = 3\nLeap == n = 1 /\\ n' = 2";
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Next _POSSIBLE Three _POSSIBLE Leap");
    let run = sandbox.run("simulate M.tla --traces 9 --depth 4");
    run.exits(0).says("Three is possible, in 3 steps.").says("Leap is possible, in 2 steps.");
    let run = sandbox.run("simulate M.tla --traces 9 --depth 3");
    run.exits(10).says("Three was not found on the walks taken.").never_says("not possible");
    sandbox.run("check M.tla --max-states 3").exits(152).complains("Three has not been seen");
}

#[test]
fn what_a_constraint_may_hide_is_not_called_impossible() {
    let sandbox = counter(FAIR, "{0}", "<>(n = 1)");
    let run = sandbox.run("check M.tla --possible n=6");
    run.exits(10).says("reduced by the constraint Low").never_says("not possible");
}

#[test]
fn a_search_that_the_specification_ends_proves_no_invariant() {
    let body = r#"VARIABLE x
Init == x = 0
Next == x' = x + 1 /\ TLCSet("exit", x = 2)
Low == x < 9"#;
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Next CHECK_DEADLOCK FALSE");
    sandbox.run("check M.tla").exits(0).says("cut the search short");
    sandbox.run("check M.tla --inv Low").exits(154).says("`--trust exit`");
    let json = sandbox.run("check M.tla --inv Low --trust exit --json").exits(0).json();
    assert_eq!(json["verdict"], "stopped_by_spec");
}
