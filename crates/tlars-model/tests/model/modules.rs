use std::path::Path;

use insta::assert_snapshot;
use tlars_model::{Behavior, FailureKind, Model, Overrides, Request};

use crate::support::*;

fn module_names(model: &Model) -> Vec<&str> {
    model.spec.modules.iter().map(|module| &*module.name).collect()
}

#[test]
fn modules_come_from_the_folder_a_library_and_the_same_file_each_once() {
    let model = resolve_files(&[
        (
            "M.tla",
            &(module("M", "EXTENDS Beside, Shelved, Below") + &module("Below", "VARIABLE c")),
        ),
        ("Beside.tla", &module("Beside", "EXTENDS Shelved  VARIABLE b  ASSUME 2")),
        ("lib/Beside.tla", "never read"),
        ("lib/Shelved.tla", &module("Shelved", "VARIABLE a  ASSUME 1")),
    ])
    .model();
    assert_eq!(module_names(&model), ["Shelved", "Beside", "Below", "M"]);
    let variables: Vec<&str> = model.variables.iter().map(|&id| &*model.spec[id].name).collect();
    assert_eq!(variables, ["a", "b", "c"]);
    let assumptions: Vec<_> =
        model.assumptions.iter().map(|it| show(&model.spec, &it.expr)).collect();
    assert_eq!(assumptions, ["1", "2"]);
}

#[test]
fn extending_a_module_passes_its_nested_modules_on() {
    let model = resolve_files(&[
        ("M.tla", &module("M", "EXTENDS Outer  I == INSTANCE Inner  A == I!One")),
        ("Outer.tla", &module("Outer", &module("Inner", "One == 1"))),
    ])
    .model();
    assert_eq!(show_definition(&model.spec, callee(&model.spec, "A")), "() 1");
}

#[test]
fn the_root_of_notes_is_the_module_that_no_other_imports() {
    let notes = format!("First\n{}then\n{}", module("Base", ""), module("Top", "EXTENDS Base"));
    let request = Request { spec: "notes.md".into(), ..Request::default() };
    let mut loader = loader(&[("notes.md", &notes)]);
    assert_eq!(module_names(&loader.load_model(&request).unwrap()), ["Base", "Top"]);
    assert_eq!(loader.take_warnings(), []);
}

#[test]
fn an_unrelated_module_name_fails_only_a_check_of_the_modules() {
    let check = |name| {
        loader(&[("M.tla", &module(name, ""))])
            .check_modules(Path::new("M.tla"), Default::default())
    };
    assert!(check("m").is_ok());
    assert_eq!(check("Other").unwrap_err().kind, FailureKind::Module);
    assert!(resolve_files(&[("M.tla", &module("Other", ""))]).result.is_ok());
}

#[test]
fn trouble_finding_modules_is_explained() {
    let cases: [&[(&str, &str)]; 6] = [
        &[],
        &[("M.tla", &module("m", ""))],
        &[("M.tla", &(module("One", "") + &module("Two", "")))],
        &[("M.tla", &module("M", "EXTENDS Natural  INSTANCE Bank"))],
        &[
            ("M.tla", &module("M", "EXTENDS N")),
            ("N.tla", &module("N", "A == LET I == INSTANCE M IN 1")),
        ],
        &[("M.tla", &(module("M", "EXTENDS N") + &module("N", ""))), ("N.tla", &module("N", ""))],
    ];
    assert_snapshot!(cases.map(|files| resolve_files(files).report()).join("\n"));
}

#[test]
fn symbols_follow_the_order_in_which_tlc_meets_them() {
    let files = [
        (
            "M.tla",
            &*module(
                "M",
                r#"EXTENDS Base, TLC  CONSTANT C  A == {"last", "val", "out", "field", "own"}  own == 1"#,
            ),
        ),
        ("Base.tla", &module("Base", r#"B == [field |-> "literal"]"#)),
        ("M.cfg", r#"CONSTANT C = {zed, "configured"}"#),
    ];
    let symbols = load_files(&files, Overrides::default()).model().spec.symbols;
    let expected = ["zed", "configured", "own", "field", "out", "val", "literal", "last"];
    let found: Vec<&str> =
        symbols.iter().map(|it| &**it).filter(|it| expected.contains(it)).collect();
    assert_eq!(found, expected);
}

fn algorithm(statement: &str) -> String {
    format!(
        "EXTENDS Naturals\n(* --algorithm Count\nvariable n = 0;\nbegin\nUp: {statement};\nend algorithm *)"
    )
}

#[test]
fn an_algorithm_is_translated_in_memory() {
    let model = resolve(&algorithm("n := n + 1")).model();
    let variables: Vec<&str> = model.variables.iter().map(|&id| &*model.spec[id].name).collect();
    assert!(variables.contains(&"pc") && variables.contains(&"n"), "{variables:?}");
    assert!(matches!(model.behavior, Behavior::Specification(_)));
}

#[test]
fn an_algorithm_may_precede_a_module_that_has_markers() {
    let markers = module("M", "\\* BEGIN TRANSLATION\n\\* END TRANSLATION");
    let text = format!("--algorithm Idle\nbegin Rest: skip;\nend algorithm\n{markers}");
    let model = resolve_files(&[("M.tla", &text)]).model();
    assert!(matches!(model.behavior, Behavior::Specification(_)));
}

#[test]
fn trouble_with_an_algorithm_points_into_it() {
    let stale =
        "\n\\* BEGIN TRANSLATION\nVARIABLE n\nInit == n = 0\nNext == n' = n\n\\* END TRANSLATION";
    assert_snapshot!(reports(&[
        &(algorithm("n := n + step") + "\nAfter == missing"),
        &algorithm("Undefined(n)"),
        &(algorithm("n := 1") + stale),
    ]));
}
