use tlars_syntax::{
    Sources,
    ast::Name,
    config::{Binding, Config, Symmetry},
};

use crate::{outline::expr as show, read_config};

fn parse(text: &str) -> Config {
    read_config(&mut Sources::default(), text.as_bytes()).unwrap()
}

#[test]
fn lists_repeat_and_end_at_the_next_keyword() {
    let config = parse(
        "INVARIANTS A (* (* B *) *) I!C PROPERTY INIT Start \\* D\n INVARIANT INITIAL
         PROPERTIES P CONSTRAINT Small ACTION_CONSTRAINTS Slow POSTCONDITION Done _POSSIBLE Win
         NEXT Step VIEW Seen ALIAS Shown CHECK_DEADLOCK FALSE",
    );
    let join = |names: &Vec<Name>| names.iter().map(Name::as_str).collect::<Vec<_>>().join(" ");
    let lists = [
        &config.invariants,
        &config.properties,
        &config.constraints,
        &config.action_constraints,
        &config.postconditions,
        &config.possible,
    ];
    assert_eq!(lists.map(join), ["A I!C INITIAL", "P", "Small", "Slow", "Done", "Win"]);
    let singles = [config.init, config.next, config.view, config.alias];
    assert_eq!(singles.map(|name| name.unwrap().to_string()), ["Start", "Step", "Seen", "Shown"]);
    assert!(matches!(config.check_deadlock[..], [(false, _)]));
}

#[test]
fn constants_take_values_and_replacements() {
    let config = parse(
        r#"CONSTANTS Low = -3  Ids = -1..2  Nodes = {n1, {}, 2b}  Path = <<"a\n", TRUE>>
           Start = [at |-> n1, hops |-> 0]  Cost(1, n1) = 5
           Nat <- [Clock] Ticks  None = [Store] None  \circ<-Join  I!Op <- J!Op"#,
    );
    let lines = config.constants.iter().map(|constant| {
        let arguments: Vec<_> = constant.arguments.iter().map(show).collect();
        let module = constant.module.as_ref().map_or("-", Name::as_str);
        let binding = match &constant.binding {
            Binding::Value(value) => format!("= {}", show(value)),
            Binding::Replacement(name) => format!("<- {name}"),
        };
        format!("{}({}) in {module} {binding}\n", constant.name, arguments.join(" "))
    });
    insta::assert_snapshot!(lines.collect::<String>());
}

#[test]
fn symmetry_may_be_a_union_of_permutations() {
    let config = parse(r"SYMMETRY Permutations(Nodes) \cup Swaps \union Permutations({a, b})");
    assert!(matches!(
        &config.symmetry[..],
        [Symmetry::PermutationsOf(nodes), Symmetry::Definition(swaps), Symmetry::PermutationsOfValue(_)]
            if nodes.as_str() == "Nodes" && swaps.as_str() == "Swaps"
    ));
}

#[test]
fn only_the_words_of_values_are_listed() {
    let config = parse(r#"INIT Start CONSTANT S = {z, "y", z} T <- U"#);
    assert_eq!(Vec::from_iter(config.words), ["z".into(), "y".into()]);
}

#[test]
fn fences_and_curly_quotes_are_repaired() {
    let config = parse("```cfg\r\nCONSTANT\u{A0}Name = “ann”\r\n```\r\n");
    assert_eq!(Vec::from_iter(config.words), ["ann".into()]);
}
