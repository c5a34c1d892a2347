//! Why something is false, what stops each action, and what slip is behind an error.

use crate::sandbox::{Run, Sandbox};

fn check(body: &str, config: &str, flags: &str) -> Run {
    let sandbox = Sandbox::with_model(body, config);
    sandbox.edit("M.tla", "Integers", "Integers, Sequences, FiniteSets");
    sandbox.run(&format!("check M.tla {flags}"))
}

/// The lines under `Why:`, without their places.
fn reasons(run: &Run) -> Vec<&str> {
    let lines = run.stdout.lines().skip_while(|line| *line != "Why:").skip(1);
    let lines = lines.take_while(|line| line.starts_with("  "));
    lines.map(|line| line[2..].split("  (M.tla:").next().unwrap()).collect()
}

fn false_of(value: &str, invariant: &str) -> Run {
    let body = format!("VARIABLE v\nInit == v = {value}\nNext == UNCHANGED v\n{invariant}");
    check(&body, "INIT Init NEXT Next INVARIANT Inv", "")
}

fn stepping(next: &str) -> Run {
    let body = format!("VARIABLES x, f\nInit == x = 0 /\\ f = <<1, 2>>\n{next}");
    check(&body, "INIT Init NEXT Next", "")
}

#[test]
fn a_formula_is_followed_through_definitions_to_its_witnesses() {
    let run = false_of(
        "<<3, 5, 5>>",
        "Apart(m, n) == v[m] # v[n]\nInv == Len(v) = 3 /\\ \\A i, j \\in 1..3 : i < j => Apart(i, j)",
    );
    let expected = [
        "for i = 2, j = 3",
        "the condition `i < j` is TRUE",
        "`Apart(i, j)` is FALSE, with m = 2, n = 3",
        "`v[m] # v[n]` is FALSE: v[2] = 5, v[3] = 5",
    ];
    assert_eq!(reasons(run.exits(12)), expected);
}

#[test]
fn a_name_that_is_bound_again_is_told_again() {
    let run = false_of(
        "2",
        "Less(a, b) == a < b\nMore(a, b) == Less(b, a)\nInv == \\A a \\in {v}, b \\in {1} : More(b, a)",
    );
    let expected = [
        "for a = 2, b = 1",
        "`More(b, a)` is FALSE, with its own a = 1, its own b = 2",
        "`Less(b, a)` is FALSE, with its own a = 2, its own b = 1",
        "`a < b` is FALSE",
    ];
    assert_eq!(reasons(run.exits(12)), expected);
}

#[test]
fn the_part_of_a_value_that_breaks_its_type_is_named() {
    for (value, invariant, last) in [
        (
            r#"<<[k |-> "on"], [k |-> "of"]>>"#,
            r#"v \in Seq([k : {"on", "off"}])"#,
            r#"`v[2].k = "of"` is not in `{"on", "off"}`"#,
        ),
        ("{1, 4, 9}", r"v \subseteq 0..5", "`v` has the element 9, which is not in `0..5`"),
        (
            "{[t |-> 2, n |-> 7]}",
            r"v \subseteq [t : {1}, n : Nat] \cup [t : {2}, n : 0..3]",
            "`e.n = 7` is not in `0..3`",
        ),
        (
            r#"[t |-> "a", n |-> 1]"#,
            r#"v \in [t : {"b"}, n : Nat] \cup [t : {"a"}, n : {0}]"#,
            "`v.n = 1` is not in `{0}`",
        ),
        ("3", r"{i \in 1..5 : i > v} = {}", "only the left side has 4"),
        ("{1, 2}", r"{} = v \cap {2, 3}", "only the right side has 2"),
        ("<<1>>", r"v \in [1..2 -> Nat]", "`v` has the domain {1}, not 1..2"),
        ("7", r"v \in {n \in 0..9 : n % 2 = 0}", "`n % 2 = 0` is FALSE"),
        (
            "<<1, <<2, 3>>>>",
            "v = <<1, <<2, 4>>>>",
            "at `[2][2]`, the left side is 3 and the right 4",
        ),
    ] {
        let run = false_of(value, &format!("Inv == {invariant}"));
        assert_eq!(reasons(run.exits(12)).last().map(|it| it.trim()), Some(last), "{invariant}");
    }
}

