use tlars_syntax::{
    Diagnostic, Sources,
    ast::{Expr, ExprKind},
    parse_expression,
};

use crate::outline;

fn parse(sources: &mut Sources, text: &str) -> Result<Expr, Diagnostic> {
    let file = sources.add("expression", text);
    Ok(parse_expression(sources, sources.file_span(file))?.tree)
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let tree = parse(&mut Sources::default(), text).map(|tree| outline::expr(&tree));
        assert_eq!(tree.as_deref(), Ok(*expected), "{text}");
    }
}

#[test]
fn literals_are_decoded() {
    check(&[
        (r"<<\b101, \O17, \hFf, 007>>", "(tuple 5 15 255 7)"),
        ("<<2.50, 9223372036854775808>>", "(tuple #2.50 #9223372036854775808)"),
        (r#""tab\t \"q\" \\ (* kept""#, r#""tab\t \"q\" \\ (* kept""#),
        (r#""\*""#, r#""\\*""#),
        ("TRUE # FALSEHOOD", "(/= true FALSEHOOD)"),
        ("2nd + _x1", "(+ 2nd _x1)"),
    ]);
}

#[test]
fn operators_group_by_precedence() {
    check(&[
        ("a + b * c ^ d", "(+ a (* b (^ c d)))"),
        ("a - b - c + d", "(+ (- (- a b) c) d)"),
        (r"-a \div b + 1", r"(+ (-. (\div a b)) 1)"),
        (r"~ a = b /\ c => d", "(=> (and (~ (= a b)) c) d)"),
        (r"SUBSET a \cup DOMAIN f[1]", r"(\cup (SUBSET a) (DOMAIN (access f 1)))"),
        ("k :> 1 @@ g", "(@@ (:> k 1) g)"),
        ("n'.size..-1", r#"(.. (access (' n) "size") (-. 1))"#),
        ("[]<>p ~> q", "(~> ([] (<> p)) q)"),
    ]);
}

#[test]
fn overlapping_precedences_need_parentheses() {
    for text in
        [r"a /\ b \/ c", "a < b < c", "a => b => c", "a + b % c", r"a \cup b \cap c", "[]a = b"]
    {
        let error = parse(&mut Sources::default(), text).unwrap_err();
        assert!(error.message.ends_with("needs parentheses"), "{text}: {error}");
    }
}

#[test]
fn runs_of_junctions_and_products_are_flat_up_to_parentheses() {
    check(&[
        (r"a /\ b \land c", "(and a b c)"),
        (r"(a \/ b) \/ c", "(or (or a b) c)"),
        (r"A \X B \times C", "(product A B C)"),
        (r"(A \X B) \X C", "(product (product A B) C)"),
    ]);
}

#[test]
fn spellings_become_canonical() {
    check(&[
        ("∀ n ∈ ℕ : ¬ (n ≤ 1 ⇔ n ≠ 2)", "(ForAll (bind n in Nat) (~ (<=> (<= n 1) (/= n 2))))"),
        (r"(a \union b) (+) (c \circ d)", r"(\oplus (\cup a b) (\o c d))"),
        ("□[⟨p⟩ ∧ q]_v", "([] ([A]_v (and (tuple p) q) v))"),
    ]);
}

#[test]
fn bullets_group_by_column() {
    check(&[
        ("/\\ a => b\n/\\ \\/ c\n   \\/ d\n/\\ e", "(and-list (=> a b) (or-list c d) e)"),
        ("/\\ \\E x \\in S : p\n/\\ q", "(and-list (Exists (bind x in S) p) q)"),
        ("/\\ \\E x \\in S : p\n /\\ q", "(and-list (Exists (bind x in S) (and p q)))"),
        ("/\\ a\n/\\ b\n=> c", "(=> (and-list a b) c)"),
        ("\\/ IF p THEN a ELSE b\n\\/ c", "(or-list (if p a b) c)"),
        ("(*é*) ∧ a\n      ∧ b", "(and-list a b)"),
        (
            "CASE p -> /\\ CASE q -> 1\n  [] r -> 2",
            "(case (arm p (and-list (case (arm q 1)))) (arm r 2))",
        ),
    ]);
}

#[test]
fn binders_reach_as_far_as_they_can() {
    check(&[
        (
            r"\E a, b \in S, <<c, d>> \in T : p \/ q",
            "(Exists (bind a b in S) (bind (tuple c d) in T) (or p q))",
        ),
        (r"\AA a, b : \EE c : p", "(TemporalForAll (bind a b) (TemporalExists (bind c) p))"),
        ("1 + CHOOSE n : n > 2", "(+ 1 (choose (bind n) (> n 2)))"),
        ("2 * IF p THEN 1 ELSE 2 + 3", "(* 2 (if p 1 (+ 2 3)))"),
        ("CASE p -> 1 [] []q -> 2 [] OTHER -> 3", "(case (arm p 1) (arm ([] q) 2) 3)"),
        (
            "LET RECURSIVE F(_) F(n) == n k == 2 IN F(k)",
            "(let (recursive F/1) (def F n n) (def k 2) (F k))",
        ),
        ("p => step(i) :: q + 1", "(=> p (label step i (+ q 1)))"),
    ]);
}

#[test]
fn brackets_are_told_apart_by_what_follows() {
    check(&[
        (r"{n \in S}", r"(set (\in n S))"),
        (r"{n \in S : n \in T}", r"(filter (bind n in S) (\in n T))"),
        (r"{n + m : n, m \in S}", "(map (+ n m) (bind n m in S))"),
        (r"{<<n, 1>> \in S : n \in T}", r"(map (\in (tuple n 1) S) (bind n in T))"),
        (r"[n \in S, m \in T |-> 0]", "(function (bind n in S) (bind m in T) 0)"),
        (r"[n \in S]_<<n>>", r"([A]_v (\in n S) (tuple n))"),
        ("[k :> 1 -> [id : S, IN : T]]", "([S -> T] (:> k 1) (records id S IN T))"),
        ("[id |-> {}, to |-> <<>>]", "(record id (set) to (tuple))"),
        (
            "[f EXCEPT ![1, 2].n = @, !.m = 0]",
            r#"(except f (update (tuple 1 2) "n" @) (update "m" 0))"#,
        ),
        ("<<Step>>_I!vars", "(<<A>>_v Step (path I vars))"),
    ]);
}

#[test]
fn fairness_separates_its_subscript_from_its_action() {
    check(&[
        ("WF_v(Go(1))", "(WF_v(A) (Go 1) v)"),
        ("SF_<<v, w>>(Go)", "(SF_v(A) Go (tuple v w))"),
        ("WF_I(1)!v(I(1)!Go)", "(WF_v(A) (path (I 1) Go) (path (I 1) v))"),
        ("WF_View(1)(Go)", "(WF_v(A) Go (View 1))"),
    ]);
}

#[test]
fn operators_can_be_named_and_passed() {
    check(&[
        (r"Fold(\union, -, -., LAMBDA a, b : a)", r"(Fold \cup - -. (lambda a b a))"),
        ("+(1, -(2, 3))", "(+ 1 (- 2 3))"),
        ("I!=|(1, 2)", "(path I (=| 1 2))"),
        ("Inv!part(1)!2!(k)!<<!>>!@!:", "(path Inv (part 1) 2 (with k) Left Right At Colon)"),
    ]);
}

#[test]
fn spans_keep_parentheses_and_drop_trailing_comments() {
    let mut sources = Sources::default();
    let tree = parse(&mut sources, "((a)) * (b + c) * d (* note *) ").unwrap();
    assert_eq!(sources.text(tree.span), "((a)) * (b + c) * d");
    let ExprKind::Apply { arguments, .. } = &tree.kind else { panic!("not a product") };
    assert_eq!(sources.text(arguments[0].span), "((a)) * (b + c)");
}
