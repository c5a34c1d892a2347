//! The verdicts, counts and options of `tlars check`.

use crate::sandbox::Sandbox;

const COUNTER: &str = "VARIABLE x\nInit == x = 0\nNext == x < 3 /\\ x' = x + 1\n";
const INIT_NEXT: &str = "INIT Init NEXT Next CHECK_DEADLOCK FALSE\n";

#[test]
fn the_correct_commit_models_have_the_known_counts_and_no_warning() {
    let sandbox = Sandbox::new();
    for (model, generated, distinct, depth) in [
        ("TCommit.tla", 94, 34, 7),
        ("TwoPhase.tla", 1146, 288, 11),
        ("TwoPhase.tla TwoPhaseSymmetry.cfg", 318, 80, 11),
        ("TwoPhase.tla TwoPhaseSymmetry.cfg --no-symmetry", 1146, 288, 11),
        ("TwoPhase.tla TwoPhaseSymmetry.cfg --const RM={a,b,c,d,e,f}", 4328, 553, 20),
        ("TwoPhase.tla TwoPhaseRefinement.cfg", 1146, 288, 11),
        ("TwoPhase TwoPhaseFair", 1146, 288, 11),
    ] {
        let run = sandbox.run(&format!("check {model} --strict"));
        run.exits(0).has_no_complaint().finishes(generated, distinct, depth);
        run.says("Model checking completed. No error has been found.");
    }
}

#[test]
fn a_check_leaves_no_file_behind() {
    let sandbox = Sandbox::new();
    let before = sandbox.files();
    sandbox.run("check TwoPhase.tla TwoPhaseHasty.cfg").exits(12);
    assert_eq!(sandbox.files(), before);
}

#[test]
fn the_output_is_the_same_for_any_number_of_workers() {
    let sandbox = Sandbox::new();
    for (model, code) in [
        ("TwoPhase.tla --const RM={a,b,c,d}", 0),
        ("TwoPhase.tla TwoPhaseHasty.cfg --const RM={a,b,c,d,e}", 12),
        ("TwoPhase.tla TwoPhaseSymmetry.cfg --const RM={a,b,c,d,e} --inv tmPrepared#RM", 12),
        ("Grid.tla --const N=20 --inv NotInFarCorner", 12),
        ("Grid.tla GridLoop.cfg", 13),
    ] {
        let with = |workers| sandbox.run(&format!("check {model} --coverage --workers {workers}"));
        let alone = with(1);
        alone.exits(code);
        assert_eq!(with(2), alone);
        assert_eq!(with(8), alone);
    }
}

#[test]
fn each_kind_of_failure_has_the_exit_code_of_tlc() {
    let with = |entry: &str| format!("{INIT_NEXT}{entry}");
    let other_next = "INIT Init NEXT P".to_owned();
    for (definition, config, code, headline) in [
        ("ASSUME 1 > 2", with(""), 10, "An assumption is false."),
        ("ASSUME 1 \\div 0 = 0", with(""), 10, "Evaluating an assumption failed."),
        ("P == TLCGet(\"distinct\") = 0", with("POSTCONDITION P"), 10, "Postcondition P is"),
        ("", "INIT Init NEXT Next".to_owned(), 11, "Deadlock reached."),
        ("P == x < 2", with("INVARIANT P"), 12, "Invariant P is violated."),
        ("P == [](x < 2)", with("PROPERTY P"), 12, "Invariant P is violated."),
        ("P == x = 1", with("PROPERTY P"), 13, "Property P is violated."),
        ("P == [][x' < 2]_x", with("PROPERTY P"), 13, "Action property P is violated."),
        ("P == <>(x = 3)", with("PROPERTY P"), 13, "Temporal property P is violated."),
        ("P == Assert(x < 1, \"no\") /\\ Next", other_next.clone(), 14, "An assertion fails in"),
        ("P == x' = <<1>>[x]", other_next, 75, "Evaluating the action P failed."),
        ("P == <<1>>[x] = 1", with("INVARIANT P"), 75, "Evaluating the invariant P failed."),
        ("P == <<1>>[x + 1] = 1", with("INVARIANT P"), 76, "Evaluating the invariant P failed."),
        ("P == y", with(""), 150, "the specification has an error"),
        ("", with("INVARIANT Missing"), 151, "the configuration has an error"),
        ("", with("CONSTANT N = {"), 255, "the configuration has an error"),
    ] {
        let run =
            Sandbox::with_model(&format!("{COUNTER}{definition}"), &config).run("check M.tla");
        run.exits(code).says(headline).never_says("No error");
    }
}

#[test]
fn a_missing_file_is_named() {
    Sandbox::empty().run("check Absent.tla").exits(255).complains("cannot read Absent.tla");
}

#[test]
fn a_model_of_assumptions_alone_has_summary_lines() {
    let run = Sandbox::with_model("ASSUME PrintT(1 + 1)", "").run("check M.tla");
    run.exits(0).has_no_complaint().says("2\n").finishes(0, 0, 0);
}

#[test]
fn a_search_that_the_specification_ends_is_still_searched_for_cycles() {
    let model = "VARIABLE x\nNext == (x' = (x + 1) % 2 \\/ x' = x + 2) /\\ TLCSet(\"exit\", x > 30)\n\
                 Spec == x = 0 /\\ [][Next]_x /\\ WF_x(x' = (x + 1) % 2)\nFar == <>(x = 100)";
    let run = Sandbox::with_model(model, "SPECIFICATION Spec PROPERTY Far").run("check M.tla");
    run.exits(13).says("Back to state");
}