#[test]
fn an_assumption_has_witnesses_too() {
    let run =
        check("CONSTANT Q\nASSUME \\A s, t \\in Q : s \\cap t # {}", "CONSTANT Q = {{1}, {2}}", "");
    assert_eq!(reasons(run.exits(10))[0], "for s = {1}, t = {2}");
}

#[test]
fn so_has_an_invariant_without_variables() {
    let run = false_of("0", r"Inv == \A i \in 1..3 : i < 3");
    assert_eq!(reasons(run.exits(151))[1..], ["for i = 3", "`i < 3` is FALSE"]);
}

#[test]
fn so_has_an_assertion() {
    let algorithm =
        "(* --algorithm M { variable s = <<1, 7>>; { a: assert \\A i \\in 1..2 : s[i] < 5 } } *)";
    let sandbox = Sandbox::with_model(algorithm, "SPECIFICATION Spec");
    sandbox.edit("M.tla", "Integers", "Integers, TLC");
    let run = sandbox.run("check M.tla");
    assert_eq!(reasons(run.exits(14)), ["for i = 2", "`s[i] < 5` is FALSE: s[2] = 7"]);
}

const COUNTER: &str = "---- MODULE Counter ----\nEXTENDS Integers\nCONSTANT K\nVARIABLE x\n\
                       Step == x < K /\\ x' = x + 1\nSpec == x = 0 /\\ [][Step]_x\n====";

#[test]
fn a_refinement_says_what_the_abstract_variables_stand_for() {
    let body = "VARIABLES x, y\nC == INSTANCE Counter WITH x <- y, K <- 5\nInit == x = 0 /\\ y = 0\n\
                Next == x' = x /\\ y' = 2\nRefines == C!Spec";
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Next PROPERTY Refines");
    sandbox.write("Counter.tla", COUNTER);
    let run = sandbox.run("check M.tla");
    let expected = ["in the instance, x stands for `y`", "the step changes x from 0 to 2"];
    assert_eq!(reasons(run.exits(13))[..2], expected);
}

