//! Inputs that would overflow the stack, or never finish, if a pass were careless.

use tlars_model::Level;

use crate::support::*;

#[test]
fn a_long_chain_of_definitions_keeps_its_level() {
    let chain: String = (1..=2_000).map(|n| format!("D{n} == D{}\n", n - 1)).collect();
    let model = resolve(&format!("VARIABLE v  D0 == v'\n{chain}")).model();
    assert_eq!(definition(&model.spec, "D2000").level, Level::Action);
}

#[test]
fn a_level_climbs_a_long_chain_of_replacements() {
    let links = || 1..=1_000;
    let text: String = links().map(|n| format!("Hook{n} == 0  D{n} == {{Hook{n}}}\n")).collect();
    let config: String = links().map(|n| format!("Hook{n} <- D{}\n", n + 1)).collect();
    let root = module("M", &format!("VARIABLE v\n{text}D1001 == v"));
    let model =
        resolve_files(&[("M.tla", &root), ("M.cfg", &format!("CONSTANT {config}"))]).model();
    assert_eq!(definition(&model.spec, "D1").level, Level::State);
}

#[test]
fn a_deep_expression_is_resolved_cloned_and_dropped() {
    let model =
        resolve(&format!("EXTENDS Naturals  VARIABLE v  Sum == v{}", "+1".repeat(10_000))).model();
    assert_eq!(definition(&model.clone().spec, "Sum").level, Level::State);
}

#[test]
fn nested_shared_bounds_do_not_multiply() {
    let nest = |inner: String, n| format!("{{a{n} : a{n}, b{n} \\in {inner}}}");
    let model =
        resolve(&format!("VARIABLE v  A == {}", (0..60).fold("v".to_owned(), nest))).model();
    assert_eq!(definition(&model.spec, "A").level, Level::State);
}

#[test]
fn selections_from_selections_do_not_multiply() {
    let chain: String = (1..=60).map(|n| format!("D{n} == <<D{0}!:, D{0}!: >>\n", n - 1)).collect();
    let model = resolve(&format!("D0 == 0\n{chain}")).model();
    assert_eq!(model.spec.definitions.len(), 61 + 2 * 60);
}
