//! A translation that is not its algorithm's: when a check rests on it, and what is kept of it.

use crate::sandbox::{Run, Sandbox};

const ALGORITHM: &str = "\
(* --algorithm Tank {
  variable level = 0;
  define { Capacity == 2 }
  { fill: while (level < Capacity) { level := level + 1 } }
} *)";
const SAFETY: &str = "SPECIFICATION Spec INVARIANT Holds";
const LIVENESS: &str = "SPECIFICATION Spec PROPERTY Termination";
const END: &str = "\\* END TRANSLATION";

/// Translates the algorithm, and then edits the module.
fn translated(algorithm: &str, edits: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::empty();
    let head = "---- MODULE Tank ----\nEXTENDS Naturals, Sequences, TLC";
    let properties = "Holds == level <= 2\nRises == [][level' >= level]_vars";
    sandbox.write("Tank.tla", format!("{head}\n{algorithm}\n{properties}\n===="));
    sandbox.run("translate Tank.tla").exits(0);
    edits.iter().for_each(|(old, new)| sandbox.edit("Tank.tla", old, new));
    sandbox
}

fn check(sandbox: &Sandbox, config: &str) -> Run {
    sandbox.write("Tank.cfg", config);
    sandbox.run("check Tank.tla")
}

fn fair() -> String {
    ALGORITHM.replace("--", "--fair ")
}

#[test]
fn a_stale_translation_leaves_the_result_unproved() {
    let sandbox = translated(ALGORITHM, &[(":= level + 1", ":= level + 3")]);
    let run = check(&sandbox, SAFETY);
    run.exits(154).complains("no longer matches").complains("--trust translation");
    sandbox.run("check Tank.tla --trust translation").exits(0).has_no_complaint();
    sandbox.run("check Tank.tla --inv 'level < 2'").exits(12);
    sandbox.run("parse Tank.tla").exits(0).complains("warning: the translation no longer matches");
    sandbox.run("translate Tank.tla").exits(0);
    check(&sandbox, SAFETY).exits(12);
}

#[test]
fn so_does_an_algorithm_that_has_no_translation_any_more() {
    for broken in [":= level + 1; level := 0", ":= level + + 1"] {
        check(&translated(ALGORITHM, &[(":= level + 1", broken)]), SAFETY).exits(154);
    }
}

#[test]
fn without_markers_the_definitions_of_the_module_are_held_to_the_algorithm() {
    let sandbox = translated(ALGORITHM, &[("\\* BEGIN TRANSLATION", ""), (END, "")]);
    check(&sandbox, SAFETY).exits(0).has_no_complaint();
    sandbox.edit("Tank.tla", ":= level + 1", ":= level + 3");
    check(&sandbox, SAFETY).exits(154).complains("the algorithm is not checked");
}

#[test]
fn only_the_definitions_that_a_model_uses_count() {
    let sandbox = translated(ALGORITHM, &[(":= level + 1", ":= level + 3")]);
    let user = "---- MODULE User ----\nEXTENDS Naturals\nVARIABLES pc, level\nT == INSTANCE Tank\n\
                Init == pc = \"Done\" /\\ level = T!Capacity\nNext == UNCHANGED <<pc, level>>\n\
                Steps == [][T!Next]_level\n====";
    sandbox.write("User.tla", user);
    sandbox.run("check User.tla --inv 'level = 2'").exits(0).has_no_complaint();
    sandbox.write("User.cfg", "INIT Init NEXT Next PROPERTY Steps");
    sandbox.run("check User.tla").exits(154).complains("▸ Tank.tla:");
}

#[test]
fn a_nested_module_may_have_its_own_init_and_next() {
    let inner = "---- MODULE Gauge ----\nVARIABLE n\nInit == n = 0\nNext == n' > n\n====";
    let refines = "Gauged == INSTANCE Gauge WITH n <- level\nUp == [][Gauged!Next]_level\nHolds ==";
    let sandbox = translated(&format!("{inner}\n{ALGORITHM}"), &[("Holds ==", refines)]);
    check(&sandbox, "SPECIFICATION Spec PROPERTY Up").exits(0).has_no_complaint();
}

#[test]
fn extra_fairness_counts_only_for_liveness() {
    let sandbox = translated(&fair(), &[("--fair ", "--")]);
    check(&sandbox, &format!("{SAFETY} PROPERTY Rises")).exits(0).has_no_complaint();
    check(&sandbox, LIVENESS).exits(154).complains("more fairness");
    // The reference translator finds its options outside the module too.
    sandbox.write("Tank.tla", format!("PlusCal options (wf)\n{}", sandbox.read("Tank.tla")));
    check(&sandbox, LIVENESS).exits(0).has_no_complaint();
}

#[test]
fn lacking_fairness_counts_only_in_a_property() {
    let sandbox = translated(ALGORITHM, &[("--algorithm", "--fair algorithm")]);
    check(&sandbox, SAFETY).exits(0).has_no_complaint();
    check(&sandbox, LIVENESS).exits(13).complains("warning: the translation no longer matches");
    check(&sandbox, "INIT Init NEXT Next PROPERTY Spec").exits(154);
}

