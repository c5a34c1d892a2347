//! What an evaluation error says: the expression, its values, and the definitions that led there.

use std::fmt::Write;

use tlars_check::Conclusion;
use tlars_eval::{Cause, Settings};

use crate::run::Loaded;

#[test]
fn errors_show_the_expression_the_values_and_the_way_there() {
    let mut report = String::new();
    for next in [
        r"\E i \in 1..3 : x' = Outer(i)",
        r"\E i \in {x + 5} : x' = Outer(i)",
        r"x' = [count |-> x].cuont",
        r#"x # "none" /\ x' = x"#,
        r"x' > 0 /\ x' = 1",
        r"x' \in Nat",
        r"x' = CHOOSE n \in 1..3 : n < x",
        r"x' = Down(2)",
        r"x' = 7 \div x",
        r#"Assert(x > 0, <<"too small", x>>) /\ x' = x"#,
    ] {
        writeln!(report, "Next == {next}\n{}", error_in(next)).unwrap();
    }
    insta::assert_snapshot!("evaluation_errors", report);
}

fn error_in(next: &str) -> String {
    let body = format!(
        "VARIABLE x\nInner(i) == <<x, x>>[i]\nOuter(i) == Inner(i) + 1\nRECURSIVE Down(_)\n\
         Down(n) == IF n = 0 THEN x + {{}} ELSE Down(n - 1)\nInit == x = 0\nNext == {next}"
    );
    let loaded = Loaded::new(&body, "INIT Init NEXT Next");
    let (_, outcome) = loaded.search(&Settings::default()).unwrap();
    let Conclusion::Fault { fault, .. } = outcome.conclusion else {
        panic!("{next} does not fail")
    };
    let Cause::Evaluation { error, .. } = fault.cause else { panic!("{fault:?}") };
    let sources = loaded.loader.sources();
    let diagnostic = error.diagnostic(sources);
    let span = diagnostic.span().expect("an error has a place");
    let (line, text) = (sources.start(span).line, sources.text(span));
    let mut shown = format!("  error: {}\n  at line {line}: {text}\n", diagnostic.message);
    for help in diagnostic.help.iter().flat_map(|help| help.lines()) {
        writeln!(shown, "  help: {help}").unwrap();
    }
    shown
}
