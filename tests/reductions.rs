//! Symmetries and views are proved, or else the verdict says that they are not.

use tlars::{Check, Doubt, Verdict};

use crate::sandbox::Sandbox;

const SYMMETRY: &str = "CONSTANT Seat = {a, b, c} SYMMETRY Swaps";
const BEHAVIOR: &str = "INIT Init NEXT Next INVARIANT Inv CHECK_DEADLOCK FALSE";
const ANYONE_SITS: &str = r"\E s \in Seat : taken' = taken \cup {s}";
const FALSE_SYMMETRY: &str = "the declared symmetry is false";
const HIDING_VIEW: &str = "the view Shown hides something that matters";

/// `Next` is on line 8, `Inv` on line 9, and `more` on line 10.
fn seats(next: &str, invariant: &str, more: &str, config: &str) -> Sandbox {
    let body = format!(
        "INSTANCE FiniteSetsExt INSTANCE SequencesExt INSTANCE FiniteSets INSTANCE Sequences
CONSTANT Seat VARIABLE taken
Swaps == Permutations(Seat)
Reserved == CHOOSE s \\in Seat : TRUE
Init == taken = {{}}
Next == {next}
Inv == {invariant}
{more}"
    );
    Sandbox::with_model(&body, &format!("{SYMMETRY} {BEHAVIOR} {config}"))
}

fn reserved_first() -> Sandbox {
    seats(ANYONE_SITS, r"taken = {} \/ Reserved \in taken", "", "")
}

/// A clock that goes round, beside `other`, of which `next` gives the new value.
fn clock(first: &str, next: &str, view: &str, invariant: &str) -> Sandbox {
    let body = format!(
        "INSTANCE Sequences
VARIABLES hour, other
Init == hour = 0 /\\ other = {first}
Next == \\E step \\in 1..2 : hour' = (hour + step) % 4 /\\ {next}
Shown == {view}
Inv == {invariant}"
    );
    Sandbox::with_model(&body, &format!("{BEHAVIOR} VIEW Shown"))
}

#[test]
fn a_false_symmetry_is_unproved_with_its_place_its_witness_and_the_ways_on() {
    let sandbox = reserved_first();
    let run = sandbox.run("check M.tla");
    run.exits(154).says("Unproved").never_says("No error").finishes(13, 4, 4);
    run.says(&format!("{FALSE_SYMMETRY}, so errors may have been missed  (M.tla:6)"));
    run.says("--no-symmetry").says("`--trust symmetry`");
    run.complains("swapping a and b turns a state with taken = {a} into one with taken = {b}");
    run.says("Invariant Inv is violated.").has_trace_of(2);

    sandbox.run("check M.tla --no-symmetry").exits(12).has_no_complaint();
    sandbox.run("check M.tla --trust symmetry").exits(0).has_no_complaint().finishes(13, 4, 4);
    sandbox.run("check M.tla --trust view,lasso").exits(154);
    sandbox.run("check M.tla --trust nothing").exits(2).complains("symmetry");
    sandbox.run("check M.tla --strict").exits(154);
}

