//! Our own specifications, in the forms that pasting and saving give them.

use crate::sandbox::{Run, Sandbox};

/// Checks TwoPhase with both modules and the configuration put through `mangle`.
#[track_caller]
fn survives(mangle: impl Fn(&str) -> Vec<u8>) {
    let sandbox = Sandbox::new();
    for name in ["TwoPhase.tla", "TCommit.tla", "TwoPhase.cfg"] {
        sandbox.write(name, mangle(&sandbox.read(name)));
    }
    is_clean(sandbox.run("check TwoPhase.tla").has_no_complaint());
}

#[track_caller]
fn is_clean(run: &Run) {
    run.exits(0).finishes(1146, 288, 11);
}

#[test]
fn line_ends_and_byte_order_marks_do_not_matter() {
    survives(|text| text.replace('\n', "\r\n").into());
    survives(|text| format!("\u{feff}{text}").into());
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        survives(|text| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect());
    }
}

#[test]
fn comments_may_be_in_any_script_and_code_page() {
    // The last is Shift JIS, and the second byte of its first character is a backslash.
    for comment in ["二相コミット".as_bytes(), b"d\xe9j\xe0 vu", b"\x95\x5c\x8e\xa6"] {
        survives(|text| {
            let pieces: Vec<_> = text.split("\\* ").map(str::as_bytes).collect();
            pieces.join(&[b"\\* ", comment, b" "].concat()[..])
        });
    }
}

#[test]
fn what_word_processors_and_web_pages_do_is_undone() {
    survives(|text| text.replace(' ', "\u{a0}").into());
    survives(|text| text.lines().flat_map(|line| format!("    {line}\n").into_bytes()).collect());
    survives(|text| {
        let quotes = ["“", "”"].into_iter().cycle();
        let mut curly: String = text.split('"').zip(quotes).flat_map(<[_; 2]>::from).collect();
        curly.pop();
        curly.replace('\'', "’").into()
    });
}

#[test]
fn operators_may_be_in_unicode() {
    let spellings =
        [("/\\", "∧ "), ("\\/", "∨ "), ("\\in", "∈"), ("\\E", "∃"), ("|->", "↦"), (" == ", " ≜  ")];
    let respell = |text: String, (ascii, unicode): (&str, &str)| text.replace(ascii, unicode);
    survives(|text| spellings.into_iter().fold(text.to_owned(), respell).into());
}

#[test]
fn code_fences_are_ignored() {
    survives(|text| format!("```tla\n{text}```\n").into());
}

#[test]
fn a_module_named_in_another_case_draws_only_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.edit("TwoPhase.tla", "MODULE TwoPhase", "MODULE twophase");
    is_clean(sandbox.run("check TwoPhase.tla").complains("warning:"));
}

#[test]
fn several_modules_may_share_a_file_or_a_page_of_notes() {
    let (specs, sandbox) = (Sandbox::new(), Sandbox::empty());
    let [commit, two_phase] = ["TCommit.tla", "TwoPhase.tla"].map(|name| specs.read(name));
    sandbox.write("TwoPhase.cfg", specs.read("TwoPhase.cfg"));
    sandbox.write("notes.md", format!("# Notes\n```\n{commit}```\nThen:\n```\n{two_phase}```\n"));
    is_clean(&sandbox.run("check notes.md TwoPhase.cfg"));
    sandbox.write("TwoPhase.tla", format!("{commit}{two_phase}"));
    is_clean(&sandbox.run("check TwoPhase.tla"));

    sandbox.write("both.md", format!("{commit}{}", specs.read("Grid.tla")));
    sandbox.run("check both.md TwoPhase.cfg").exits(150).complains("ambiguous");
}

#[test]
fn escapes_in_comments_do_not_make_ascii_another_encoding() {
    let body =
        "VARIABLE X\nInit == X = 2\nNext == X' = X\nInv == X >= 0 (*\x1b(I*)/\\X<2(*\x1b(B*)";
    Sandbox::with_model(body, "INIT Init NEXT Next INVARIANT Inv").run("check M.tla").exits(12);
}
