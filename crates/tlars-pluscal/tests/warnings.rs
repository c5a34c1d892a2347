//! What is warned about, and what is not. In each algorithm `$` stands before a warning's place.

mod common;

use common::{place, translation};

#[track_caller]
fn check_in(head: &str, algorithm: &str) {
    let marked = format!(
        "---- MODULE M ----\n{head}\n(* --algorithm A {{ variables x = 0, y = 0;\n{algorithm} }} *)\n\
         Later == LET hidden == 1 IN hidden\n====\n"
    );
    let module = marked.replace('$', "");
    let warnings = translation(&module).warnings;
    let mut found = module.clone();
    warnings.iter().rev().for_each(|warning| found.insert(place(warning).start, '$'));
    assert_eq!(found, marked, "{warnings:#?}");
}

#[track_caller]
fn check(algorithm: &str) {
    check_in("EXTENDS Naturals CONSTANTS S, F(_), N", algorithm);
}

#[test]
fn an_argument_is_captured_by_any_kind_of_binder() {
    for body in [
        "with (i \\in S) x := p",
        "with (i = 1, j = p) x := j",
        "await \\E h, i, j \\in S : p",
        "await \\A h \\in S, <<i, j>> \\in S : p",
        "x := CHOOSE i \\in S : p",
        "x := {i \\in S : p}",
        "x := {p : h \\in S, i \\in S}",
        "x := [i, j \\in S |-> p]",
        "x := LET i == 1 IN p",
        "x := LET G(i) == p IN G(1)",
        "x := LET g[i \\in S] == p IN g",
        "x := SelectSeq(y, LAMBDA i : p)",
    ] {
        check(&format!("macro M(p) {{ {body} }} {{ a: with (i \\in S) M(1 + $i) }}"));
    }
}

#[test]
fn an_argument_is_captured_through_other_macros_and_whatever_gives_it_meaning() {
    let inner = "macro In(p) { with (i \\in S) x := p }";
    check(&format!("{inner} macro Out(q) {{ In(q + 1) }} {{ a: with (i \\in S) Out($i) }}"));
    check(&format!("{inner} macro Out() {{ with (i \\in S) In($i) }} {{ a: Out(); b: Out() }}"));
    check("macro M(p) { with (Later \\in S, N \\in S) x := p } { a: M($Later + $N) }");
    check("macro M(p) { with (self \\in S) x := p } process (P = 1) { a: M($self) }");
}

#[test]
fn an_argument_outside_the_binder_is_not_captured() {
    for body in [
        "with (i \\in p) x := i",
        "with (i \\in S) y := i; x := p",
        "await \\A j \\in S : i \\in p",
        "x := [i |-> p, j |-> {i \\in p}]",
        "x := {\\E j \\in S : i \\in p}",
    ] {
        check(&format!("macro M(p) {{ {body} }} {{ a: with (i \\in S) M(i) }}"));
    }
    check("macro M(p) { with (i \\in S) x := p } { a: with (i \\in S) M([i |-> y.i]) }");
}

#[test]
fn a_parameter_captures_the_names_of_an_inner_macro() {
    check("macro In() { x := $y } macro Out(y) { In() } { a: Out(1); b: Out(2) }");
    check("macro In() { $y := 1 } macro Mid() { In() } macro Out(y) { Mid() } { a: Out(x) }");
    check("macro In() { x := $N } macro Mid(N) { In() } macro Out(N) { Mid(N) } { a: Out(1) }");
    check("macro In() { with ($i \\in S) x := i } macro Out(i) { In() } { a: Out(1) }");
    check("macro In() { await \\E $i \\in S : i } macro Out(i) { In() } { a: Out(x) }");
    check("macro In() { x := $i } macro Out(i) { In() } { a: with (i \\in S) Out(1) }");
    check("macro In(p) { with ($i \\in S) x := p } macro Out(i) { In(i) } { a: Out(1) }");
    check("macro M(i) { with ($i \\in S) x := i } { a: M(1) }");
    check_in("EXTENDS Other", "macro In() { x := $far } macro Out(far) { In() } { a: Out(1) }");
}