#[test]
fn every_output_has_the_verdict() {
    let sandbox = reserved_first();
    let json = sandbox.run("check M.tla --json --html page.html").exits(154).json();
    assert_eq!((&json["verdict"], &json["exit_code"]), (&"unproved".into(), &154.into()));
    assert_eq!(json["doubts"][0]["kind"], "symmetry");
    assert_eq!(json["doubts"][0]["labels"][0]["location"]["line"], 6);
    assert_eq!(json["hidden_violation"]["trace"]["states"][1]["text"]["taken"], "{b}");
    let page = sandbox.read("page.html");
    assert!(page.contains(FALSE_SYMMETRY) && !page.contains(r#""outcome":"holds""#));

    let run = sandbox.run("tlc M.tla -nowarning");
    run.exits(154).says("Error: Unproved").says(FALSE_SYMMETRY).never_says("No error");

    let check = Check::new(sandbox.path("M.tla"));
    let outcome = check.run();
    assert_eq!((outcome.verdict(), outcome.exit_code()), (Verdict::Unproved, 154));
    assert_eq!(Vec::from_iter(outcome.doubts().map(|doubt| doubt.0)), [Doubt::Symmetry]);
    assert!(check.clone().trust(Doubt::Symmetry).run().is_success());
    assert_eq!(check.use_symmetry(false).run().exit_code(), 12);
}

#[test]
fn a_tie_that_decides_nothing_is_quiet() {
    let any_free = r"taken # Seat /\ taken' = taken \cup {CHOOSE s \in Seat : s \notin taken}";
    for (next, invariant) in [
        (any_free, r"taken \subseteq Seat"),
        (ANYONE_SITS, r"taken = {} \/ (CHOOSE s \in taken : TRUE) \in Seat"),
        (ANYONE_SITS, "Len(SetToSeq(taken)) = Cardinality(taken)"),
        (ANYONE_SITS, r"Reserved \in taken \/ Reserved \notin taken"),
    ] {
        seats(next, invariant, "", "").run("check M.tla").exits(0).has_no_complaint();
    }
}

#[test]
fn whatever_tells_values_apart_is_found_and_blamed() {
    let single = r"taken = {} /\ \E s \in Seat : taken' = {s}";
    let first_of = r"Cardinality(taken) = 2 => Reserved \in taken";
    for (next, invariant, more, config, line) in [
        (single, r#"ToString(taken) # "{c}""#, "", "", 9),
        (single, r"\A s \in taken : FoldSet(LAMBDA t, last : t, s, Seat) # s", "", "", 9),
        (
            single,
            r"\A s \in taken : LET other(u) == CHOOSE t \in Seat : t # u IN other(other(s)) = s",
            "",
            "",
            9,
        ),
        // These values are made afresh, and not interned.
        (single, r#"ToString(<<taken>>) # "<<{c}>>""#, "", "", 9),
        (
            single,
            r"\A s \in taken : (CHOOSE t \in taken \cup (Seat \ taken) : TRUE) = s",
            "",
            "",
            9,
        ),
        (single, r"\A s \in taken : (CHOOSE pair \in Seat \X taken : TRUE) = <<s, s>>", "", "", 9),
        (
            single,
            r#"taken = {} \/ \E s \in Seat : s \in taken \/ Assert(FALSE, "early")"#,
            "",
            "",
            9,
        ),
        (
            single,
            r#"taken = {} \/ FoldSet(LAMBDA s, ok : ok \/ s \in taken \/ Assert(FALSE, ""), FALSE, Seat)"#,
            "",
            "",
            9,
        ),
        (
            single,
            r#"taken = {} \/ ENABLED \E s \in Seat : Assert(s \in taken, "") /\ taken' = {}"#,
            "",
            "",
            9,
        ),
        // Comparing under the swaps of neighbours alone would miss {b, c}.
        (ANYONE_SITS, first_of, "", "", 6),
        (
            ANYONE_SITS,
            r"taken \subseteq Seat",
            r"Free == Reserved \notin taken",
            "CONSTRAINT Free",
            6,
        ),
        (
            ANYONE_SITS,
            r"taken \subseteq Seat",
            r"Order == [][taken = {} \/ Reserved \in taken']_taken",
            "PROPERTY Order",
            6,
        ),
    ] {
        let run = seats(next, invariant, more, config).run("check M.tla");
        run.exits(154).says(FALSE_SYMMETRY).says(&format!("(M.tla:{line})"));
    }
}

#[test]
fn the_invariants_of_a_state_that_is_cut_off_are_compared_too() {
    let body = r"CONSTANT Seat VARIABLES guest, late
Swaps == Permutations(Seat)
Init == guest \in Seat /\ late = 0
Next == late' = late + 1 /\ UNCHANGED guest
Early == late < 2
Inv == late = 2 => guest = CHOOSE s \in Seat : TRUE";
    let sandbox = Sandbox::with_model(body, &format!("{SYMMETRY} {BEHAVIOR} CONSTRAINT Early"));
    sandbox.run("check M.tla").exits(154).says(FALSE_SYMMETRY).has_trace_of(3);
}

#[test]
fn a_sum_by_recursion_has_no_order_but_a_weighted_one_has() {
    let many = (1..=30).map(|number| format!("s{number}")).collect::<Vec<_>>().join(",");
    let any = r"LET s == CHOOSE t \in S : TRUE  one == IF s \in taken THEN 1 ELSE 0 IN";
    for (sum, definition, code) in [
        ("Sum(Seat)", r"RECURSIVE Sum(_) Sum(S) == IF S = {} THEN 0 ELSE # one + Sum(S \ {s})", 0),
        ("Sum(taken)", r"RECURSIVE Sum(_) Sum(S) == IF S = {} THEN 0 ELSE # one + Sum(S \ {s})", 0),
        (
            "Sum(Seat, 0)",
            r"RECURSIVE Sum(_, _) Sum(S, n) == IF S # {} THEN # Sum(S \ {s}, n + one) ELSE n",
            0,
        ),
        ("Sum[Seat]", r"Sum[S \in SUBSET Seat] == IF S = {} THEN 0 ELSE # Sum[S \ {s}] + one", 0),
        (
            "Sum(Seat)",
            r"RECURSIVE Sum(_) Sum(S) == IF S = {} THEN 0 ELSE # one - Sum(S \ {s})",
            154,
        ),
        (
            "Sum(Seat)",
            r"RECURSIVE Sum(_) Sum(S) == IF S = {} THEN 0 ELSE # one * Cardinality(S) + Sum(S \ {s})",
            154,
        ),
    ] {
        let definition = definition
            .replace("ELSE #", &format!("ELSE {any}"))
            .replace("THEN #", &format!("THEN {any}"));
        let claim = if code == 0 { "> 0" } else { r"\notin {-1, 2}" };
        let invariant = format!(r"LET {definition} IN taken = {{}} \/ {sum} {claim}");
        let next =
            if code == 0 { ANYONE_SITS } else { r"taken = {} /\ \E s \in Seat : taken' = {s}" };
        seats(next, &invariant, "", "")
            .run(&format!("check M.tla --const Seat={{{many}}}"))
            .exits(code);
    }
}

#[test]
fn a_history_may_be_in_a_subscript_if_it_never_changes_alone() {
    let with_rest = |rest: &str| {
        let body = format!(
            r"INSTANCE Sequences
VARIABLES hour, log
vars == <<hour, log>>
Tick == hour < 3 /\ hour' = hour + 1 /\ \E note \in 1..2 : log' = Append(log, note)
Spec == hour = 0 /\ log = <<>> /\ [][Tick \/ (hour = 3 /\ {rest})]_vars /\ WF_vars(Tick)
Shown == hour
Ends == <>(hour = 3) /\ [][hour' >= hour]_vars"
        );
        Sandbox::with_model(&body, "SPECIFICATION Spec PROPERTY Ends VIEW Shown").run("check M.tla")
    };
    with_rest("UNCHANGED vars").exits(0).has_no_complaint().finishes(8, 4, 4);
    with_rest(r"hour' = hour /\ log' = <<>>").exits(154).says("the view Shown cannot be proved");
}

#[test]
fn fairness_that_is_one_alternative_is_read_in_full() {
    let body = r"VARIABLES lamp, mode
Flip == lamp' = 1 - lamp /\ mode' = 0
Keep == lamp' = 1 - lamp /\ mode' = mode
Spec == lamp = 0 /\ mode \in {1, 0} /\ [][Flip]_<<lamp, mode>> /\ (WF_lamp(Flip) \/ WF_lamp(Keep))
Shown == lamp
Lit == []<>(lamp = 1)";
    let sandbox = Sandbox::with_model(body, "SPECIFICATION Spec PROPERTY Lit VIEW Shown");
    sandbox.run("check M.tla").exits(154).says(HIDING_VIEW);
}

#[test]
fn a_tie_in_a_cached_result_counts_in_every_state_that_uses_it() {
    let body = r"CONSTANT Seat VARIABLES taken, late, guest
Swaps == Permutations(Seat)
Init == taken = Seat /\ late = 0 /\ guest \in Seat
Next == late < 40 /\ late' = late + 1 /\ UNCHANGED <<taken, guest>>
First == CHOOSE s \in taken : TRUE
Inv == First \in Seat /\ (late = 40 => guest = First)";
    let sandbox = Sandbox::with_model(body, &format!("{SYMMETRY} {BEHAVIOR}"));
    sandbox.run("check M.tla").exits(154).says(FALSE_SYMMETRY).has_trace_of(41);
}

#[test]
fn a_large_symmetry_is_proved_from_the_text_or_not_at_all() {
    let seats_of = |invariant| {
        let many = (1..=40).map(|number| format!("s{number}")).collect::<Vec<_>>().join(",");
        seats(ANYONE_SITS, invariant, "", "").run(&format!("check M.tla --const Seat={{{many}}}"))
    };
    seats_of("FoldSet(LAMBDA s, sum : sum + 1, 0, taken) <= 40").exits(0).finishes(1641, 41, 41);
    let any_free = r"taken = Seat \/ (CHOOSE s \in Seat : s \notin taken) \notin taken";
    seats_of(any_free).exits(0).has_no_complaint();
    let run = seats_of("Len(SetToSeq(taken)) <= 40");
    run.exits(154).says("the symmetry Swaps cannot be proved  (M.tla:9)").finishes(1641, 41, 41);
}

#[test]
fn a_tie_in_a_model_with_registers_cannot_be_looked_into() {
    let invariant = r"TLCSet(1, 0) /\ Len(SetToSeq(taken)) < 4";
    let counting = "FoldSet(LAMBDA s, n : n + (IF TLCSet(1, 0) THEN 1 ELSE 0), 0, taken) < 4";
    for invariant in [invariant, counting] {
        seats(ANYONE_SITS, invariant, "", "")
            .run("check M.tla")
            .exits(154)
            .says("cannot be proved");
    }
}

#[test]
fn a_view_may_hide_what_feeds_only_itself() {
    for (first, next, view) in [
        ("<<>>", "other' = Append(other, step)", "hour"),
        ("0", r"IF other > 2 THEN other' \in {other + 1} ELSE other' = other + step", "hour"),
        (
            "[on |-> TRUE, log |-> <<>>]",
            r"other.on /\ other' = [other EXCEPT !.log = Append(@, step)]",
            "<<hour, other.on>>",
        ),
    ] {
        let sandbox = clock(first, next, view, "hour < 4");
        sandbox.run("check M.tla").exits(0).has_no_complaint().finishes(9, 4, 3);
    }
}

#[test]
fn a_view_may_hide_what_follows_from_the_rest() {
    let sandbox = clock("0", "other' = 2 * hour'", "hour", "other < 8");
    sandbox.run("check M.tla").exits(0).has_no_complaint().finishes(9, 4, 3);
}

#[test]
fn a_view_that_hides_what_matters_is_unproved() {
    let counting = "other' = (other + 1) % 9";
    for (next, view, invariant) in [
        (counting, "hour", "other < 8"),
        (counting, "hour", r#"TLCGet("level") < 5"#),
        (counting, "(hour + 4 * other) % 8", "other < 8"),
        (r"other < 5 /\ other' = other + 1", "hour", "hour < 4"),
        (r"other' = other + 1 /\ other' \in 1..5", "hour", "hour < 4"),
        (r#"other' = IF Assert(other < 8, "late") THEN other + 1 ELSE 0"#, "hour", "hour < 4"),
    ] {
        let sandbox = clock("0", next, view, invariant);
        let run = sandbox.run("check M.tla");
        run.exits(154).says(HIDING_VIEW).says("--no-view").complains("this reads other");
        sandbox.run("check M.tla --trust view").exits(0).has_no_complaint();
    }
    clock("0", counting, "hour", "other < 8")
        .run("check M.tla --no-view")
        .exits(12)
        .has_trace_of(9);
}

#[test]
fn a_step_that_changes_nothing_is_new_if_the_view_holds_the_level() {
    let body = r#"VARIABLE x
Init == x = 0
Next == x' = x
Shown == <<x, TLCGet("level")>>
Inv == TLCGet("level") < 5"#;
    let sandbox = Sandbox::with_model(body, &format!("{BEHAVIOR} VIEW Shown"));
    sandbox.run("check M.tla").exits(12).has_trace_of(5);
}

/// Each state is met twice, far apart. With `second` = 1 the two differ in what is hidden.
fn ring(second: u32) -> Sandbox {
    let body = format!(
        r"VARIABLES place, lap
Init == place = 0 /\ lap = 0
Next == place' = (place + 1) % 60 /\ lap' = IF place = 59 THEN {second} ELSE lap
Shown == place
Inv == lap < 2"
    );
    Sandbox::with_model(&body, &format!("{BEHAVIOR} VIEW Shown"))
}

#[test]
fn a_proof_goes_on_from_a_checkpoint() {
    for (second, code) in [(0, 0), (1, 154)] {
        let sandbox = ring(second);
        sandbox.run("check M.tla --max-states 30 --checkpoint saved").exits(152);
        sandbox.run("check M.tla --resume saved").exits(code).finishes(61, 60, 60);
        sandbox.run("check M.tla --resume saved --no-view").exits(153).complains("--no-view");
    }
}

#[test]
fn a_doubt_outlasts_a_checkpoint() {
    let sandbox = seats(ANYONE_SITS, r"Cardinality(taken) = 1 => Reserved \in taken", "", "");
    let run = sandbox.run("check M.tla --max-states 3 --checkpoint saved");
    run.exits(152).complains(FALSE_SYMMETRY);
    sandbox.run("check M.tla --resume saved").exits(154).says(FALSE_SYMMETRY).says("(M.tla:6)");
    sandbox.run("check M.tla --resume saved --trust symmetry").exits(0);
}

#[test]
fn what_was_trusted_before_a_checkpoint_is_not_proved_after_it() {
    let sandbox = ring(0);
    sandbox.run("check M.tla --max-states 30 --checkpoint saved --trust view").exits(152);
    sandbox.run("check M.tla --resume saved").exits(154).says("the view Shown cannot be proved");
}

#[test]
fn a_part_that_a_formula_has_many_times_is_looked_at_once() {
    // Written out, `F50` has 2^50 parts.
    let model = |first: &str, rest: &str, config: &str| {
        let doubled = |n| format!(r"F{} == (x = 0 => F{n}) /\ (x = 1 => F{n})", n + 1);
        let body = format!(
            r"CONSTANT Seat VARIABLES x, last, taken
Swaps == Permutations(Seat)
Shown == <<x, taken>>
Next == x' = 1 - x /\ last' = x /\ \E s \in Seat : taken' = {{s}}
Safe == x = 0 /\ last = 0 /\ taken = {{}} /\ [][Next]_<<x, last, taken>>
F0 == {first}
{}
{rest}",
            (0..50).map(doubled).collect::<Vec<_>>().join("\n")
        );
        Sandbox::with_model(&body, &format!("{SYMMETRY} VIEW Shown {config}"))
    };
    let invariant = r"Inv == \A s \in taken : s \in Seat => F50";
    let asserting = model(r#"Assert(x < 2, "no")"#, invariant, "SPECIFICATION Safe INVARIANT Inv");
    asserting.run("check M.tla").exits(0).finishes(10, 3, 3);

    let fair = r"Spec == Safe /\ (x = 0 => F50) Live == []<>(x = 1)";
    model("WF_x(Next)", fair, "SPECIFICATION Spec").run("check M.tla").exits(0).finishes(10, 3, 3);
    let live = model("WF_x(Next)", fair, "SPECIFICATION Spec PROPERTY Live");
    live.run("check M.tla").exits(255).complains("a temporal formula of this size");
}

#[cfg(target_os = "linux")]
#[test]
fn the_proofs_hold_across_processes() {
    // The two ways to each place are far apart in their level, so different processes take them.
    let model = |hidden: &str| {
        let body = format!(
            r"VARIABLES place, way
Init == place \in 1..64 /\ way = 0
Next == place \in 1..64 /\ place' = 100 + (place % 32) /\ way' = {hidden}
Shown == place
Inv == way < 9"
        );
        Sandbox::with_model(&body, &format!("{BEHAVIOR} VIEW Shown"))
    };
    model(r"place \div 33").run("check M.tla --processes 3").exits(154).says(HIDING_VIEW);
    model("place % 2").run("check M.tla --processes 3").exits(0).finishes(128, 96, 2);
    reserved_first().run("check M.tla --processes 3").exits(154).says(FALSE_SYMMETRY);
}
