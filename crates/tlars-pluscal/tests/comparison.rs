//! Translations that are spelled in another way, and those that only seem to be.

mod common;

use common::{translate, translated};
use tlars_pluscal::Status;

const QUEUE: &str = r#"---- MODULE Queue ----
(* --algorithm Queue {
  variables items = {}, open = TRUE;
  procedure Close() { close: open := FALSE; return }
  procedure Clear() { clear: items := {}; return }
  fair process (Clerk = 1 + 1) {
    take: await open; assert items # {} \/ open; items := (items \ {1}) \cup {2};
    leave: call Close();
  }
} *)
====
"#;

const BLINK: &str = "---- MODULE Blink ----
(* --algorithm Blink { variable on = TRUE;
  process (Lamp \\in 1..2) { flip: while (TRUE) { on := ~on } } } *)
\\* BEGIN TRANSLATION
VARIABLES on, pc
vars == <<on, pc>>
ProcSet == 1..2
Init == on = TRUE /\\ pc = [self \\in ProcSet |-> CASE self \\in 1..2 -> \"flip\"]
flip(self) == pc[self] = \"flip\" /\\ on' = ~on /\\ pc' = [pc EXCEPT ![self] = \"flip\"]
Lamp(self) == flip(self)
Next == \\/ \\E self \\in 1..2 : Lamp(self)
        \\/ (\\A self \\in ProcSet : pc[self] = \"Done\") /\\ UNCHANGED vars
Spec == Init /\\ [][Next]_vars
Termination == <>(\\A self \\in ProcSet : pc[self] = \"Done\")
\\* END TRANSLATION
====";

fn status(module: &str) -> Status {
    translate(module).unwrap().unwrap().status()
}

fn edited(old: &str, new: &str) -> String {
    let module = translated(QUEUE);
    assert!(module.contains(old), "{old} is not in {module}");
    module.replacen(old, new, 1)
}

#[test]
fn parentheses_bullets_and_spellings_do_not_count() {
    let module = translated(QUEUE);
    let spec = &module[module.find("Spec ==").unwrap()..module.find("Termination ==").unwrap()];
    for (old, new) in [
        ("Close(self) \\/ Clear(self)", "\\/ Clear(self) \\/ Close(self)"),
        ("items' = ((items \\ {1}) \\cup {2})", "/\\ items' = (items \\ {1}) ∪ {2}"),
        ("UNCHANGED << open, stack >>", "stack' = stack /\\ UNCHANGED open"),
        (
            spec,
            "Spec == Init /\\ [][Next]_vars /\\\n  \
             LET self == 1 + 1 IN WF_vars(Close(self)) /\\ WF_vars(Clerk)\n",
        ),
    ] {
        assert_eq!(status(&edited(old, new)), Status::Current, "{new}");
    }
}

#[test]
fn grouping_and_the_order_of_statements_do() {
    for (old, new) in [
        ("(items \\ {1}) \\cup {2}", "items \\ ({1} \\cup {2})"),
        ("await open; assert items # {} \\/ open;", "assert items # {} \\/ open; await open;"),
        ("# {} \\/ open", "# ({} \\/ open)"),
        ("# {} \\/ open", "# {} /\\ open"),
        ("UNCHANGED << open, stack >>", "UNCHANGED open"),
        ("WF_vars(Clerk)", "WF_vars(Clerk) /\\ []open"),
    ] {
        assert_eq!(status(&edited(old, new)), Status::Stale, "{new}");
    }
    assert_eq!(status(&edited("WF_vars(Clerk)", "SF_vars(Clerk)")), Status::ExtraFairness);
    assert_eq!(status(&edited("fair process", "fair+ process")), Status::Stale);
}

#[test]
fn an_old_translation_may_have_a_needless_pc_and_ending() {
    assert_eq!(status(BLINK), Status::Current);
    assert_eq!(status(&BLINK.replace("on := ~on", "on := on")), Status::Stale);
}

#[test]
fn a_definition_that_has_moved_within_the_define_block_needs_a_new_translation() {
    let module = translated(&QUEUE.replace("TRUE;", "TRUE; define { A == B\nB == 1 }"));
    assert_eq!(status(&module.replacen("A == B\nB == 1", "B == 1\nA == B", 1)), Status::Stale);
}

#[test]
fn an_action_added_to_next_by_hand_is_not_taken_for_a_process() {
    let bare = [&BLINK[..BLINK.find("\\* BEGIN").unwrap()], "===="].concat();
    for module in [translated(&bare), translated(QUEUE)] {
        let module = module.replace("Next == ", "Crash == UNCHANGED vars\nNext == Crash \\/ ");
        let losses = translate(&module).unwrap().unwrap().present.unwrap().losses;
        let names: Vec<_> = losses.into_iter().map(|loss| &module[common::place(&loss)]).collect();
        assert_eq!(names, ["Crash"]);
    }
}

#[test]
fn nor_is_one_that_resembles_the_action_of_a_label() {
    let bare = "---- MODULE M ----\n(* --algorithm M { variable x = 0; { a: x := 1 } } *)\n====";
    for body in [r#"pc' = "Crash""#, r#"/\ pc = "Crash" /\ pc' = "a""#, "a"] {
        let own = format!("Crash == {body}\nNext == Crash \\/ ");
        let module = translated(bare).replace("Next == ", &own);
        let losses = translate(&module).unwrap().unwrap().present.unwrap().losses;
        let names: Vec<_> = losses.into_iter().map(|loss| &module[common::place(&loss)]).collect();
        assert_eq!(names, ["Crash"], "{body}");
    }
}

#[test]
fn a_definition_is_the_users_though_its_name_is_one_that_translators_use() {
    let bare = [&BLINK[..BLINK.find("\\* BEGIN").unwrap()], "===="].concat();
    let module = translated(&bare).replace("\\* END", "Termination == <>on\n\\* END");
    let translation = translate(&module).unwrap().unwrap();
    assert_eq!(
        (translation.status(), translation.present.unwrap().losses.len()),
        (Status::Current, 1)
    );
}

#[test]
fn tabs_in_an_algorithm_are_warned_of_where_their_width_matters() {
    let warnings = |condition: &str| {
        let module =
            QUEUE.replace("await open;", &format!("await\n\t/\\ open\n        {condition};"));
        translate(&module).unwrap().unwrap().warnings.len()
    };
    assert_eq!((warnings("/\\ open"), warnings("/\\ open => FALSE")), (0, 1));
}
