//! Entries of a configuration that do less than they seem to.

use insta::assert_snapshot;

use crate::support::*;

fn report(root: &str, config: &str) -> String {
    let inner = module("Inner", "VARIABLE v  Cap == 1  Spare == 2  Low == v = Cap  Any == v = v");
    let middle = module("Middle", "VARIABLE v  INSTANCE Inner");
    let pure = module("Pure", "Cap == 1  Caps == {Cap}");
    let root = module("M", &format!("VARIABLE v  Big == 9  {root}"));
    let files = [
        ("M.tla", &*root),
        ("Inner.tla", &inner),
        ("Middle.tla", &middle),
        ("Pure.tla", &pure),
        ("M.cfg", &format!("CONSTANT {config}")),
    ];
    resolve_files(&files).report()
}

#[test]
fn a_replacement_that_stops_at_an_instance_draws_a_warning() {
    let cases = [
        ("INSTANCE Inner", "Cap <- Big INVARIANT Low"),
        ("INSTANCE Middle", "Cap = 3 INVARIANT Low"),
        ("I == INSTANCE Inner", "I!Cap <- Big INVARIANT I!Low"),
        ("I == INSTANCE Inner", "Cap = Cap INVARIANT I!Low"),
        ("I == INSTANCE Inner", "Cap <- Big"),
        ("I == INSTANCE Pure", "I!Cap <- Big VIEW I!Caps"),
    ];
    let case = |(root, config)| format!("{root}\n{config}\n\n{}", report(root, config));
    assert_snapshot!(cases.map(case).join("\n----\n"));
}

#[test]
fn a_replacement_that_leaves_no_use_of_the_original_is_quiet() {
    for (root, config) in [
        ("INSTANCE Inner", "Cap <-[Inner] Big INVARIANT Low"),
        ("INSTANCE Middle", "Cap <- Big Cap <-[Inner] Big INVARIANT Low"),
        ("INSTANCE Inner", "Spare <- Big INVARIANT Low"),
        ("INSTANCE Inner  Own == v = Cap", "Cap <- Big INVARIANTS Any Own"),
        ("INSTANCE Inner  Own == v = Cap", "Cap <- Big Low <- Own INVARIANT Low"),
        ("INSTANCE Inner  Old == INSTANCE Inner  More == {Old!Cap}", "Cap <- More VIEW Cap"),
        ("I == INSTANCE Inner  J == INSTANCE Inner", "I!Cap <- Big INVARIANTS I!Any J!Low"),
        ("INSTANCE Pure", "Cap <- Big VIEW Caps"),
    ] {
        assert_eq!(report(root, config), "", "{root}: {config}");
    }
}

#[test]
fn declaring_a_model_value_is_quiet() {
    let root = r"CONSTANT Hosts  Host == Hosts";
    assert_eq!(report(root, "host1 = host1  spare = spare  Hosts = {host1} VIEW Host"), "");
    assert_eq!(report(root, "Host1 = Host1  Host2 = Host2  Hosts = {Host1} VIEW Host"), "");
}

#[test]
fn a_misspelt_name_is_not_taken_for_a_model_value() {
    for (root, config) in [
        ("CONSTANT Nobody", "Nobdy = Nobdy"),
        ("Nobody == 0", "Nobdy = Nobdy VIEW Nobody"),
        ("Nobody == 0", "Nobdy = nobody"),
    ] {
        assert!(report(root, config).contains("did you mean `Nobody`?"), "{root}: {config}");
    }
}