#[test]
fn a_capture_that_changes_no_meaning_is_silent() {
    check("macro In(y) { x := y } macro Out(y) { In(y) } { a: Out(1) }");
    check("macro In() { x := y } macro Out(y) { In() } { a: Out(y) }");
    check("macro In() { x := [y |-> x.y] } macro Out(y) { In() } { a: Out(1) }");
    check("macro In() { x := hidden } macro Out(hidden) { In() } { a: Out(1) }");
    check("macro Take(test) { with (m \\in S) await test } { a: Take(m > 1) }");
    check("macro All(v, test) { await \\A v \\in S : test } { a: All(i, i > 1) }");
    check("macro M() { x := i } { a: with (i \\in S) M() }");
}

const DEFINE: &str = "define { Big == x > 1  Both == y > 1 /\\ Big  Above(n) == n > 1 }";

#[test]
fn an_operator_reads_the_old_value_after_an_assignment() {
    for body in [
        "x := 2; assert $Big",
        "x := 2; await $Both",
        "x := 2; y := IF $Big THEN 1 ELSE 0",
        "if (y = 0) x := 2; if ($Big) skip",
        "either skip or with (i \\in S) x := i; print $Big",
        "x := 2; either { b: skip } or with (v = $Big) skip",
        "while (Big) { x := 2; await $Big }",
        "while (y = 0) { skip }; x := 2; await $Big",
    ] {
        check(&format!("{DEFINE} {{ a: {body} }}"));
    }
    check(&format!(
        "{DEFINE} macro Set(v) {{ v := 2 }} macro Test() {{ assert $Big }} \
         {{ a: Set(x); Test(); b: Set(x); Test() }}"
    ));
    check(&format!(
        "{DEFINE} procedure P(n) variable v = $Big; {{ p: return }} {{ a: x := 2; call P($Both) }}"
    ));
}

#[test]
fn every_form_of_definition_is_followed() {
    check(
        "define { RECURSIVE Even(_), Odd(_)  Even(n) == Odd(n)  Odd(n) == Even(x) \
                  f[i \\in S] == x  a ++ b == x  Local == LET l == 1 IN l + x  One == 1 } \
         { a: x := 2; print <<$Even(1), $f[1], 1 $++ 2, $Local, One>> }",
    );
}

#[test]
fn an_operator_that_reads_nothing_newly_assigned_is_silent() {
    for body in [
        "await Big; x := 2",
        "x := 2; b: await Big",
        "x := Big || y := Big",
        "y := 2; await Big",
        "x := 2; await Above(x)",
        "x := 2; await Big' /\\ (y = 0 /\\ Big)' /\\ y.Big",
        "if (y = 0) x := 2 else await Big",
        "while (y = 0) { x := 2 }; await Big",
        "x := 2; if (y = 0) { b: await Big }",
    ] {
        check(&format!("{DEFINE} {{ a: {body} }}"));
    }
    check("define { Grew == x' > x  Field == y.x } { a: x := 2; assert Grew /\\ Field }");
    check("define { G(Late) == Late  Late == x } { a: x := 2; assert G(1) }");
}

#[test]
fn parts_of_a_variable_are_told_apart_where_the_text_shows_it() {
    let define = "define { A == x[1].a  B == x[y][\"b\"]  Size == <<Len(x), DOMAIN x>> }";
    check(&format!("{define} {{ a: x[y].a := 1; print <<$A, B, Size>> }}"));
    check(&format!("{define} {{ a: x[2] := 1; print <<A, $B, Size>> }}"));
    check(&format!("{define} {{ a: x := 1; print <<$A, $B, $Size>> }}"));
}

#[test]
fn a_process_may_write_its_own_part_and_ask_about_another() {
    check(
        "define { Up(i) == x[i]  Any == \\E i \\in S : x[i] } \
         process (p \\in S) { a: x[self] := TRUE; print <<Up(1 - self), $Up(self), $Any>> }",
    );
}
