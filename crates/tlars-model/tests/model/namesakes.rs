//! A user's modules that are named like built-in ones, or like each other.

use tlars_model::{Body, Model, Overrides, Request};
use tlars_syntax::{Doubt, Namesakes};

use crate::support::*;

const RANGE: &str = r"Range(g) == {g[k] : k \in DOMAIN g}";
const TO_BAG: &str = r"EXTENDS FiniteSets, Functions
ToBag(q) == [e \in Range(q) |-> Cardinality({k \in DOMAIN q : q[k] = e})]";

fn load_with(root: &str, config: &str, own: &[(&str, &str)]) -> Loaded {
    let modules = own.iter().copied().chain([("M", root)]);
    let files: Vec<_> =
        modules.map(|(name, body)| (format!("{name}.tla"), module(name, body))).collect();
    let files: Vec<_> =
        files.iter().map(|(path, text)| (&**path, &**text)).chain([("M.cfg", config)]).collect();
    load_files(&files, Overrides::default())
}

/// What the definition `A` of the root applies.
fn callee_with(root: &str, own: &[(&str, &str)]) -> String {
    let Model { spec, .. } = load_with(root, "", own).model();
    show_definition(&spec, callee(&spec, "A"))
}

#[test]
fn a_definition_that_is_not_the_published_one_keeps_its_text() {
    for (name, operator) in [
        ("Functions", "Range"),
        ("FiniteSets", "Cardinality"),
        ("Sequences", "Len"),
        ("Bags", "BagCardinality"),
        ("TLC", "Permutations"),
        ("Apalache", "Gen"),
    ] {
        let (root, own) =
            (format!("EXTENDS {name}  A == {operator}(1)"), format!("{operator}(s) == 7"));
        assert_eq!(callee_with(&root, &[(name, &own)]), "(s) 7");
    }
}

#[test]
fn a_published_definition_runs_natively_whatever_its_bound_names() {
    let own = [("Functions", RANGE), ("SequencesExt", TO_BAG)];
    assert_eq!(callee_with("EXTENDS Functions  A == Range(1)", &own), "native");
    assert_eq!(callee_with("EXTENDS SequencesExt  A == ToBag(1)", &own), "native");
    assert_eq!(callee_with("EXTENDS SequencesExt  A == ToBag(1)", &own[1..]), "native");
}

#[test]
fn an_edited_or_replaced_helper_makes_another_definition() {
    let root = "EXTENDS SequencesExt  A == ToBag(1)  None(f) == {}";
    let edited = [("Functions", "Range(g) == DOMAIN g"), ("SequencesExt", TO_BAG)];
    assert_ne!(callee_with(root, &edited), "native");
    let replaced = load_with(root, "CONSTANT Range <- None", &[("SequencesExt", TO_BAG)]).model();
    assert!(matches!(callee(&replaced.spec, "A").body, Body::Expr(_)));

    let with_start = |start| {
        let own = format!(
            r"EXTENDS Naturals
f[m \in Nat] == IF m = 0 THEN {start} ELSE m * f[m - 1]
choose(a, b) == f[a] \div (f[b] * f[a - b])"
        );
        callee_with("EXTENDS Combinatorics  A == choose(4, 2)", &[("Combinatorics", &own)])
    };
    assert_eq!(with_start(1), "native");
    assert_ne!(with_start(2), "native");
}

#[test]
fn the_users_module_wins_over_what_a_built_in_one_passes_on() {
    let own = [("Functions", "Range(s) == 7"), ("Sequences", "Len(s) == 7")];
    for imports in [
        "EXTENDS SequencesExt",
        "EXTENDS SequencesExt, Sequences, Functions",
        "INSTANCE SequencesExt",
    ] {
        for operator in ["Range", "Len"] {
            assert_eq!(callee_with(&format!("{imports}  A == {operator}(1)"), &own), "(s) 7");
        }
    }
    let own = [("Functions", "EXTENDS SequencesExt  Mine == 7")];
    assert_eq!(callee_with("EXTENDS Functions  A == Mine", &own), "() 7");
}

#[test]
fn a_placeholder_runs_natively_if_it_is_known_and_else_is_doubted_where_it_is_used() {
    let doubts = |root, own| {
        let warnings = load_with(root, "", &[("CSV", own)]).loader.take_warnings();
        warnings.iter().map(|it| it.doubt_kind()).collect::<Vec<_>>()
    };
    let (known, unknown) = ("CSVRead(a, b, c) == TRUE", "CSVRead(a, b, c) == <<>>");
    let root = "EXTENDS CSV  A == CSVRead(1, 2, 3)  ASSUME A = <<>>";
    assert_eq!(callee_with(root, &[("CSV", known)]), "native");
    assert_eq!(doubts(root, unknown), [Some(Doubt::Override)]);
    assert_eq!(doubts("EXTENDS CSV  A == CSVRead(1, 2, 3)", unknown), []);
    let own = [("TLCExt", "CounterExample == TRUE")];
    assert!(callee_with("EXTENDS TLCExt  A == CounterExample", &own).starts_with("() Record"));
}

#[test]
fn the_working_folder_is_searched_for_a_relative_path() {
    let value = |spec: &str, namesakes, others: &[(&str, &str)]| {
        let others =
            others.iter().map(|&(path, value)| (path, module("H", &format!("V == {value}"))));
        let files: Vec<_> = others.chain([(spec, module("M", "EXTENDS H"))]).collect();
        let files: Vec<_> = files.iter().map(|(path, text)| (*path, &**text)).collect();
        let request = Request { spec: spec.into(), namesakes, ..Request::default() };
        let model = loader(&files).load_partial_model(Some(&request));
        model.map_or_else(|failure| failure.to_string(), |it| show(&it.spec, body(&it.spec, "V")))
    };
    let (agree, tlc) = (Namesakes::MustAgree, Namesakes::WorkingFolderWins);
    assert_eq!(value("in/M.tla", agree, &[("H.tla", "1")]), "1");
    assert_eq!(value("in/M.tla", agree, &[("H.tla", "1"), ("in/H.tla", "1")]), "1");
    for other in ["in/H.tla", "lib/H.tla"] {
        assert_eq!(value("in/M.tla", tlc, &[("H.tla", "1"), (other, "2")]), "1");
        let refusal = value("in/M.tla", agree, &[("H.tla", "1"), (other, "2")]);
        assert!(refusal.starts_with("there are two different modules `H`"), "{refusal}");
    }
    #[cfg(unix)]
    for namesakes in [agree, tlc] {
        assert_eq!(value("/in/M.tla", namesakes, &[("H.tla", "1"), ("/in/H.tla", "2")]), "2");
    }
}
