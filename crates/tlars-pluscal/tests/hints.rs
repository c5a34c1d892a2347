//! Habits from TLA+ and from programming languages draw a hint that names the slip.

mod common;

use common::translate;

fn module(algorithm: &str) -> String {
    format!("---- MODULE M ----\n(* --algorithm A {algorithm} *)\n====\n")
}

/// Puts each text for the `$` of `frame`, and checks what is underlined and a part of the hint.
#[track_caller]
fn check(frame: &str, cases: &[(&str, &str, &str)]) {
    for &(text, place, hint) in cases {
        let module = module(&frame.replace('$', text));
        let error = translate(&module).expect_err(text).remove(0);
        assert_eq!(&module[common::place(&error)], place, "{text}");
        assert!(error.help.as_ref().unwrap().contains(hint), "{text}: {error:?}");
    }
}

#[test]
fn slips_between_begin_and_end_are_named() {
    check(
        "variables n, f; begin a: $ end algorithm",
        &[
            ("n' = 1;", "'", "`n := ...`"),
            ("f[n].a++;", "++", "`f[n].a := f[n].a + 1`"),
            ("n -= 2;", "-", "`n := n - ...`"),
            (r"n \in S;", r"\in", "`with"),
            ("f(1) := 2;", ":=", "`f[i] := value`"),
            ("n := 7\n f[1] := 2;", "7", "before the next"),
            ("n := 7\n b: f := 2;", "7", "before the next"),
            ("await p\n Send(1);", "p", "`Send` on the next line"),
            ("skip\n End: skip;", "End", "`;` missing"),
            (r"n := 1 /\ f := 2;", ":=", "`||`"),
            ("await p or q;", "or", r"`\/`"),
            ("await n := 1;", ":=", "a comparison"),
            ("n := if p then 1 else 2;", "if", "`IF condition"),
            ("n := [f EXCEPT ![1] := 2];", ":=", "![i] = value"),
            ("IF p THEN skip; END IF;", "p", "write `if`"),
            ("if p then skip; elif q then skip; end if;", "q", "`elsif`"),
            ("if p then skip; else if q then skip; end if;", "algorithm", "`elsif` does not"),
            ("if p then skip; endif;", ";", "`end if`"),
            ("if p: n := 1; end if;", ":=", "`if condition then"),
            (r"with i \in S n := i; end with;", ":=", "`do`"),
            ("with i in S do skip; end with;", "in", r"`\in`"),
            ("while (p) { n := 1 }", ":=", "no braces"),
            (r"for i \in S do skip; end for;", "i", "`while`"),
            ("break;", ";", "`goto`"),
            ("UNCHANGED n;", "n", "keeps its value"),
            ("skip; // done\n", "//", r"`\*"),
            ("skip; b:", "end", "`skip`"),
        ],
    );
}

#[test]
fn slips_between_braces_are_named() {
    check(
        "{ variables n, f; { a: $ } }",
        &[
            ("if (p || q) skip", "||", r"`\/`"),
            ("if (n := 1) skip", ":=", "a comparison"),
            ("if p { skip }", "p", "parentheses"),
            ("if (p) then skip", "then", "uses braces"),
            ("if (p) { skip } elsif (q) { skip }", "elsif", "`else if"),
            ("for (i = 0; i < 3; i++) skip", ";", "`while`"),
            ("int k = 0", "k", "no type"),
            ("return 1", "1", "returns no value"),
            ("n := call P()", "call", "returns no value"),
        ],
    );
}

#[test]
fn slips_in_declarations_are_named() {
    check(
        "$ begin a: skip; end algorithm",
        &[
            ("variables n = 7\n m = 0;", "7", "`m` on the next line"),
            ("variables n = 0; Safe == n > 0", "Safe", "`define` block"),
            ("variables n = 0; b: skip;", ":", "`begin`"),
            ("define A == 1; end define;", ";", "no `;`"),
            ("process P", "begin", "needs an identity"),
        ],
    );
}

#[test]
fn an_expression_may_go_on_over_several_lines() {
    for value in [
        "IF p\n THEN a\n ELSE\n b",
        "LET a == 1\n b == 2 IN a",
        "CASE p -> 1 []\n q -> 2",
        "DOMAIN\n f",
        "a +\n b",
    ] {
        translate(&module(&format!("{{ variable n = {value}; {{ a: n := {value} }} }}"))).unwrap();
    }
}
