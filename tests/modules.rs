//! What the built-in modules do in a whole run.

use crate::sandbox::Sandbox;

fn model(extends: &str, body: &str, config: &str) -> Sandbox {
    let sandbox = Sandbox::with_model(body, config);
    sandbox.edit("M.tla", "EXTENDS ", &format!("EXTENDS {extends}, "));
    sandbox
}

#[test]
fn a_file_is_sought_beside_the_specification_and_in_the_working_folder() {
    let sandbox = model("Json", r#"ASSUME PrintT(JsonDeserialize("log"))"#, "");
    sandbox.write("in/M.tla", sandbox.read("M.tla"));
    let run = sandbox.run("check in/M.tla");
    run.exits(10).complains("cannot read in/log or /");
    sandbox.write("log", "111");
    sandbox.run("check in/M.tla").exits(0).says("111");
    std::fs::remove_file(sandbox.path("log")).unwrap();
    sandbox.write("in/log", "222");
    sandbox.run("check in/M.tla").exits(0).says("222");
}

#[test]
fn apalaches_assignments_and_folds_make_steps_that_pass_the_audit() {
    let body = r#"VARIABLE v
Init == v := Variant("None", UNIT)
Sum(n) == ApaFoldSet(+, 0, 1..n) + ApaFoldSeqLeft(+, 0, <<n>>) + Repeat(+, n, SetAsFun({<<n, 1>>})[n])
Next == v' := Variant("Some", Sum(VariantGetOrElse("Some", v, 0)) % 7)"#;
    let sandbox = model("Apalache, Variants", body, "INIT Init NEXT Next");
    let json = sandbox.run("check M.tla --audit 100 --json").exits(0).json();
    // None, 1, 4.
    assert_eq!((&json["counts"]["distinct"], &json["audit"]["audited"]), (&3.into(), &3.into()));
    assert_eq!(json["audit"]["unevaluated"], 0);
}

#[test]
fn shiviz_follows_the_trace_that_the_configuration_gives() {
    let body = r#"VARIABLE x
At(a, b) == [pc |-> [a |-> a, b |-> b]]
Given == <<At(0, 0), At(1, 0), At(1, 0), At(1, 1)>>
Init == x = 0 /\ PrintT(Host)
Next == x < 3 /\ x' = x + 1 /\ PrintT(<<Host, Clock>>)"#;
    let sandbox = model("ShiViz", body, "CONSTANT _TETrace <- Given INIT Init NEXT Next");
    sandbox.run("check M.tla").exits(11).says(
        r#""--"
<<"a", "{\"a\":1,\"b\":0}">>
<<"a", "{\"a\":2,\"b\":0}">>
<<"b", "{\"a\":2,\"b\":1}">>"#,
    );
}

#[test]
fn print_shows_both_of_its_arguments() {
    let sandbox = Sandbox::with_model(r#"ASSUME {} \in Print("big", SUBSET (1..40))"#, "");
    sandbox.run("check M.tla").exits(0).says("\"big\"  SUBSET");
}

#[test]
fn an_alias_knows_the_action_that_led_to_its_state() {
    let body = r#"VARIABLE x
Init == x = 0
Up == x = 0 /\ x' = 1
Shown == [by |-> TLCGet("action").name]"#;
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Up ALIAS Shown");
    for command in ["check", "simulate"] {
        let run = sandbox.run(&format!("{command} M.tla"));
        run.exits(11).says("by = \"Init\"").says("by = \"Up\"");
    }
}

#[test]
fn a_postcondition_knows_the_number_of_walks() {
    let body =
        "VARIABLE x\nInit == x = 0\nNext == x' = x + 1\nPost == TLCGet(\"stats\").traces = 4";
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Next POSTCONDITION Post");
    sandbox.run("simulate M.tla --traces 4 --depth 3").exits(0);
}

#[test]
fn a_class_that_overrides_a_module_leaves_the_result_unproved() {
    let sandbox = Sandbox::with_model("Weight(n) == 0\nASSUME Weight(1) = 0", "");
    sandbox.write("M.class", b"\xCA\xFE\xBA\xBE\x00\x06Weight (I)I");
    sandbox.run("check M.tla").exits(0).never_says("Unproved");
    let class = b"\xCA\xFE\xBA\xBE\x00\x06Weight Ltlc2/value/impl/Value;";
    for place in ["lib/M.class", "M.class", "lib/tlc2/module/M.class"] {
        sandbox.write(place, class);
        let run = sandbox.run("check M.tla --lib lib");
        run.exits(154).complains(&format!("the Java of {place}")).complains("Weight(n) == 0");
        std::fs::remove_file(sandbox.path(place)).unwrap();
    }
    sandbox.write("tlc2/overrides/TLCOverrides.class", class);
    sandbox.run("tlc -nowarning M").exits(154).says("TLCOverrides.class");
    sandbox.run("tlc --trust override M").exits(0);
}
