use tlars_syntax::{Sources, find_embedded_config, find_modules, parse_module};

use crate::{outline, parse_units};

#[test]
fn every_kind_of_unit_is_kept_in_order() {
    let module = parse_units(
        r"EXTENDS Naturals, Clock
        CONSTANTS Size, Hash(_, _), _ ++ _
        VARIABLE queue
        ------------
        Twice(F(_), n) == F(F(n))
        a \prec b == a < b
        -. a == 0
        r^+ == r
        LOCAL fib[n \in Nat] == n
        LOCAL INSTANCE Bags
        Cell(i) == INSTANCE Register WITH value <- queue[i], \o <- +
        ASSUME Positive == Size > 0
        AXIOM TRUE
        ---- MODULE Inner ----
        ====
        USE Positive DEF Twice
        LEMMA Step == ASSUME NEW n \in Nat, NEW ACTION A, ASSUME n PROVE A PROVE n >= 0",
    );
    let units: Vec<_> = module.unwrap().tree.units.iter().map(outline::unit).collect();
    insta::assert_snapshot!(units.join("\n"));
}

#[test]
fn proofs_are_parsed_and_dropped() {
    let module = parse_units(
        r"THEOREM Safe == p
        <1>1. CASE q
          <2> DEFINE r == 1
          <2>a. PICK n \in S : n > r
            BY ONLY <1>1, Z3T(5) DEF p, ++
          <2> QED OBVIOUS
        <1> SUFFICES ASSUME NEW k PROVE k
          PROOF <*> TAKE m \in S
                <*> QED OMITTED
        <1>2. QED BY <1>1
        After == 1",
    );
    assert_eq!(outline::module(&module.unwrap().tree), "(module M (theorem Safe p) (def After 1))");
}

#[test]
fn proof_steps_must_nest_and_conclude() {
    for (steps, problem) in [
        ("<1> p", "no QED"),
        ("<1> p <2> q <1> QED", "not at the level"),
        ("<1> QED <1> QED", "after the QED"),
        ("<1> p OBVIOUS <2> QED <1> QED", "not at the level"),
        ("<1> a = b = c <1> QED", "needs parentheses"),
    ] {
        let error = parse_units(&format!("THEOREM p {steps}")).unwrap_err();
        assert!(error.message.contains(problem), "{steps}: {error}");
    }
}

#[test]
fn words_come_in_textual_order_with_proofs_and_without_comments() {
    let module = parse_units("z == WF_y(\"s\\\"\") + z (* hidden *)\nTHEOREM 7 BY x").unwrap().tree;
    let words = &module.words[3..module.words.len() - 1];
    assert_eq!(words.join(" "), "z == WF_ y ( ) + THEOREM 7 BY x");
    assert_eq!(module.strings, ["s\"".into()]);
}

#[test]
fn a_broken_module_does_not_spoil_its_neighbours() {
    let mut sources = Sources::default();
    let file = sources.add(
        "notes.md",
        "Begin with `---- MODULE Name ----` (* it's \"easy.\n\
         ---- MODULE Good ----\n(* ==== *) s == \"====\"\n====\nNow a draft:\n\
         ---- MODULE Bad ----\nx ==\n====\n",
    );
    let found = find_modules(&sources, file).unwrap();
    let verdicts: Vec<_> = found
        .iter()
        .map(|text| (text.name.as_str(), parse_module(&sources, text).is_ok()))
        .collect();
    assert_eq!(verdicts, [("Good", true), ("Bad", false)]);
}

#[test]
fn an_embedded_configuration_is_found_by_name() {
    let mut sources = Sources::default();
    let text = "---- CONFIG AB ----\nINIT X\n====\n------ CONFIG A ------\nINIT Y\n====\n";
    let file = sources.add("A.tla", text);
    let find = |name| find_embedded_config(&sources, file, name).map(|span| sources.text(span));
    assert_eq!((find("A"), find("B")), (Some("\nINIT Y\n"), None));
}
