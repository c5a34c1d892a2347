//! A translation's place in its module: where it goes, whether it is current, where it points.

mod common;

use common::{place, translate, translated, translation};
use tlars_pluscal::Status;

const LAMP: &str = r#"---- MODULE Lamp ----
(* --algorithm Lamp {
  variables lit = FALSE, presses = 0;
  macro Bump(counter) { counter := counter + Stride }
  {
    press: lit := ~lit;
           assert /\ lit
                  /\ \/ presses = 0
                     \/ presses = 1
                  \/ TRUE;
    count: Bump(presses);
  }
} *)
After == lit
====
"#;

fn translated_lamp() -> String {
    translated(LAMP)
}

/// The status after replacing the first occurrence of each text in the translated module.
fn status_after(edits: &[(&str, &str)]) -> Status {
    let edited = edits.iter().fold(translated_lamp(), |module, (old, new)| {
        assert!(module.contains(old), "{old} is not in {module}");
        module.replacen(old, new, 1)
    });
    translation(&edited).status()
}

#[test]
fn the_comment_may_end_in_a_row_of_stars_of_any_length() {
    for end in ["**)", "***)", "^*)"] {
        let module = format!("---- MODULE M ----\n(* --algorithm A {{ {{ skip {end}\n====");
        let errors = translate(&module).unwrap_err();
        assert!(place(&errors[0]).end <= module.rfind("*)").unwrap(), "{errors:?}");
    }
}

#[test]
fn prose_about_algorithms_is_not_an_algorithm() {
    let module = "---- MODULE M ----\n(* Use --algorithm to start one. *)\n\
                  \\* --algorithm Old { { skip } }\nS == \"--algorithm A {\"\n====\n\
                  --algorithm Leftover { { skip } }";
    assert!(translate(module).unwrap().is_none());
}

#[test]
fn a_new_translation_goes_on_the_lines_after_the_comment() {
    let translated = translated_lamp();
    assert!(translated.contains("} *)\n\\* BEGIN TRANSLATION\nVARIABLES pc, lit, presses\n"));
    assert!(translated.ends_with("\n\\* END TRANSLATION\nAfter == lit\n====\n"));

    let crowded = LAMP.replace("*)\nAfter", "*) After");
    let translated = common::translated(&crowded);
    assert!(translated.contains("} *)\n\\* BEGIN") && translated.contains("TRANSLATION\n After"));
}

#[test]
fn markers_are_kept_and_only_the_lines_between_them_are_replaced() {
    let module =
        LAMP.replace("====", "\\* BEGIN TRANSLATION (sum)\n\\* soon\n\\* END TRANSLATION \n====");
    let found = translation(&module);
    assert_eq!((found.status(), &module[found.replaces.range()]), (Status::Missing, "\\* soon\n"));
    assert!(!found.text.contains("TRANSLATION"));
}

#[test]
fn an_algorithm_may_precede_a_module_that_has_markers() {
    let module = "--algorithm A begin a: skip end algorithm\n---- MODULE M ----\n\
                  \\* BEGIN TRANSLATION\n\\* END TRANSLATION\n====";
    assert!(translated(module).contains("TRANSLATION\nVARIABLE pc\n"));
}

#[test]
fn layout_comments_and_the_habits_of_other_translators_leave_it_current() {
    assert_eq!(
        status_after(&[("lit := ~lit;", "\n\n  lit := ~ lit; \\* toggle")]),
        Status::Current
    );
    let older = [
        ("VARIABLES pc, lit, presses", "VARIABLES lit, presses,\n   pc"),
        ("<< pc, lit, presses >>", "<<lit, presses, pc>>"),
        ("/\\ lit = FALSE", "/\\ lit = (FALSE)"),
        ("lit' = lit", "UNCHANGED lit"),
        ("Terminating == pc = \"Done\" /\\ UNCHANGED vars", ""),
        ("\\/ Terminating", "\\/ (* stutter *) (pc = \"Done\" /\\ UNCHANGED vars)"),
    ];
    assert_eq!(status_after(&older), Status::Current);
}

#[test]
fn an_edit_of_the_algorithm_or_the_translation_makes_it_stale() {
    for edit in [
        ("presses = 0;", "presses = 1;"),
        ("counter + Stride", "counter - Stride"),
        ("count: ", "tally: "),
        ("--algorithm", "--fair algorithm"),
        ("                  \\/ TRUE", "                     \\/ TRUE"),
        ("Terminating == pc = \"Done\"", "Terminating == pc = \"press\""),
    ] {
        assert_eq!(status_after(&[edit]), Status::Stale, "{edit:?}");
    }
}

#[test]
fn fairness_that_only_the_translation_has_is_told_apart() {
    let fair = ("[][Next]_vars", "[][Next]_vars /\\ WF_vars(Next)");
    assert_eq!(status_after(&[fair]), Status::ExtraFairness);
    assert_eq!(status_after(&[fair, ("presses = 0;", "presses = 1;")]), Status::Stale);
}

#[test]
fn labels_that_a_flag_added_to_the_present_translation_are_not_missed() {
    let unlabelled = LAMP.replace("press: ", "       ");
    assert!(translate(&unlabelled).is_err());
    let flagged = format!("{unlabelled}PlusCal options (label)");
    let translated = translated(&flagged).replace("PlusCal options (label)", "");
    assert_eq!(translation(&translated).status(), Status::Current);
}

#[test]
fn generated_text_points_at_the_algorithm() {
    let translated = translated_lamp();
    let origin = |first: &str, last: &str| {
        let start = translated.rfind(first).unwrap();
        let end = start + translated[start..].find(last).unwrap() + last.len();
        &LAMP[common::origin(LAMP, start..end)]
    };
    assert_eq!(origin("Stride", "Stride"), "Stride");
    assert_eq!(origin("presses = 1", "1"), "presses = 1");
    assert_eq!(origin("lit' = ~lit", "~lit"), "lit := ~lit");
    assert_eq!(origin("presses + Stride", "presses"), "presses");
    assert_eq!(origin("count ==", "count"), "count");
    assert_eq!(origin("/\\ pc = \"count\"", "lit' = lit"), "count: Bump(presses)");
    assert!(origin("Assert(", ".\")").starts_with("assert /\\ lit"));
    assert_eq!(origin("Spec ==", "Spec"), "--algorithm");
    assert_eq!(origin("After", "lit"), "After == lit");
}
