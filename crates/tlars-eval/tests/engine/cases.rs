//! Small models with known answers, in `cases/`.
//!
//! A case is a line `# what it shows`, the body of a module, perhaps a line `config: ...`, and a
//! line `expect: ...`. `INIT Init NEXT Next` is understood if the module defines `Next` and the
//! configuration names no specification. An expectation that ends in `...` is a prefix.

use tlars_eval::Settings;

use crate::run::Loaded;

macro_rules! case_files {
    ($($test:ident: $file:literal),* $(,)?) => {
        $(#[test]
        fn $test() {
            assert_cases_hold(include_str!(concat!("cases/", $file, ".txt")));
        })*
    };
}

case_files! {
    successors_are_counted_as_in_tlc: "successors",
    expressions_have_their_values_or_fail: "values",
    definitions_and_instances_mean_their_expansion: "definitions",
    recursive_operators_get_their_arguments_by_name: "recursion",
    enabled_is_taken_before_an_instance_substitutes: "instances",
    the_configuration_is_obeyed: "configuration",
    temporal_formulas_get_their_verdicts: "temporal",
}

fn assert_cases_hold(file: &str) {
    let file = format!("\n{file}");
    let cases: Vec<_> = file.split("\n# ").skip(1).collect();
    let failures: Vec<_> = cases.iter().filter_map(|case| failure(case)).collect();
    assert!(!cases.is_empty() && failures.is_empty(), "\n{}", failures.join("\n"));
}

fn failure(case: &str) -> Option<String> {
    let (name, rest) = case.split_once('\n').expect("a case has a body");
    let (rest, expected) = rest.trim_end().split_once("\nexpect: ").expect("a case expects");
    let (body, config) = rest.split_once("\nconfig: ").unwrap_or((rest, ""));
    let is_understood = body.contains("\nNext ==") && !config.contains("SPECIFICATION");
    let behavior = if is_understood { "INIT Init NEXT Next" } else { "" };
    let found = Loaded::new(body, &format!("{behavior} {config}")).summary(&Settings::default());
    let is_met =
        expected.strip_suffix("...").map_or(found == expected, |start| found.starts_with(start));
    (!is_met).then(|| format!("{name}\n  expected {expected}\n  found    {found}"))
}