#[test]
fn a_print_statement_that_is_not_translated_draws_only_a_warning() {
    let sandbox = translated(ALGORITHM, &[("{ level :=", "{ print <<\"at\", level>>; level :=")]);
    check(&sandbox, SAFETY).exits(0).complains("warning: the translation no longer matches");
}

#[test]
fn unless_it_may_fail() {
    for value in ["<<1>>[level]", "<<level, 1 \\div level>>", "Assert(FALSE, 1)", "Capacity"] {
        let sandbox =
            translated(ALGORITHM, &[("{ level :=", &format!("{{ print {value}; level :="))]);
        check(&sandbox, SAFETY).exits(154);
    }
}

#[test]
fn one_process_does_not_choose_for_all_in_silence() {
    let algorithm = "(* --algorithm Tank { variable level = 0;\n\
                     process (P \\in 1..2) variables size \\in 1..2, part \\in 1..size;\n\
                     { pour: level := part } } *)";
    let config = "SPECIFICATION Spec";
    check(&translated(algorithm, &[]), config).exits(154).complains("`part` by the `size`");
    let in_memory = Sandbox::with_model(algorithm, config);
    in_memory.run("check M.tla").exits(154).complains("`part` by the `size`");
    let alike = algorithm.replace("size \\in 1..2", "size = 2");
    check(&translated(&alike, &[]), SAFETY).exits(0).has_no_complaint();
}

#[test]
fn what_the_user_has_put_between_the_markers_is_checked_and_never_deleted() {
    for (place, own, name) in [
        (END, "Low == level < 9", "`Low`"),
        (END, "  Both(n) == fill \\/ n = 1", "`Both`"),
        ("Init ==", "Half[n \\in Nat] == n \\div 2", "`Half`"),
        (END, "top ++ pour == top", "`++`"),
        ("VARIABLES", "ASSUME 1 < 2", "`ASSUME`"),
    ] {
        let sandbox = translated(ALGORITHM, &[(place, &format!("{own}\n{place}"))]);
        check(&sandbox, SAFETY).exits(0).has_no_complaint();
        sandbox.run("translate Tank.tla").exits(0).says("is current");
        sandbox.edit("Tank.tla", "fill: ", "pour: ");
        let before = sandbox.read("Tank.tla");
        sandbox.run("translate Tank.tla").exits(150).complains(name).complains("move it below");
        assert_eq!(sandbox.read("Tank.tla"), before);
    }
}

#[test]
fn what_a_translator_wrote_is_replaced_whatever_was_renamed() {
    let processes = "(* --algorithm Tank { variable level = 0; define { Spare == 1 }\n\
                     procedure Wait() { rest: return }\n\
                     process (Pump \\in 1..2) { start: call Wait(); stop: skip }\n\
                     process (Drain = 3) { leak: level := 0 } } *)";
    let endless = "(* --algorithm Tank { variable level = 0;\n\
                   process (Pump \\in 1..2) { a: while (TRUE) { level := 1 } }\n\
                   process (Drain = 3) { b: while (TRUE) { level := 0 } } } *)";
    for (algorithm, old, new, gone) in [
        (processes, "stop: ", "halt: ", "stop"),
        (processes, "process (Drain = 3) { leak: level := 0 }", "", "Drain"),
        (
            processes,
            "procedure Wait() { rest: return }\nprocess (Pump \\in 1..2) { start: call Wait();",
            "process (Pump \\in 1..2) {",
            "Wait",
        ),
        (endless, "(Drain =", "(Valve =", "Drain"),
        (
            &ALGORITHM.replace("+ 1", "+ + 1"),
            "fill: while (level < Capacity) { level := level + + 1 }",
            "a: skip",
            "fill",
        ),
    ] {
        let sandbox = translated(algorithm, &[(old, new)]);
        sandbox.run("translate Tank.tla").exits(0).has_no_complaint();
        assert!(!sandbox.read("Tank.tla").contains(gone), "{gone}");
    }
}

#[cfg(unix)]
#[test]
fn the_stand_in_for_the_reference_translator_refuses_too() {
    let sandbox = translated(ALGORITHM, &[(END, &format!("Low == 1\n{END}")), ("fill: ", "a: ")]);
    let before = sandbox.read("Tank.tla");
    let run = sandbox.shell("tlars java-home home && home/bin/java pcal.trans -nocfg Tank.tla");
    run.exits(255).says("definition of `Low`");
    assert_eq!(sandbox.read("Tank.tla"), before);
}

#[test]
fn an_operator_that_the_define_block_lacks_is_not_lost() {
    let own = ("\nvars ==", "\nLow == level < 9\nvars ==");
    let sandbox = translated(ALGORITHM, &[own, ("fill: ", "pour: ")]);
    let before = sandbox.read("Tank.tla");
    sandbox.run("translate Tank.tla").exits(150).complains("`Low`").complains("delete it here too");
    assert_eq!(sandbox.read("Tank.tla"), before);
    #[cfg(unix)]
    {
        let run = sandbox.shell("tlars java-home home && home/bin/java pcal.trans -nocfg Tank.tla");
        run.exits(0).says("Tank.old");
        assert_eq!(sandbox.read("Tank.old"), before);
        assert!(!sandbox.read("Tank.tla").contains("Low"));
    }
}
