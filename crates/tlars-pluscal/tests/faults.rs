//! Faulty algorithms get a diagnostic at the right place, and nothing makes the translator fall.

mod common;

use std::fmt::Write;

use common::{origin, place, translate};

/// Named algorithms, each following `--algorithm A` on line 2 of a module.
const FAULTS: &[(&str, &str)] = &[
    ("first label", "{ process (P = 1) {\n skip } }"),
    ("label on a loop", "{ { a: skip;\n while (TRUE) skip } }"),
    ("labels after jumps", "{ { a: goto a;\n skip;\n if (p) goto a;\n print 1 } }"),
    ("two assignments", "{ variable x; { a: if (p) x[1] := 1;\n x[2] := 2 } }"),
    ("two assignments by a macro", "{ variable x; macro M() { x := 1 }\n { a: M();\n M() } }"),
    ("two assignments in a with", "{ variable x; { with (i \\in S) { x := 1;\n x := 2 } } }"),
    ("two assignments at once", "{ variable x; { x[1] := 1 ||\n x := 2 } }"),
    ("assignment before return", "{ procedure P(n) { a: n := 1;\n return } { b: skip } }"),
    ("label in a with", "{ { a: with (i \\in S) {\n b: skip } } }"),
    ("loop in a with", "{ { with (i \\in S)\n while (i) skip } }"),
    ("label in a macro", "{ macro M() {\n a: skip } { M() } }"),
    ("reserved label", "{ {\n Done: skip } }"),
    ("label twice", "{ { a: skip;\n a: skip } }"),
    ("unknown label", "{ process (P = 1) { a: skip }\n process (Q = 2) { b: goto a } }"),
    ("unknown macro", "{ macro Send() { skip }\n { a: Sned() } }"),
    ("procedure without call", "{ procedure P() { p: return }\n { a: P() } }"),
    ("recursive macro", "{ macro M() {\n M() } { M() } }"),
    ("macro arguments", "{ macro M(a) { skip }\n { M(1, 2) } }"),
    ("macro assigns to a value", "{ macro M(a) { a := 1 }\n { M(x + 1) } }"),
    ("unknown procedure", "{ {\n call P() } }"),
    ("procedure arguments", "{ procedure P(a, b) { return }\n { call P(1) } }"),
    ("return in a process", "{ process (P = 1) {\n a: return } }"),
    ("undeclared variable", "{ {\n x := 1 } }"),
    ("assignment to pc", "{ {\n pc := \"a\" } }"),
    ("local hides a global", "{ variable x; process (P = 1)\n variable x; { a: skip } }"),
    ("with hides a variable", "{ variable x; {\n with (x \\in S) skip } }"),
    ("missing semicolon", "{ variables x, y; { x := 1\n y := 2 } }"),
    ("equals for assignment", "{ variable x; {\n x = 1 } }"),
    ("unclosed bracket", "{ variable x; {\n x := (1 + 2; } }"),
    ("unclosed string", "{ {\n print \"oops } }"),
    ("wrong end", "begin if p then skip;\n end while; end algorithm"),
    ("missing then", "begin if p\n skip; end if; end algorithm"),
    ("missing end", "begin skip;\n"),
    ("sections out of order", "{ macro M() { skip }\n variable x; { skip } }"),
    ("unknown option", "{ { skip } }\n PlusCal options (fast)"),
    ("lone marker", "{ { skip } } *)\n\\* BEGIN TRANSLATION\n(*"),
];

fn module(algorithm: &str) -> String {
    format!("---- MODULE M ----\n(* --algorithm A {algorithm} *)\n====\n")
}

fn first_message(algorithm: &str) -> String {
    translate(&module(algorithm)).unwrap_err().remove(0).message
}

#[test]
fn faults_are_reported_at_their_lines() {
    let mut report = String::new();
    for (name, algorithm) in FAULTS {
        let module = module(algorithm);
        writeln!(report, "{name}").unwrap();
        for error in translate(&module).expect_err(name) {
            let line = module[..place(&error).start].matches('\n').count() + 1;
            let (text, hint) = (&module[place(&error)], error.help.as_ref().unwrap());
            writeln!(report, "  line {line} at `{text}`: {error}\n    hint: {hint}").unwrap();
        }
    }
    insta::assert_snapshot!(report);
}

#[test]
fn deep_nesting_is_translated_up_to_a_limit_and_refused_beyond_it() {
    let nested = |depth: usize| {
        let wrap = |open: &str, inner: &str, close: &str| {
            [&open.repeat(depth), inner, &close.repeat(depth)].concat()
        };
        [
            format!("{{ {{ print {} }} }}", wrap("(", "1", ")")),
            format!("{{ {{ {} }} }}", wrap("{", "skip", "}")),
            format!("{{ {{ {} }} }}", wrap("if (p) ", "skip", "")),
            format!(
                "begin if p then skip {} end if end algorithm",
                wrap("elsif p then skip ", "", "")
            ),
            format!("begin {} end algorithm", wrap("with i = 1 do ", "skip", " end with")),
        ]
    };
    for algorithm in nested(190) {
        assert!(translate(&module(&algorithm)).is_ok(), "{algorithm}");
    }
    for algorithm in nested(5000) {
        assert_eq!(
            first_message(&algorithm),
            "statements and brackets are nested more than 200 deep"
        );
    }
}

#[test]
fn macros_that_grow_at_every_level_are_stopped() {
    let chain = |body: &str| {
        let level =
            |n: usize| format!("macro M{}(a) {{ {} }}\n", n + 1, body.replace('#', &n.to_string()));
        let levels: String = (0..300).map(level).collect();
        first_message(&format!("{{ macro M0(a) {{ print a }} {levels} {{ M300(1) }} }}"))
    };
    assert!(chain("M#(a); M#(a)").contains("too much text"));
    assert!(chain("M#(a +\n a)").contains("too much text"));
    assert!(chain("either M#(a)").contains("nested more than"));
}

#[test]
fn mutated_modules_give_a_translation_or_errors_inside_the_text() {
    const SEEDS: [&str; 4] = [
        include_str!("algorithms/Branches.tla"),
        include_str!("algorithms/Macros.tla"),
        include_str!("algorithms/Processes.tla"),
        include_str!("algorithms/Recursion.tla"),
    ];
    const EXTRAS: [&str; 8] = [
        "(*",
        "*)",
        "\"",
        "\\",
        "é∧",
        "\n\\* BEGIN TRANSLATION\n",
        "\n\\* END TRANSLATION\n",
        "\t",
    ];
    let mut random = fastrand::Rng::with_seed(7);
    let mut translated = 0;
    for round in 0..400 {
        let seed = SEEDS[round % SEEDS.len()];
        let mut pieces: Vec<_> = seed.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for _ in 0..random.usize(1..3) {
            let (at, other) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
            match random.u8(..4) {
                0 => _ = pieces.remove(at),
                1 => pieces.swap(at, other),
                2 => pieces.insert(at, pieces[other]),
                _ => pieces.insert(at, EXTRAS[other % EXTRAS.len()]),
            }
        }
        let module = pieces.concat();
        match translate(&module) {
            Ok(None) => {}
            Ok(Some(translation)) => {
                translated += 1;
                let start =
                    translation.replaces.range().start + random.usize(..translation.text.len());
                assert!(module.get(origin(&module, start..start + 1)).is_some(), "{module}");
            }
            Err(errors) => {
                assert!(errors.iter().all(|error| module.get(place(error)).is_some()), "{module}");
            }
        }
    }
    assert!(translated > 50, "only {translated} mutants reached the generator");
}
