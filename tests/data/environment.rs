//! No output shows the value of an environment variable that the specification does not name.

use super::{model, run_with};

const VARIABLES: [(&str, &str); 2] = [("AAA_KEY", "hush-hush"), ("SIZE", "4")];

fn with_invariant(invariant: &str) -> crate::sandbox::Sandbox {
    let body = format!(
        "VARIABLE x\nEnv == IOEnv\nGet(from, name) == from[name]\nInit == x = 0\n\
         Inv == x = 0 /\\ ({invariant})\nNext == Inv /\\ x' = x"
    );
    model(&body, "INIT Init NEXT Next INVARIANT Inv")
}

#[test]
fn a_variable_is_read_by_its_name_however_the_environment_gets_there() {
    let invariant = r#"/\ Get(Env, "SIZE") = "4" /\ IOEnv["SI" \o "ZE"] = "4"
        /\ (IOEnv @@ [SIZE |-> "1", ABSENT |-> "2"]).SIZE = "4" /\ (IOEnv @@ [ABSENT |-> "2"]).ABSENT = "2"
        /\ ([SIZE |-> "1"] @@ IOEnv).SIZE = "1" /\ [IOEnv EXCEPT !.SIZE = @ \o "0"].SIZE = "40"
        /\ "ABSENT" \notin DOMAIN IOEnv /\ "ABSENT" \in DOMAIN (IOEnv @@ [ABSENT |-> "2"])
        /\ [name \in DOMAIN IOEnv |-> IOEnv[name]].SIZE = "4"
        /\ DOMAIN IOEnv \subseteq STRING /\ Cardinality(DOMAIN IOEnv) > 1 /\ IOEnv # <<>>"#;
    let sandbox = with_invariant(&invariant.replace('\n', " "));
    run_with(&sandbox, &VARIABLES, "check M.tla --audit 9").exits(0).has_no_complaint();
}

#[test]
fn no_failure_shows_another_variable_s_value() {
    for (invariant, code, text) in [
        (r#"Get(Env, "ABSENT") = """#, 75, "variable ABSENT is not set"),
        (r#"([A |-> 1] @@ Env).ABSENT = """#, 75, "variable ABSENT is not set"),
        (r#"[Env EXCEPT !.SIZE = "5"].ABSENT = """#, 75, "variable ABSENT is not set"),
        (r#"Env + 1 = 2"#, 75, "IOEnv is a function"),
        (r#"Env = 1"#, 75, "cannot compare IOEnv"),
        (r#"Assert(FALSE, <<Env>>)"#, 75, "<<IOEnv>>"),
        (r#"Env = [SIZE |-> "4"]"#, 12, "is violated"),
        (r#""ABSENT" \in DOMAIN Env"#, 12, "is violated"),
        (r#"Get(Env, "SIZE") = "5""#, 12, "is violated"),
        (r#"\A name \in DOMAIN Env : Len(Env[name]) < 5"#, 75, "does not name"),
        (r#"Env \in [DOMAIN Env -> {"4"}]"#, 75, "does not name"),
        (r#"Assert(FALSE, ToJson(Env))"#, 75, "does not name"),
    ] {
        let sandbox = with_invariant(invariant);
        let run = run_with(&sandbox, &VARIABLES, "check M.tla --json --html page.html --audit 9");
        run.exits(code).says(text).never_says("hush");
        assert!(!(run.stderr.clone() + &sandbox.read("page.html")).contains("hush"), "{invariant}");
    }
}

#[test]
fn a_name_from_the_domain_can_be_asked_for() {
    let names = r#"{n \in DOMAIN IOEnv : Len(n) = 4 /\ SubSeq(n, 1, 3) = "SIZ"}"#;
    let sandbox = with_invariant(&format!(r#"{{IOEnv[name \o ""] : name \in {names}}} = {{"4"}}"#));
    run_with(&sandbox, &VARIABLES, "check M.tla").exits(0);
}

#[test]
fn the_whole_environment_cannot_be_a_state() {
    let sandbox = model("VARIABLE x\nInit == x = IOEnv\nNext == FALSE", "INIT Init NEXT Next");
    let run = run_with(&sandbox, &VARIABLES, "check M.tla");
    run.exits(75).complains("does not name").never_says("hush");
}

#[cfg(unix)]
#[test]
fn a_program_still_gets_the_whole_environment() {
    let sandbox = with_invariant(
        r#"Len(IOEnvExec([SIZE |-> 55] @@ Env, <<"sh", "-c", "printf $SIZE$AAA_KEY">>).stdout) = 11"#,
    );
    run_with(&sandbox, &VARIABLES, "check M.tla --allow-io").exits(0);
}
