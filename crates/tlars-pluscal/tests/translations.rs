//! What algorithms translate to. The modules in `algorithms/` have a model each, so that they can
//! also be checked with either translator.

mod common;

use std::path::Path;

use common::{apply, translation};
use tlars_pluscal::Status;

fn text_of(algorithm: &str) -> String {
    translation(&format!("---- MODULE M ----\n(* --algorithm A {algorithm} *)\n====\n")).text
}

#[test]
fn each_algorithm_translates_to_its_snapshot_and_is_then_current() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/algorithms");
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let modules: Vec<_> = files.filter(|path| path.extension().unwrap() == "tla").collect();
    assert!(!modules.is_empty());
    for path in modules {
        let module = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let first = translation(&module);
        assert_eq!(first.status(), Status::Missing);
        insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), first.text, "");

        let translated = apply(&first, &module);
        let second = translation(&translated);
        assert_eq!(second.status(), Status::Current, "{}", path.display());
        assert_eq!(apply(&second, &translated), translated);
    }
}

#[test]
fn the_two_syntaxes_give_the_same_text() {
    let braces =
        "{ variable x = 0; { a: while (x < 2) { if (x = 0) x := 1 else if (x = 1) x := 2 } } }";
    let words = "variable x = 0; begin a: while x < 2 do
        if x = 0 then x := 1 elsif x = 1 then x := 2 end if end while end algorithm";
    assert_eq!(text_of(braces), text_of(words));
}

#[test]
fn comments_may_hold_anything_and_strings_may_hold_comment_marks() {
    let text = text_of(
        "{ variable x = 0; (* } \" (* end *) ; é *) { a: \\* } goto \"\n x := \"\\* ; }\" } } it's \"prose",
    );
    assert!(text.contains("x' = \"\\* ; }\"\n"), "{text}");
}

#[test]
fn unicode_operators_are_one_column_wide() {
    let text = text_of(
        "{ variables x ∈ {1}, y = ⟨1, 2⟩; { a: x ≔ 2;\n\
         await ∀ i, j ∈ y : x > i ∨ ∧ x = j\n                           ∧ [x ↦ x].x = 2 } }",
    );
    let lines = "∀ i, j ∈ y : x' > i ∨ ∧ x' = j\n                              ∧ [x ↦ x'].x = 2\n";
    assert!(text.contains(lines), "{text}");
}

#[test]
fn bullets_stay_aligned_when_an_argument_is_shorter_or_taller_than_its_parameter() {
    let text = text_of(
        "{ macro M(parameter) {
await parameter => \\/ 1
                   \\/ 2 }
{ a: M(p); b: M(/\\ q
                /\\ r) } }",
    );
    assert!(text.contains("/\\ p         => \\/ 1\n                     \\/ 2\n"), "{text}");
    assert!(
        text.contains("/\\ (/\\ q\n         /\\ r)    => \\/ 1\n                     \\/ 2\n"),
        "{text}"
    );
}

#[test]
fn self_in_a_single_process_is_its_identity_unless_bound_again() {
    let text = text_of(
        "{ variable x = 0; process (P = N + 1) { a: x := self * 2; b: with (self \\in S) x := self } }",
    );
    assert!(text.contains("x' = (N + 1) * 2") && text.contains("x' = self\n"), "{text}");
}

#[test]
fn each_process_chooses_its_initial_value_from_its_own_set() {
    let text = text_of("{ process (P \\in S) variable peer \\in S \\ {self}; { a: skip } }");
    assert!(text.contains("\\A self \\in S : _choice[self] \\in (S \\ {self})}"), "{text}");
}

#[test]
fn an_added_label_goes_before_a_with_that_assigns_again() {
    let text = text_of("{ variable x = 0; { x := 1; with (i \\in S) { skip; x := i } } }");
    assert!(text.contains("Lbl_2 == /\\ pc = \"Lbl_2\"\n         /\\ \\E i \\in S:"), "{text}");
}

#[test]
fn fairness_options_apply_to_the_processes_not_declared_fair() {
    let spec = |options: &str| {
        let text = text_of(&format!(
            "{{ fair process (P = 1) {{ a: skip }} process (Q = 2) {{ b: skip }} }} \
             PlusCal options ({options})"
        ));
        let conditions = text.split_whitespace().filter(|word| word.contains("F_vars"));
        conditions.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(spec(""), "WF_vars(P)");
    assert_eq!(spec("wf"), "WF_vars(P) WF_vars(Q)");
    assert_eq!(spec("sf, termination"), "WF_vars(P) SF_vars(Q)");
    assert_eq!(spec("wfNext"), "WF_vars(Next) WF_vars(P)");
    assert_eq!(spec("nof"), "");
}

#[test]
fn without_the_done_disjunct_a_finished_algorithm_deadlocks() {
    let text = text_of("{ { a: skip } } PlusCal options (noDoneDisjunct)");
    assert!(text.contains("Next == a\n\n") && !text.contains("Terminating"), "{text}");
}

#[test]
fn an_assertion_counts_lines_from_the_start_of_the_file() {
    let file = "Notes\n\n---- MODULE M ----\n(* --algorithm A { { assert FALSE } } *)\n====";
    let mut sources = tlars_syntax::Sources::default();
    let file = sources.add("M.tla", file);
    let module = tlars_syntax::find_modules(&sources, file).unwrap()[0].span;
    let text = tlars_pluscal::translate(&sources, module, "").unwrap().unwrap().text;
    assert!(text.contains("assertion at line 4, column 22."), "{text}");
}

#[test]
fn only_an_expression_that_parses_binds_a_variable_again() {
    let rebound = |value: &str| {
        let algorithm = format!("--algorithm A {{ variable x = 0; {{ a: x := {value} }} }}");
        translation(&format!("---- MODULE M ----\n(* {algorithm} *)\n====")).rebound_variables.len()
    };
    assert_eq!((rebound(r"{x \in S : x}"), rebound(r"{y i \in S : x}")), (1, 0));
}