#[test]
fn an_output_option_does_not_overwrite_the_model() {
    let sandbox = Sandbox::new();
    let before = sandbox.read("TwoPhase.cfg");
    for option in ["--html", "--dot", "--dump", "--trace-out"] {
        sandbox
            .run(&format!("check TwoPhase.tla {option} TwoPhase.cfg"))
            .exits(2)
            .complains("file to write");
    }
    assert_eq!(sandbox.read("TwoPhase.cfg"), before);
}

#[test]
fn slips_on_the_command_line_are_named() {
    let sandbox = Sandbox::new();
    sandbox.run("check TwoPhase.tla --lib nowhere").exits(2).complains("no such folder");
    sandbox.run("check TwoPhaseHasty.cfg").exits(150).complains("name the .tla file first");
}

#[test]
fn a_module_can_hide_only_what_has_a_name() {
    let parse = |body| Sandbox::with_model(body, "").run("parse M.tla");
    parse("THEOREM Plain == TRUE\nHIDE Plain").exits(0);
    parse("THEOREM TRUE\n<1>1. HIDE 1\n<1>2. QED").exits(0);
    parse("HIDE 1").exits(150).complains("only a named fact");
}

#[test]
fn the_command_line_overrules_the_configuration() {
    let definitions = "CONSTANT N\nFrom == x = N\nDown == x > 0 /\\ x' = x - 1";
    let sandbox = Sandbox::with_model(
        &format!("{COUNTER}{definitions}"),
        "CONSTANT N = 1 INIT Init NEXT Next",
    );
    let run = sandbox.run("check M.tla --const N=9 --init From --next Down --no-deadlock");
    run.exits(0).finishes(10, 10, 10);
    let run = sandbox.run("check M.tla --inv 'x < 9' --inv 'x # 2'");
    run.exits(12).says("Invariant `x # 2` is violated.").has_trace_of(3);
}

#[test]
fn continuing_reports_every_violation_and_still_fails() {
    let sandbox = Sandbox::with_model(COUNTER, "INIT Init NEXT Next");
    let run = sandbox.run("check M.tla --inv x#1 --continue");
    run.exits(12).says("is violated.").says("Deadlock reached.").finishes(4, 4, 4);
    let run = Sandbox::new().run("check Grid.tla --const N=5 --inv x=0 --continue");
    run.exits(12).says("80 more violations are not shown.");
}

#[test]
fn a_limit_ends_incomplete_and_never_in_success() {
    let sandbox = Sandbox::new();
    for limit in ["--max-states 1000", "--max-time 50ms"] {
        let run = sandbox.run(&format!("check Grid.tla --const N=1000000 {limit}"));
        run.exits(152).says("The check is incomplete").says("states generated");
        run.never_says("No error");
    }
    sandbox.run("check TwoPhase.tla --max-states 288").exits(0);
}

#[test]
fn modules_are_found_in_library_folders() {
    let sandbox = Sandbox::new();
    sandbox.write("library/TCommit.tla", sandbox.read("TCommit.tla"));
    std::fs::remove_file(sandbox.path("TCommit.tla")).unwrap();
    sandbox.run("check TwoPhase.tla").exits(150).complains("TCommit.tla");
    sandbox.run("check TwoPhase.tla --lib library").exits(0);
}

#[test]
fn a_specification_writes_a_file_only_if_allowed() {
    let model = "J == INSTANCE Json\nASSUME J!JsonSerialize(\"out.json\", <<1>>)";
    let sandbox = Sandbox::with_model(model, "");
    sandbox.run("check M.tla").exits(10).complains("--allow-io");
    assert!(!sandbox.path("out.json").exists());
    sandbox.run("check M.tla --allow-io").exits(0);
    assert_eq!(sandbox.read("out.json").trim(), "[1]");
}

#[test]
fn without_a_configuration_one_that_works_is_offered() {
    let sandbox = Sandbox::new();
    std::fs::remove_file(sandbox.path("TwoPhase.cfg")).unwrap();
    let run = sandbox.run("check TwoPhase.tla");
    run.exits(151).says("a configuration is needed");
    let (_, starter) = run.stdout.split_once("save this as TwoPhase.cfg:").unwrap();
    sandbox.write("TwoPhase.cfg", starter);
    sandbox.run("check TwoPhase.tla").exits(0).says("56 distinct states");
}

#[test]
fn coverage_counts_steps_and_new_states_for_each_action() {
    Sandbox::new().run("check Grid.tla --const N=1 --coverage").exits(0).says(
        "\
Action        Fired   New states  Where
East              4            1  Grid, line 9
North             4            2  Grid, line 10
Up                4            4  Grid, line 11
Home              1            0  Grid, line 12
",
    );
}

#[test]
fn a_faulty_option_is_refused_with_what_is_expected() {
    let sandbox = Sandbox::new();
    for (option, expected) in [
        ("--memory lots", "512M"),
        ("--memory 0", "512M"),
        ("--max-time 5fortnights", "10m"),
        ("--max-time 99999999999999999999h", "10m"),
        ("--workers 0", "auto"),
        ("--checkpoint-every 1s", "--checkpoint"),
    ] {
        sandbox.run(&format!("check TwoPhase.tla {option}")).exits(2).complains(expected);
    }
}
