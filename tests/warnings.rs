//! The warnings that say a success may mean little.

use crate::sandbox::Sandbox;

const CONFIG: &str = "INIT Init NEXT Next INVARIANT Inv";

fn model(actions: &str) -> Sandbox {
    let rest = "VARIABLE x\nInit == x = 0\nInv == x < 9\nFlip == x' = 1 - x";
    Sandbox::with_model(&format!("{rest}\n{actions}"), CONFIG)
}

#[test]
fn a_slip_in_a_guard_draws_one_warning_that_fails_a_strict_run() {
    let sandbox = Sandbox::new();
    sandbox.edit(
        "TwoPhase.tla",
        "RMChooseToAbort(r) == rmState[r] = \"working\"",
        "RMChooseToAbort(r) == rmState[r] = \"aborted\"",
    );
    let run = sandbox.run("check TwoPhase.tla");
    run.exits(0).complains("the action RMChooseToAbort never changes the state");
    assert_eq!(run.stderr.matches("warning:").count(), 1);
    sandbox.run("check TwoPhase.tla --strict").exits(1).says("there are warnings");
}

#[test]
fn an_action_that_is_never_enabled_is_reported_only_after_a_complete_search() {
    let sandbox = model("Jump == x = 7 /\\ x' = 8\nNext == Flip \\/ Jump");
    sandbox.run("check M.tla").exits(0).complains("the action Jump is never enabled");
    sandbox.run("check M.tla --max-states 1").exits(152).has_no_complaint();
    sandbox.run("check M.tla --inv x=0 --strict").exits(12).has_no_complaint();
}

#[test]
fn an_action_that_works_for_some_argument_or_stutters_on_purpose_is_fine() {
    let actions = "\
Leave(n) == x = n /\\ x' = 0
Rest == x = 1 /\\ UNCHANGED x
Next == Flip \\/ Rest \\/ \\E n \\in 0..5 : Leave(n)";
    model(actions).run("check M.tla").exits(0).has_no_complaint();
}

#[test]
fn having_no_initial_state_is_the_only_warning_about_it() {
    let run = model("Never == x \\in {}\nNext == Flip").run("check M.tla --init Never");
    run.exits(0).finishes(0, 0, 0).complains("there is no initial state");
    assert_eq!(run.stderr.matches("warning:").count(), 1);
}

#[test]
fn having_nothing_to_check_draws_a_warning() {
    let sandbox = model("Next == Flip");
    sandbox.write("M.cfg", "INIT Init NEXT Next");
    sandbox.run("check M.tla").exits(0).complains("nothing to check but deadlock");
    sandbox.run("check M.tla --no-deadlock").exits(0).complains("nothing to check:");
    Sandbox::with_model("A == 1", "").run("check M.tla").exits(0).complains("nothing to check:");
}

#[test]
fn liveness_under_symmetry_says_that_the_symmetry_is_not_used() {
    let sandbox = Sandbox::new();
    sandbox.edit("TwoPhaseFair.cfg", "PROPERTY", "SYMMETRY Permutations(RM) PROPERTY");
    let run = sandbox.run("check TwoPhase.tla TwoPhaseFair.cfg");
    run.exits(0).finishes(1146, 288, 11).complains("is not used");
}

#[test]
fn a_property_that_holds_for_want_of_a_fair_behavior_draws_a_warning() {
    let sandbox = model("Spec == Init /\\ [][Flip]_x /\\ WF_x(x' = 5)\nP == <>(x = 9)");
    sandbox.write("M.cfg", "SPECIFICATION Spec PROPERTY P");
    sandbox.run("check M.tla").exits(0).complains("no behavior is fair");
}

#[test]
fn a_state_predicate_as_a_property_draws_a_warning() {
    let sandbox = model("Next == Flip\nZero == x = 0\nAlways == [](x < 2)");
    sandbox.write("M.cfg", "INIT Init NEXT Next PROPERTY Zero");
    sandbox.run("check M.tla").exits(0).complains("Zero").complains("INVARIANT");
    sandbox.write("M.cfg", "INIT Init NEXT Next PROPERTY Always");
    sandbox.run("check M.tla").exits(0).has_no_complaint();
}

#[test]
fn an_except_outside_the_domain_draws_one_warning_if_it_is_reached() {
    let model = |guard: &str| {
        let text = format!(
            "VARIABLE r\nInit == r = [count |-> 0]\nInv == r.count < 3\n\
             Next == r' = IF {guard} THEN [r EXCEPT !.cuont = 0] ELSE [r EXCEPT !.count = 1 - @]"
        );
        Sandbox::with_model(&text, CONFIG).run("check M.tla")
    };
    let run = model("r.count = 1");
    run.exits(0).complains("EXCEPT changes nothing").complains("did you mean count?");
    assert_eq!(run.stderr.matches("warning:").count(), 1);
    model("r.count = 2").exits(0).has_no_complaint();
}

