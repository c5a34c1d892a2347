//! Habits from other languages draw a hint that names the slip.

use tlars_syntax::Sources;

use crate::{in_module, read_module};

/// Checks units, the text that their error underlines, and a part of its hint.
#[track_caller]
fn check(cases: &[(&str, &str, &str)]) {
    for &(units, place, hint) in cases {
        let mut sources = Sources::default();
        let error = read_module(&mut sources, in_module(units).as_bytes()).unwrap_err();
        assert_eq!(sources.text(error.span().unwrap()), place, "{units}");
        assert!(error.help.as_ref().is_some_and(|it| it.contains(hint)), "{units}: {error:?}");
    }
}

#[test]
fn a_foreign_word_is_underlined_however_late_the_grammar_fails() {
    check(&[
        ("A == not a = b + 1", "not", "`~` is not"),
        ("A == a > 0 OR b > 0", "OR", r"`\/` is or"),
        ("A == a in S", "in", r"`\in`"),
        ("A == LET b == a in S IN b", "in", r"`\in`"),
        ("A == LET b == 1 in b", "in", "`IN`"),
        ("A == a not in S", "not", r"`x \notin S`"),
        ("A == a /in S", "/in", r"`\in`"),
        (r"A == \e i \in S : p", r"\e", r"`\E`"),
        ("A == a mod 2", "mod", "`a % b`"),
        ("A == a <> b", "<>", "`#`"),
        ("A == if (p) 1 else 2", "if", "`IF condition THEN a ELSE b`"),
        ("A == IF p THEN 1 ELSIF q THEN 2 ELSE 3", "ELSIF", "`ELSE IF`"),
        ("A == {2 * i for i in S}", "for", r"`{e : x \in S}`"),
        (r"A == forall i \in S : p", "forall", r"`\A x"),
        ("A == await p", "await", "conjunct"),
        ("A == unchanged a", "unchanged", "`UNCHANGED`"),
        ("import Naturals", "import", "`EXTENDS Name`"),
    ]);
}

#[test]
fn a_name_that_is_spelt_like_a_foreign_word_is_left_alone() {
    check(&[
        ("VARIABLES start end\nA == 1", "A", "a `,`"),
        ("VARIABLES a, u\nA == a' = 1\n     u' = 2", "u", r"put `/\` before each"),
        ("A == IF p THEN 1\nB == 2", "B", "every IF needs an ELSE"),
        ("A == a # b and p", "and", r"`/\` is and"),
    ]);
}

#[test]
fn foreign_comments_and_a_bare_algorithm_are_recognised() {
    check(&[
        ("A == 1 // the first one", "//", r"`\* to the end"),
        ("A == 1\n# the second\nB == 2", "#", r"`\* to the end"),
        ("A == 1  -- first one\nB == 2", "--", r"`\* to the end"),
        ("--algorithm A { { skip } }", "--algorithm", "`(*`"),
        ("N == 1\n--fair algorithm A { { skip } }", "--fair algorithm", "`(*`"),
    ]);
}

#[test]
fn foreign_symbols_get_their_equivalent() {
    check(&[
        ("A == a' == 1", "==", "a single `=`"),
        ("A == a +\nB(n) == 1", "==", "the one before it is unfinished"),
        ("A == LET b == 1 +\n  c(n) == 2 IN b", "==", "if a definition starts here"),
        ("A == a++\nB == 1", "==", "`x' = x + 1`"),
        ("A == a -= 1", "=", "`x' = x - 1`"),
        ("A == a = []\nB == 1", "==", "`<<>>`"),
        ("A == a = <1, 2>", "<", "`<<a, b>>`"),
        ("A == p ? 1 : 2", "?", "`IF condition"),
        ("A == p -> q", "->", "`=>`"),
        ("A == p <-> q", "<-", "`<=>`"),
        ("A == a ~= b", "=", "`#`"),
        ("A == |S| = 1", "|", "Cardinality"),
        ("A == a IN S", "IN", r"`\in`"),
        ("A == s.append(1)", "(", "Append(s, item)"),
        ("A == UNCHANGED a, b", ",", "`UNCHANGED <<x, y>>`"),
        ("A == p, q", ",", r"`/\`"),
        ("A == 0 < a <= 3", "<=", r"`a < b /\ b <= c`"),
        ("A == a = 1 && b + 1 = 2", "=", r"`/\` is and"),
        (r"A == {i \in S | i > 1}", ">", "`:` is such that"),
        ("A == a := b > 1", ">", "`x' = (...)`"),
        ("VARIABLE n = 0", "=", "`Init == n = ...`"),
        ("CONSTANT N == 3", "==", "`CONSTANT N = ...` in the .cfg"),
        ("VARIABLE n : Nat", ":", "no type"),
    ]);
}

#[test]
fn the_hint_for_a_bracket_follows_its_contents() {
    check(&[
        ("A == [3, 4]", "]", "`<<3, 4>>`"),
        ("A == [a = 1]", "]", "a record"),
        ("A == [a -> 1, b -> 2]", ",", "a record"),
        ("A == [a |-> 1, b : 2]", ":", "a record"),
        ("A == {a: 1, b: 2}", ":", "a record"),
        (r#"A == {"a": 1}"#, "1", "a record"),
        (r"A == [i \in S : 0]", ":", "a function"),
        (r"A == {i \in S |-> 0}", "|->", "a function"),
        ("A == [1..3 |-> 0]", "1..3", "a function"),
        (r"A == [i \in S, j \in S -> 0]", r"i \in S, j \in S", "|-> e]"),
        (r"A == {i : i \in S : p}", ":", "nest two"),
        ("A == s[1:2]", ":", "SubSeq"),
        ("A == [][Step]", "]", "`[][Step]_vars`"),
        ("A == [f EXCEPT [1] = 2]", "[", "![key]"),
        ("A == [f EXCEPT ![1] := 2]", ":=", "![key] = value"),
        ("A == f EXCEPT ![1] = 2", "EXCEPT", "brackets of its own"),
    ]);
}

#[test]
fn an_unfinished_construct_shows_its_form() {
    check(&[
        ("A == IF p THEN a' = 1\nB == 2", "B", "`ELSE UNCHANGED"),
        ("A == IF p : 1 ELSE 2", ":", "`IF condition THEN"),
        ("A == LET a == 1, b == 2 IN a", ",", "no commas"),
        ("A == \\E i \\in S\n  /\\ p\nB == 2", "B", "a `:` comes between"),
        ("A == CASE a = 1 -> 2\n  a = 2 -> 3", "a", "[] q -> b"),
        ("A == CASE p : 1", ":", "`CASE p -> a"),
        ("A == CASE p -> 1 [] ELSE -> 2", "ELSE", "OTHER"),
    ]);
}
