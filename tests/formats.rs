//! `--json` and `--trace-out`.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, repository};

#[test]
fn json_has_the_verdict_counts_and_coverage_of_a_success() {
    let json = Sandbox::new().run("check TwoPhase.tla --json").exits(0).json();
    assert_eq!((&json["verdict"], &json["exit_code"]), (&json!("success"), &json!(0)));
    let counts =
        json!({ "generated": 1146, "distinct": 288, "queued": 0, "depth": 11, "initial": 1 });
    assert_eq!(json["counts"], counts);
    let coverage = json["coverage"].as_array().unwrap();
    let total = |field| coverage.iter().map(|row| row[field].as_u64().unwrap()).sum::<u64>();
    assert_eq!((total("fired"), total("found")), (1145, 287));
    assert_eq!([&json["warnings"], &json["errors"]], [&json!([]); 2]);
    assert!(json["trace"].is_null() && json["finding"].is_null());
}

#[test]
fn json_has_a_violation_with_its_trace() {
    let json = Sandbox::new().run("check Grid.tla --inv y=0 --json").exits(12).json();
    assert_eq!(json["verdict"], "violation");
    assert_eq!(
        (&json["finding"]["kind"], &json["finding"]["name"]),
        (&json!("invariant"), &json!("y=0"))
    );
    let state = &json["trace"]["states"][1];
    let location =
        json!({ "file": "Grid.tla", "line": 10, "column": 10, "end_line": 10, "end_column": 50 });
    assert_eq!(state["action"], json!({ "name": "North", "module": "Grid", "location": location }));
    assert_eq!(state["values"]["y"], json!({ "#bigint": "1" }));
    assert_eq!(state["text"], json!({ "x": "0", "y": "1", "z": "0" }));
    assert_eq!(state["changed"], json!(["y"]));
}

#[test]
fn json_is_one_object_whatever_goes_wrong_or_is_printed() {
    let sandbox = Sandbox::with_model("ASSUME PrintT(\"hello\")", "");
    let run = sandbox.run("check M.tla --json");
    assert_eq!(run.exits(0).complains("hello").json()["verdict"], "success");

    sandbox.edit("M.tla", "PrintT", "Shout");
    let json = sandbox.run("check M.tla --json").exits(150).json();
    assert_eq!((&json["verdict"], &json["counts"]), (&json!("error"), &Value::Null));
    assert_eq!(json["errors"][0]["labels"][0]["location"]["line"], 3);

    let json = Sandbox::new().run("check Grid.tla --max-states 9 --json").exits(152).json();
    assert_eq!(
        (&json["verdict"], &json["stopped"]["reason"]),
        (&json!("incomplete"), &json!("states"))
    );
}

#[test]
fn every_field_of_the_json_is_documented() {
    fn check(json: &Value, docs: &str) {
        json.as_array().into_iter().flatten().for_each(|item| check(item, docs));
        for (key, value) in json.as_object().into_iter().flatten() {
            assert!(docs.contains(&format!("`{key}`")), "{key} is not documented");
            if key != "values" && key != "text" {
                check(value, docs);
            }
        }
    }
    let docs = std::fs::read_to_string(repository("docs/reference/formats.md")).unwrap();
    let sandbox = Sandbox::new();
    for line in [
        "check Grid.tla GridLoop.cfg --const N=1",
        "check Grid.tla --inv x=0 --continue --max-states 9",
        "simulate Grid.tla --traces 1",
    ] {
        check(&sandbox.run(&format!("{line} --json")).json(), &docs);
    }
}

#[test]
fn itf_writes_every_kind_of_value_and_keeps_text_as_text() {
    let model = r##"
CONSTANT m
VARIABLE v
Init == v = <<TRUE, -7, "</a> \"\\", m, {1}, [a |-> <<>>], 5 :> m, "#set" :> TRUE>>
Next == FALSE /\ v' = v"##;
    let sandbox = Sandbox::with_model(model, "CONSTANT m = m INIT Init NEXT Next");
    sandbox.run("check M.tla --trace-out t.json").exits(11);
    let itf: Value = serde_json::from_str(&sandbox.read("t.json")).unwrap();
    assert_eq!((&itf["#meta"]["format"], &itf["vars"]), (&json!("ITF"), &json!(["v"])));
    let expected = json!([
        true, { "#bigint": "-7" }, "</a> \"\\", "m", { "#set": [{ "#bigint": "1" }] }, { "a": [] },
        { "#map": [[{ "#bigint": "5" }, "m"]] }, { "#map": [["#set", true]] },
    ]);
    assert_eq!(itf["states"][0]["v"], expected);
    assert!(itf.get("loop").is_none());
}

#[test]
fn keys_that_are_not_identifiers_make_a_map_in_itf_but_not_in_json() {
    for key in ["node-1", "class", "_x", "1st", "", "é"] {
        let model = format!(
            "VARIABLE v\nInit == v = [r_1 |-> \"{key}\" :> TRUE]\nNext == FALSE /\\ v' = v"
        );
        let sandbox = Sandbox::with_model(&model, "INIT Init NEXT Next");
        let json = sandbox.run("check M.tla --json --trace-out t.json").exits(11).json();
        assert_eq!(json["trace"]["states"][0]["values"]["v"], json!({ "r_1": { key: true } }));
        let itf: Value = serde_json::from_str(&sandbox.read("t.json")).unwrap();
        assert_eq!(itf["states"][0]["v"], json!({ "r_1": { "#map": [[key, true]] } }));
    }
}

#[test]
fn a_lasso_has_its_loop_in_both_formats() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("check Grid.tla GridLoop.cfg --const N=1 --json --trace-out t.json");
    let lasso = &run.exits(13).json()["trace"]["loop"];
    assert_eq!((&lasso["back_to"], &lasso["action"]["name"]), (&json!(1), &json!("Home")));
    assert_eq!(lasso["fairness"][0]["status"], "taken");
    let itf: Value = serde_json::from_str(&sandbox.read("t.json")).unwrap();
    assert_eq!((&itf["loop"], itf["states"].as_array().unwrap().len()), (&json!(0), 4));
}

#[test]
fn a_trace_file_that_is_not_written_is_accounted_for() {
    let sandbox = Sandbox::new();
    let before = sandbox.files();
    sandbox.run("check TwoPhase.tla --trace-out t.json").exits(0).complains("There is no trace");
    let run = sandbox.run("check Grid.tla --inv x=0 --trace-out absent/t.json");
    run.exits(2).complains("there is no folder absent");
    assert_eq!(sandbox.files(), before);
}
