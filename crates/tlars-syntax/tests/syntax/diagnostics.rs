use tlars_syntax::{Diagnostic, Sources, Span};

use crate::{in_module, read_config, read_module};

pub(crate) fn print(sources: &Sources, diagnostic: &Diagnostic) -> String {
    diagnostic.render(sources, false)
}

/// The printed error of each input.
fn errors<T: std::fmt::Debug>(
    read: fn(&mut Sources, &[u8]) -> Result<T, Diagnostic>,
    inputs: impl IntoIterator<Item = impl AsRef<[u8]>>,
) -> String {
    let error = |input: &[u8]| {
        let mut sources = Sources::default();
        let error = read(&mut sources, input).unwrap_err();
        print(&sources, &error) + "\n"
    };
    inputs.into_iter().map(|input| error(input.as_ref())).collect()
}

#[test]
fn common_slips_get_a_hint() {
    let slips = [
        "Start = count = 0",
        "Start = 0",
        "Bump(n) = n + 1",
        "Safe == count != 3",
        "Safe == count == 3",
        "Safe == a = 1 && b = 2",
        "Safe == !done",
        "Safe == a and b",
        r"Safe == n \elem S",
        r"Safe == n \subsetq S",
        "Pick == if p then 1 else 2",
        "Pick == IF p THEN 1\nOther == 2",
        "VARIABLEZ count",
        "VARIABLES a b\nStart == 0",
        "VARIABLES a,\nStart == 0",
        "CONSTANT STATE",
        "VARIABLE n\nEXTENDS Naturals",
        "List == [1, 2]",
        "Pair == (1, 2)",
        "Text == 'on'",
        "größe == 1",
        r"All == \A n : n \in S, m",
        r"All == \A n > 0 : p",
    ];
    insta::assert_snapshot!(errors(read_module, slips.map(in_module)));
}

#[test]
fn unfinished_constructs_are_shown_where_they_start() {
    let unfinished = [
        "Sum == (1 + 2\nNext == 3",
        "Items == {1, <<2, 3}",
        "Sum == 1 +",
        "(* outer (* inner *)\nA == 1",
        "Name == \"ann\nA == 1",
        r#"Path == "c:\dir""#,
    ];
    insta::assert_snapshot!(errors(read_module, unfinished.map(in_module)));
}

#[test]
fn misaligned_bullets_are_explained() {
    let lists = [
        "A == \\/ /\\ p\n        /\\ q\n      \\/ r\n       /\\ s",
        "A == /\\ IF p THEN 1\n     ELSE 2",
        "A == /\\ p =\n\t/\\ q\n    \\/ r /\\ s",
        "A ==\n\t/\\ (p\n      = q)",
    ];
    insta::assert_snapshot!(errors(read_module, lists.map(in_module)));
}

#[test]
fn files_that_hold_no_whole_module_are_explained() {
    let files: [&[u8]; 7] = [
        b"",
        b"%PDF-1.7\n\0\x01\x02 stream of a compressed page",
        b"-- MODULE M --\n====",
        b"---- MODULE M ----\nA == 1\n",
        b"---- MODULE M ----\nA == 1\n===\n",
        b"---- MODULE M ----\nA == {1, ",
        b"---- MODULE Two-Phase ----\n====",
    ];
    insta::assert_snapshot!(errors(read_module, files));
}

#[test]
fn configuration_errors_are_explained() {
    let configs = [
        "SPECIFICATON Spec",
        "CONSTANT N = 3\nINVARIENT Safe",
        "INIT Start\nnext Step",
        "INVARIANTS Safe, Typed",
        "INVARIANT count < 3",
        "CONSTANT N == 3",
        "CONSTANT N\nINIT Start",
        "CONSTANT S = {a, b\nINIT Start",
        "CONSTANT N = 99999999999999999999",
        "CHECK_DEADLOCK false",
        "INIT A\nINIT B",
        "INIT",
    ];
    insta::assert_snapshot!(errors(read_config, configs));
}

#[test]
fn labels_may_lie_in_several_files_and_on_very_long_lines() {
    let mut sources = Sources::default();
    let filler = "é, ".repeat(5000);
    let long = sources.add("Long.tla", format!("{filler}\n{filler}here{filler}\u{1B}[2J"));
    let other = sources.add("Other.tla", format!("{}there \u{1B}[2J", "\n".repeat(40)));
    let start = 2 * filler.len() + 1;
    let diagnostic = Diagnostic::error("two places")
        .label(Span::new(long, start..start + 4), "first")
        .label(Span::new(other, 40..45), "second");
    insta::assert_snapshot!(print(&sources, &diagnostic));
}
