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
fn an_error_changes_nothing() {
    let sandbox = sandbox();
    sandbox.edit("Count.tla", "n := n + 1", "n := 1; n := 2");
    let before = sandbox.read("Count.tla");
    sandbox.run("translate Count.tla").exits(150).complains("[Count.tla:5:");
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
