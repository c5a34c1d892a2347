//! `tlars translate`.

use std::fs;

use crate::sandbox::Sandbox;

const BEFORE: &str = "\
---- MODULE Count ----
EXTENDS Naturals \\* café\u{a0}
(* --algorithm Count {
  variable n = 0;
  { step: while (n < 3) { n := n + 1 } }
} *)
";
const AFTER: &str = "Small == n <= 3\t\n====\nno line break";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.write("Count.tla", format!("{BEFORE}{AFTER}"));
    sandbox
}

#[test]
fn a_written_translation_is_current_and_checks_like_the_one_in_memory() {
    let sandbox = sandbox();
    sandbox.run("check Count.tla --inv Small").exits(0).finishes(6, 5, 5);
    sandbox.run("translate Count.tla --check").exits(1).says("has not been translated");
    assert_eq!(sandbox.read("Count.tla"), format!("{BEFORE}{AFTER}"));

    sandbox.run("translate Count.tla").exits(0).says("Translated");
    sandbox.run("translate Count.tla --check").exits(0).says("is current");
    sandbox.run("check Count.tla --inv Small").exits(0).has_no_complaint().finishes(6, 5, 5);
    assert_eq!(sandbox.files().len(), 1);
}

#[test]
fn every_other_byte_is_kept_in_any_encoding() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.chars().map(|latin| latin as u8).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let sandbox = sandbox();
    sandbox.run("translate Count.tla").exits(0);
    let translated = sandbox.read("Count.tla");
    assert!(translated.starts_with(BEFORE) && translated.ends_with(AFTER));
    for (encode, mark) in encodings.into_iter().zip(["\u{feff}", "", "", "\u{feff}"]) {
        sandbox.write("Count.tla", encode(&format!("{mark}{BEFORE}{AFTER}")));
        sandbox.run("translate Count.tla").exits(0);
        assert_eq!(
            fs::read(sandbox.path("Count.tla")).unwrap(),
            encode(&format!("{mark}{translated}"))
        );
    }
}

#[test]
fn text_after_the_algorithm_on_its_line_comes_after_the_translation() {
    let sandbox = sandbox();
    sandbox.edit("Count.tla", "*)\nSmall", "*) Small");
    sandbox.run("translate Count.tla").exits(0);
    assert!(sandbox.read("Count.tla").ends_with(AFTER));
    sandbox.run("check Count.tla --inv Small").exits(0).has_no_complaint();
}

#[test]
fn a_stale_translation_is_reported_and_replaced() {
    let sandbox = sandbox();
    sandbox.run("translate Count.tla").exits(0);
    sandbox.edit("Count.tla", "n < 3", "n < 2");
    sandbox.run("translate Count.tla --check").exits(1).says("no longer matches");
    sandbox.run("check Count.tla --inv Small").finishes(6, 5, 5).complains("no longer matches");
    sandbox.run("translate Count.tla").exits(0);
    sandbox.run("check Count.tla --inv Small").exits(0).finishes(5, 4, 4);
}

#[test]
fn fairness_that_the_algorithm_does_not_ask_for_is_not_current() {
    let sandbox = sandbox();
    sandbox.edit("Count.tla", "--algorithm", "--fair algorithm");
    sandbox.run("translate Count.tla").exits(0);
    sandbox.edit("Count.tla", "--fair algorithm", "--algorithm");
    sandbox.run("translate Count.tla --check").exits(1).says("more fairness");
    sandbox.run("translate Count.tla").exits(0).complains("less fairness");
    assert!(!sandbox.read("Count.tla").contains("WF_"));
}

#[test]
fn slips_are_warned_of_with_and_without_a_translation() {
    let sandbox = sandbox();
    let helpers = "define { Low == n < 3 } macro Up() { n := n + 1 } macro Go(n) { Up() }";
    sandbox.edit("Count.tla", "n := n + 1", "Go(m); n := n + 1; await Low");
    sandbox.edit("Count.tla", "n = 0;", &format!("n = 0, m = 0; {helpers}"));
    let check = "check Count.tla --inv Small";
    for command in [check, "translate Count.tla", "translate Count.tla --check", check] {
        sandbox
            .run(command)
            .exits(0)
            .complains("the macro `Go` captures the `n` that `Up` uses")
            .complains("`Low` reads the old value of `n`");
    }
}

#[test]
fn a_recursive_procedure_keeps_its_parameter_across_a_tail_call() {
    let sandbox = Sandbox::empty();
    let module = "\
---- MODULE Unwind ----
EXTENDS Naturals, Sequences
(* --algorithm Unwind {
  variable seen = <<>>;
  procedure Rest() { rest: return }
  procedure Down(n = 0) {
    down: if (n > 1) call Down(n - 1);
    note: seen := Append(seen, n); call Rest(); return
  }
  { start: call Down(3) }
} *)
Ordered == pc = \"Done\" => seen = <<1, 2, 3>>
====";
    sandbox.write("Unwind.tla", module);
    let check = "check Unwind.tla --inv Ordered";
    sandbox.run(check).exits(0).has_no_complaint().finishes(12, 11, 11);

    // What the reference translator writes.
    sandbox.run("translate Unwind.tla").exits(0).has_no_complaint();
    sandbox.edit("Unwind.tla", "/\\ /\\ n' = Head(stack).n\n           /\\ stack'", "/\\ stack'");
    sandbox.edit("Unwind.tla", "pc' = \"rest\"\n", "pc' = \"rest\"\n        /\\ n' = n\n");
    sandbox.run(check).exits(12).complains("does not restore `n`").complains("▸ Unwind.tla:8:");
    sandbox.run("translate Unwind.tla --check").exits(1).says("a tail call does not restore");
    sandbox.run("translate Unwind.tla").exits(0).complains("the old translation did not restore");
    sandbox.run(check).exits(0).has_no_complaint().finishes(12, 11, 11);
}

#[test]
fn an_error_changes_nothing() {
    let sandbox = sandbox();
    sandbox.edit("Count.tla", "n := n + 1", "n := 1; n := 2");
    let before = sandbox.read("Count.tla");
    sandbox.run("translate Count.tla").exits(150).complains("▸ Count.tla:5:");
    assert_eq!(sandbox.read("Count.tla"), before);
    Sandbox::new().run("translate Grid.tla").exits(150).complains("no PlusCal algorithm");
}

#[cfg(unix)]
#[test]
fn a_link_and_permissions_survive_and_a_full_disk_changes_nothing() {
    use std::os::unix::fs::PermissionsExt;

    let sandbox = sandbox();
    sandbox.shell("chmod 640 Count.tla && ln -s Count.tla Link.tla").exits(0);
    sandbox.shell("ulimit -f 0; tlars translate Link.tla").exits(153).complains("cannot write");
    assert_eq!((sandbox.read("Count.tla"), sandbox.files().len()), (format!("{BEFORE}{AFTER}"), 2));

    sandbox.run("translate Link.tla").exits(0);
    assert!(sandbox.path("Link.tla").is_symlink() && sandbox.read("Count.tla").contains("Next =="));
    assert_eq!(sandbox.path("Count.tla").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