#[test]
fn a_subscript_that_lacks_a_variable_is_doubted() {
    let model = "\
VARIABLES x, y
Next == x' = 1 - x /\\ y' = x
Short == x = 0 /\\ y = 0 /\\ [][Next]_x
Part == x = 0 /\\ y = 0 /\\ [][Next]_<<x, y % 2>>
Whole == x = 0 /\\ y = 0 /\\ [][Next]_<<x, <<y>>>>
Inv == y < 2";
    let sandbox = Sandbox::with_model(model, "SPECIFICATION Short INVARIANT Inv");
    sandbox.run("check M.tla").exits(154).complains("subscript").complains(" y");
    sandbox.edit("M.cfg", "Short", "Part");
    sandbox.run("check M.tla").exits(154).complains("lacks y");
    sandbox.edit("M.cfg", "Part", "Whole");
    sandbox.run("check M.tla").exits(0).has_no_complaint();
}

/// The action `Go` has these conjuncts, and a branch that works.
fn with_branch(conjuncts: &str) -> Sandbox {
    let text = format!(
        "VARIABLES x, f\nInit == x = 0 /\\ f = <<0>>\nInv == x < 2\nOff == FALSE\n\
         Go == (x' = 1 - x /\\ f' = f) \\/ ({conjuncts})\nNext == Go"
    );
    Sandbox::with_model(&text, CONFIG)
}

#[test]
fn an_action_that_is_dead_for_a_missing_prime_draws_a_warning() {
    for jump in ["x = x + 1", "x = x + 1 /\\ UNCHANGED x"] {
        let run = model(&format!("Jump == {jump}\nNext == Flip \\/ Jump")).run("check M.tla");
        run.exits(0).complains("Jump is never enabled, and gives x no new value").complains("`x'`");
    }
    let stuck = model("Next == x = x + 1");
    stuck.run("check M.tla").exits(11).complains("`x'`");
    stuck.run("simulate M.tla").exits(11).complains("`x'`");
}

#[test]
fn so_does_a_branch() {
    for (branch, variable) in [
        ("x = 7 /\\ f' = f", "`x'`"),
        ("f[1] = f[1] + 1 /\\ x' = x", "`f'`"),
        ("(x < 2 => x = x + 1) /\\ f' = f", "`x'`"),
    ] {
        with_branch(branch).run("check M.tla").exits(0).complains(variable);
    }
}

#[test]
fn a_branch_that_a_constant_or_an_assertion_ends_lacks_no_prime() {
    for end in ["(Off /\\ x' = 0)", "\\E n \\in {} : x' = n", "Assert(FALSE, \"never\")"] {
        let branch = format!("x = 7 /\\ f' = f /\\ {end}");
        with_branch(&branch).run("check M.tla").exits(0).has_no_complaint();
    }
}

#[test]
fn an_except_on_constants_draws_a_warning_only_if_it_is_reached() {
    let branch =
        |last| format!("\\E i \\in 0..2 : x = i /\\ x' = x /\\ f' = [{last} EXCEPT ![i + 1] = 0]");
    with_branch(&branch("<<0, 0>>")).run("check M.tla").exits(0).has_no_complaint();
    with_branch(&branch("<<0>>")).run("check M.tla").exits(0).complains("2 is not in the domain");
}

#[test]
fn an_action_that_the_configuration_switches_off_draws_no_warning() {
    let sandbox = model("Jump == x' = 8\nNever == FALSE\nNext == Flip \\/ Jump");
    for replacement in ["<- FALSE", "= FALSE", "<- Never"] {
        sandbox.write("M.cfg", format!("{CONFIG} CONSTANT Jump {replacement}"));
        sandbox.run("check M.tla").exits(0).has_no_complaint().finishes(3, 2, 2);
    }
}

#[test]
fn a_string_used_as_a_key_is_told_from_its_model_value() {
    let sandbox = |next: &str| {
        let model = format!(
            "CONSTANT Node\nVARIABLE up\nInit == up = [n \\in Node |-> 0]\nNext == {next}\nInv == TRUE"
        );
        Sandbox::with_model(&model, &format!("CONSTANT Node = {{n1, n2}} {CONFIG}"))
    };
    let hint = "the domain has the model value n2";
    sandbox("up' = [up EXCEPT ![\"n2\"] = 1]").run("check M.tla").exits(0).complains(hint);
    sandbox("up' = [up EXCEPT ![\"n3\"] = 1]").run("check M.tla").complains("cannot add a point");
    sandbox("up[\"n2\"] = 0 /\\ up' = up").run("check M.tla").complains(hint);
}

#[test]
fn a_string_compared_with_its_model_value_draws_a_warning() {
    let model = "\
CONSTANT Node
VARIABLE owner
Init == owner \\in Node
Next == owner' \\in Node
Inv == owner # \"n2\"";
    let sandbox = Sandbox::with_model(model, &format!("CONSTANT Node = {{n1, n2}} {CONFIG}"));
    sandbox.run("check M.tla").exits(0).complains("\"n2\" is compared with the model value n2");
    sandbox.edit("M.cfg", "n2", "n3");
    sandbox.run("check M.tla").exits(0).has_no_complaint();
}