#[test]
fn a_broken_refinement_names_the_closest_abstract_action() {
    let sandbox = Sandbox::new();
    sandbox.edit("TwoPhaseHasty.cfg", "INVARIANT", "PROPERTY TCSpec \\* ");
    let run = sandbox.run("check TwoPhase.tla TwoPhaseHasty.cfg");
    run.exits(13).says(r#"the step changes rmState[r1] from "prepared" to "committed""#);
    run.says("the closest of 9 is `Decide(r1)`")
        .says(r#"`In({"working", "aborted"}) = {}` is FALSE"#);
}

#[test]
fn a_formula_too_large_to_follow_still_gets_its_verdict_and_place() {
    let run = false_of("0", "Inv == \\E i \\in 1..1200, j \\in 1..1200 : i + j + v < 0");
    run.exits(12).says("this is FALSE").never_says("Why:");
}

#[test]
fn a_candidate_that_needs_much_memory_is_given_up() {
    let exists = r"\E i \in 1..2 : v = 9 /\ Cardinality(UNION SUBSET (1..18)) = i";
    let run = false_of("0", &format!("Inv == {exists}"));
    assert_eq!(reasons(run.exits(12)), [format!("`{exists}` is FALSE: v = 0")]);
}

#[test]
fn the_json_has_the_same_reasons_with_their_places() {
    let body = "VARIABLE v\nInit == v = 4\nNext == UNCHANGED v\nInv == ~(v = 4)";
    let json = check(body, "INIT Init NEXT Next INVARIANT Inv", "--json").json();
    let reason = &json["finding"]["explanation"][0];
    assert_eq!(
        (&reason["text"], &reason["location"]["line"]),
        (&"`~(v = 4)` is FALSE".into(), &6.into())
    );
    assert_eq!(reason["details"][0]["text"], "`v = 4` is TRUE: v = 4");
}

#[test]
fn a_deadlock_shows_the_furthest_guard_of_each_action() {
    let run = stepping(
        "Up == x < 1 /\\ x' = 1 /\\ f' = f\nTake(i) == x = 1 /\\ f[i] = 0 /\\ x' = 0 /\\ f' = f\n\
         Next == Up \\/ \\E i \\in 1..2 : Take(i)",
    );
    let expected = [
        "Up: `x < 1` is FALSE: x = 1",
        "Take(1), Take(2): `f[i] = 0` is FALSE: f[1] = 1, f[2] = 2",
    ];
    assert_eq!(reasons(run.exits(11).never_says("--no-deadlock")), expected);
}

#[test]
fn an_end_is_told_from_a_deadlock_by_evidence() {
    let run = |first: &str, next: &str| {
        check(
            &format!("VARIABLE v\nInit == v = {first}\nNext == {next}"),
            "INIT Init NEXT Next",
            "",
        )
    };
    for (first, next) in [
        ("0", r"~(v = 3) /\ v' = v + 1"),
        ("0", r"v' = v + 1 /\ v' <= 3"),
        ("0", r"v' \in {n \in 1..3 : n > v}"),
        ("{1, 2}", r"\E t \in v : v' = v \ {t}"),
        ("<<FALSE, FALSE>>", r"\E p \in 1..2 : ~v[p] /\ v' = [v EXCEPT ![p] = TRUE]"),
    ] {
        run(first, next).exits(11).says("--no-deadlock");
    }
    for (first, next) in [
        // How a value is spelt is no evidence.
        (r#""a""#, r#"(v = "a" /\ v' = "b") \/ (v = "b" /\ v' = "done")"#),
        // A misspelt phase, a barrier that is never reached, and a semaphore that is used up.
        (r#""a""#, r#"(v = "a" /\ v' = "bb") \/ (v = "b" /\ v' = "a")"#),
        ("0", r"(v < 2 /\ v' = v + 1) \/ (v = 3 /\ v' = v + 1)"),
        ("2", r"(v > 0 /\ v' = v - 1) \/ (v = 1 /\ v' = v + 1)"),
        ("<<0, 0>>", r"\E p \in 1..2 : v[p] = 0 /\ v' \in {[v EXCEPT ![p] = p], <<0, 0>>}"),
    ] {
        run(first, next).exits(11).never_says("--no-deadlock");
    }
}

#[test]
fn instances_that_stop_for_different_reasons_are_told_apart() {
    let run = stepping(
        "Go(p) == ~(f[p] = 1 \\/ f[p] > 1) /\\ UNCHANGED <<x, f>>\nNext == \\E p \\in 1..2 : Go(p)",
    );
    let expected =
        ["  for Go(1): `f[p] = 1` is TRUE: f[1] = 1", "  for Go(2): `f[p] > 1` is TRUE: f[2] = 2"];
    assert_eq!(reasons(run.exits(11))[1..], expected);
    let run = stepping(r"Next == \E i, j \in 1..2 : i + j = x /\ UNCHANGED <<x, f>>");
    let expected = [
        "Next: `i + j = x` is FALSE",
        "  in one case: i = 1, j = 1, x = 0",
        "  in another: i = 2, j = 1, x = 0",
        "  in another: i = 1, j = 2, x = 0",
        "  and 1 more",
    ];
    assert_eq!(reasons(run.exits(11)), expected);
}

#[test]
fn guards_that_are_left_out_are_counted() {
    let disjuncts = (1..=5).map(|n| format!(r"(x = {n} /\ x' = 0 /\ f' = f)"));
    let run = stepping(&format!("A == {}\nNext == A", disjuncts.collect::<Vec<_>>().join(r" \/ ")));
    assert_eq!(reasons(run.exits(11))[3..], ["and 2 more guards of A"]);
}

#[test]
fn fifty_actions_fit_on_a_screen() {
    let actions = (1..=50).map(|n| format!("A{n} == x = {n} /\\ x' = 0 /\\ f' = f\n"));
    let next = (1..=50).map(|n| format!("\\/ A{n}\n        "));
    let run =
        stepping(&format!("{}Next == {}", actions.collect::<String>(), next.collect::<String>()));
    assert!(
        matches!(reasons(&run)[..], [line] if line.contains("and 47 more") && line.ends_with("x = 0"))
    );
}

const TWO_WAITERS: &str = "(* --algorithm M {
  variables a = 0, b = 0;
  process (P = 1) { p1: a := 1; p2: await b = 2 }
  process (Q \\in {2, 3}) { q1: if (self = 2) { q2: await a = 2 } }
} *)";

#[test]
fn an_algorithm_is_told_by_its_processes() {
    let run = check(TWO_WAITERS, "SPECIFICATION Spec", "");
    let expected = [
        "process P = 1 waits at p2: `b = 2` is FALSE: b = 0",
        "process Q = 2 waits at q2: `a = 2` is FALSE: a = 1",
        "process Q = 3 has finished",
    ];
    assert_eq!(reasons(run.exits(11)), expected);
    run.says("M>\n  \\* process P = 1\n").says("\\* process Q = 3\n").never_says("--no-deadlock");
}

#[test]
fn so_is_an_algorithm_without_a_counter() {
    let algorithm = "(* --algorithm M { variable n = 0;\n\
                     process (P \\in {1}) { p: while (TRUE) { await n < 1; n := n + 1 } }\n\
                     process (Q = 2) { q: while (TRUE) { await n = 5; n := 0 } } } *)";
    let run = check(algorithm, "SPECIFICATION Spec", "");
    run.exits(11).says("process P = 1 waits at p: `n < 1`").says("process Q waits at q: `n = 5`");
}

#[test]
fn a_choice_from_a_variable_is_a_condition_of_what_follows() {
    let body = "VARIABLES box, up\nInit == box = {} /\\ up = TRUE\n\
                Fill == up' = FALSE /\\ box' = {1}\n\
                Take == \\E m \\in box : up /\\ box' = {} /\\ up' = up\nNext == Fill \\/ Take";
    check(body, "INIT Init NEXT Next", "").complains("`up` never holds once the conditions before");
}

#[test]
fn waiting_for_one_who_is_done_is_no_end() {
    let body = r#"VARIABLES asker, helper
Init == asker = "waiting" /\ helper = "busy"
Work == helper = "busy" /\ helper' = "done" /\ UNCHANGED asker
Hear == asker = "waiting" /\ helper = "ready" /\ asker' = "done" /\ UNCHANGED helper
Next == Work \/ Hear"#;
    check(body, "INIT Init NEXT Next", "").exits(11).never_says("--no-deadlock");
}

#[test]
fn a_dead_disjunct_is_blamed_for_its_own_guard() {
    let body = "VARIABLE x\nC == INSTANCE Counter WITH K <- 3\nInit == x = 0\n\
                Step == x > 7 /\\ x' = 0\nBack == x = 2 /\\ x = 9 /\\ x' = 0\n\
                Next == C!Step \\/ Step \\/ Back \\/ (x > 50 /\\ x' = 0)";
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Next CHECK_DEADLOCK FALSE");
    sandbox.write("Counter.tla", COUNTER);
    let run = sandbox.run("check M.tla");
    run.exits(0).complains("a branch of the action Next is never enabled");
    for guard in ["`x > 7` never", "`x = 9` never", "`x > 50` never"] {
        assert_eq!(run.stderr.matches(guard).count(), 1, "{guard}");
    }
}

#[test]
fn a_sample_blames_only_a_guard_that_cannot_hold_outside_it() {
    let run = |guards: &str| {
        let body = format!(
            "VARIABLE x\nInit == x = 0\nUp == x < 20000 /\\ x' = x + 1\n\
             Dead == {guards} /\\ x' = 0\nNext == Up \\/ Dead"
        );
        check(&body, "INIT Init NEXT Next", "--no-deadlock")
    };
    let unsure = run(r"x = 777 /\ x < 0");
    assert!(!unsure.complains("Dead is never enabled").stderr.contains("never holds"));
    run(r"x > 5 /\ x < 0").complains("`x < 0` never holds");
}

#[test]
fn a_dead_action_has_its_guard_named() {
    let run = stepping(
        "Win == x = 1 /\\ f[1] > 1 /\\ x' = 5 /\\ f' = f\nNext == Win \\/ (x' = 1 - x /\\ f' = f)",
    );
    run.exits(0).complains("`f[1] > 1` never holds once the conditions before it hold");
}

#[test]
fn hints_name_the_slip() {
    for (next, hint) in [
        (r"x' = x /\ f'[1] = 3", "`f' = [f EXCEPT ![1] = 3]`"),
        (r"f' = f /\ 1 + x = x'", "write `x' = 1 + x`"),
        (r"f' = f /\ x' > x", r"`x' \in S /\ x' > x`"),
        (r"f' = f /\ (x > 0 => x' = 0)", "so `=>` holds and x gets no value"),
        (r"f' = f /\ IF x' = 1 THEN TRUE ELSE x' = 0", "write `ENABLED (x' = 1)`"),
        (r"(x = 0 \/ f[x] = 1) /\ UNCHANGED <<x, f>>", r"both sides of `\/` are tried"),
        (r"x' = IF x = 0 THEN 1 ELSE 0 /\ f' = f", "has become part of this value"),
        (r"\A i \in 1..2 : f'[i] = 1 /\ x' = x", r"`f' = [i \in DOMAIN f |-> ...]`"),
        (r"(IF x' > 0 THEN f' = f ELSE f' = <<>>) /\ x' = 1", "move `x' = 1` before"),
        (r"~(x' = 0) /\ x' \in 0..2 /\ f' = f", r"move `x' \in 0..2` before"),
        (r"f' = f /\ IF x' > 0 THEN TRUE ELSE FALSE", r"`x' \in S /\ x' > 0`"),
        (r"IF x = 0 THEN x' = 1 ELSE x' = 0 /\ UNCHANGED f", "has become part of the ELSE"),
        (r"f' = f /\ x = 0", "write `x' = 0` with a prime"),
        (r"f' = f /\ x' = x' + 1", "the old value is `x`"),
        (r"<<x, f>>' = <<1, f>>", r"write `x' = 1 /\ f' = f`"),
        (r"f' = f /\ x' <- 1", "`<-` is read as `<` and a minus sign"),
        (r"UNCHANGED {x, f}", "`UNCHANGED <<x, f>>`"),
        (r"f' = f /\ x' = [n : 1]", "`[n |-> 1]`"),
        (r"x' = x /\ f' = f \cup {3}", "it grows with `Append`"),
    ] {
        stepping(&format!("Next == {next}")).exits(75).complains(hint);
    }
    stepping(r"Next == x' = 1 /\ UNCHANGED <<x, f>>").exits(11).says("after UNCHANGED, not x");
    stepping(r"Next == UNCHANGED <<x, f>> /\ f'[1] = 3").says("`f' = [f EXCEPT ![1] = 3]`");
    stepping(r"Next == f' = f /\ x' = 1 /\ x' = 3").says("in two ways").never_says("EXCEPT");
    stepping(r"Next == x' = x /\ f' = [f EXCEPT ![1] = 0] /\ f' = [f EXCEPT ![2] = 0]")
        .says("one EXCEPT");
    stepping("Next := x' = 1").exits(150).complains("expected `==`, found `:=`");
    false_of("1", "Inv == v = 0..3").complains(r"write `\in`, not `=`");
    false_of("{1}", r"Inv == v \in 0..3").complains(r"write `\subseteq`, not `\in`");
}

#[test]
fn the_branch_that_lacks_a_variable_is_underlined() {
    let body = "VARIABLES x, y\nInit == x = 0 /\\ y = 0\nNext == IF x > 0 THEN x' = 0 /\\ y' = 1\nELSE x' = 1";
    let json = check(body, "INIT Init NEXT Next", "--json").json();
    let place = &json["errors"][0]["labels"][0]["location"];
    assert_eq!((&place["line"], &place["column"]), (&6.into(), &6.into()));
}

#[test]
fn a_property_that_reads_the_level_keeps_its_loop() {
    let body = "VARIABLE n\nInit == n = 0\nNext == n' = (n + 1) % 4\n\
                P == [](n = 1 => [](TLCGet(\"level\") > 0)) /\\ <>(n = 9)";
    let sandbox = Sandbox::with_model(
        &format!("{body}\nSpec == Init /\\ [][Next]_n /\\ WF_n(Next)"),
        "SPECIFICATION Spec PROPERTY P",
    );
    sandbox.edit("M.tla", "Integers", "Integers, TLC");
    sandbox.run("check M.tla").exits(13).says("Back to state").never_says("however it goes on");
}

#[test]
fn liveness_hints_name_the_fairness_that_is_missing_and_no_other() {
    let body = "VARIABLE n\nInit == n = 0\nNext == n' = 1\nSpec == Init /\\ [][Next]_n\n\
                Fair == Spec /\\ WF_n(Next)\nOne == <>(n = 1)\nTwo == <>(n = 2)\n\
                Stays == [](n = 0 => [](n = 0))";
    check(body, "INIT Init NEXT Next PROPERTY One", "").exits(13).says("`SPECIFICATION Fair`");
    check(body, "SPECIFICATION Spec PROPERTY One", "").exits(13).says("`SPECIFICATION Fair`");
    check(body, "SPECIFICATION Fair PROPERTY Two", "").exits(13).says("Next would change nothing");
    let run = check(body, "SPECIFICATION Spec PROPERTY Stays", "");
    run.exits(13)
        .says("however it goes on")
        .has_trace_of(2)
        .never_says("air")
        .never_says("Stuttering");
    check(TWO_WAITERS, "SPECIFICATION Spec PROPERTY Termination", "--no-deadlock")
        .says("`fair process`");
}

#[test]
fn a_variable_that_keeps_growing_is_named_and_a_bounded_one_is_not() {
    let grow = |guard| {
        let body = format!(
            "VARIABLES on, q\nInit == on = TRUE /\\ q = <<>>\nNext == {guard} /\\ on' = ~on /\\ q' = Append(q, on)"
        );
        check(&body, "INIT Init NEXT Next", "--max-states 300")
    };
    grow("TRUE").exits(152).complains("q keeps growing").complains("`Bound == Len(q) <= 5`");
    assert!(!grow("Len(q) < 1000").exits(152).stderr.contains("CONSTRAINT"));
}

const CLOCK: &str = "VARIABLE h\nInit == h = 1\nNext == h' = (h % 6) + 1 \\/ (h = 2 /\\ h' = 5)\n\
                     Late == h = 6\nWraps == h' < h\nNever == h = 0";

#[test]
fn what_is_possible_is_shown_by_a_shortest_way() {
    let run = check(CLOCK, "INIT Init NEXT Next _POSSIBLE Late Wraps", "");
    run.exits(0)
        .says("Late is possible, in 3 steps.\nWraps is possible, in 4 steps.")
        .has_trace_of(0);
    let run = check(CLOCK, "INIT Init NEXT Next", "--possible 'h = 5'");
    run.exits(0).has_trace_of(3).finishes(8, 6, 4).has_no_complaint();
}

#[test]
fn only_a_complete_search_calls_something_impossible() {
    let config = "INIT Init NEXT Next _POSSIBLE Late Never";
    check(CLOCK, config, "").exits(10).says("Never is not possible.").says("Late is possible");
    let run = check(CLOCK, config, "--max-states 2");
    run.exits(152).complains("Never has not been seen so far").never_says("not possible");
    let walks = Sandbox::with_model(CLOCK, config).run("simulate M.tla --traces 1");
    walks.exits(10).says("Never was not found on the walks taken");
}

#[test]
fn naming_a_model_value_switches_symmetry_off() {
    let sandbox = Sandbox::new();
    let alone = r#"rmState[r3] = "prepared" /\ rmState[r1] = "working""#;
    let run =
        |flags: String| sandbox.run(&format!("check TwoPhase.tla TwoPhaseSymmetry.cfg {flags}"));
    run(format!("--inv '~({alone})'")).exits(12).has_trace_of(2).complains("is not used");
    run(format!("--possible '{alone}'")).exits(0).says("in 1 step.");
}

#[test]
fn each_disjunct_of_the_relation_is_explained_whatever_its_name() {
    let disjuncts: String = (1..=5).map(|n| format!("\n  \\/ x = {n} /\\ x' = 0")).collect();
    let model = format!("VARIABLE x\nInit == x = 0\nStep =={disjuncts}");
    let run = Sandbox::with_model(&model, "INIT Init NEXT Step").run("check M.tla");
    run.exits(11).says("`x = 5` is FALSE").never_says("more guards");
}
