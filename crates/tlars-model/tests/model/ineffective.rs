//! Entries of a configuration that do less than they seem to.

use insta::assert_snapshot;

use crate::support::*;

fn report(root: &str, config: &str) -> String {
    let inner = module("Inner", "VARIABLE v  Cap == 1  Spare == 2  Low == v = Cap  Any == v = v");
    let middle = module("Middle", "VARIABLE v  INSTANCE Inner");
    let pure = module("Pure", "Cap == 1  Caps == {Cap}");
    let sized = module("Sized", "CONSTANT Size  None == CHOOSE e : e # Size  Sum == {Size, None}");
    let root = module("M", &format!("VARIABLE v  Big == 9  {root}"));
    let files = [
        ("M.tla", &*root),
        ("Inner.tla", &inner),
        ("Middle.tla", &middle),
        ("Pure.tla", &pure),
        ("Sized.tla", &sized),
        ("M.cfg", &format!("CONSTANT {config}")),
    ];
    resolve_files(&files).report()
}

#[test]
fn a_replacement_that_stops_at_an_instance_is_refused() {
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

#[test]
fn an_entry_is_refused_only_if_it_misses_something_that_the_model_uses() {
    let instance = "I == INSTANCE Sized WITH Size <- Big";
    for (root, config, start) in [
        ("Limit == 2", "Limt = 5 VIEW Limit", "ConfigMismatch"),
        ("Limit == 2", "limit = 5 VIEW Limit", "ConfigMismatch"),
        ("Limit(n) == 2  A == Limit(1)", "Limt(1) = 5 VIEW A", "ConfigMismatch"),
        (instance, "Size = 5 VIEW I!Sum", "ConfigMismatch"),
        ("Null == CHOOSE e : e # 1", "NULL = NULL VIEW Null", "ConfigMismatch"),
        ("Null == 0", "NULL = NULL VIEW Null", "Warning"),
        ("Nodes == {1}", "Node1 = Node1 VIEW Nodes", "Warning"),
        ("Limit == 2", "Limt = 5", "Warning"),
        ("Limit == 2", "Limt = 5 Limit = 3 VIEW Limit", "Warning"),
        ("Limit == 2", "Spare = 5 VIEW Limit", "Warning"),
        (instance, "Size = 9 VIEW I!Sum", "Warning"),
        (instance, "None = None VIEW I!Sum", "Warning"),
        (instance, "I!None = None VIEW I!Sum", "Warning"),
        ("INSTANCE Inner", "Cap = 1 INVARIANT Low", "Warning"),
        ("", "v = 1", "Warning(IgnoredEntry): `v` is a variable"),
    ] {
        let report = report(root, config);
        assert!(report.starts_with(start), "{root}: {config}\n{report}");
    }
}

#[test]
fn entries_may_repeat_but_not_contradict_each_other() {
    let root = "CONSTANT N, Op(_)  Nine == 9  Small == 1  One(a) == 1  Two(a) == 2";
    for config in [
        "N = 1 N = 2",
        "N = 1 N <- Big",
        "N <- Small N <- Big",
        "N = {a} N = {a, b}",
        "Op(1) = 1 Op(2) = 1 Op(1) = 2",
        "Op(1) = 1 Op <- Two",
        "Op <- One Op <- Two",
        "Big = 1 Big = [M] 2",
        "N <- Big N <- Nine Nine = 3",
        "CHECK_DEADLOCK TRUE CHECK_DEADLOCK FALSE",
    ] {
        let report = report(root, config);
        assert!(
            report.starts_with("ConfigMismatch") && report.contains("is given twice"),
            "{config}\n{report}"
        );
    }
    for config in [
        "N = 1 N = 1",
        "N = {a, b} N = {b, a}",
        "N = 9 N <- Big",
        "N <- Big N <- Nine",
        "Op(1) = 1 Op(2) = 2 Op(1) = 1",
        "Op <- One Op <- One",
        "Big = 1 Big = [M] 1",
        "CHECK_DEADLOCK FALSE CHECK_DEADLOCK FALSE",
    ] {
        assert_eq!(report(root, config), "", "{config}");
    }
}
