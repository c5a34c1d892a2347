use encoding_rs::{Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use tlars_syntax::{FileKind, Sources, load, replace_lines};

use crate::{in_module, outline, parse_units, read_module};

const CLEAN: &str = "---- MODULE M ----\nGo == /\\ n' = \"on\" \\* flip\n      /\\ n - 1\n====\n";

/// The tree and the number of warnings.
fn read(bytes: &[u8]) -> (String, usize) {
    let parsed = read_module(&mut Sources::default(), bytes).unwrap();
    (outline::module(&parsed.tree), parsed.warnings.len())
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn legacy(encoding: &'static Encoding, text: &str) -> Vec<u8> {
    encoding.encode(text).0.into_owned()
}

#[test]
fn pasted_text_gives_the_clean_tree() {
    for text in [
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(' ', "\u{A0}"),
        CLEAN.replace("Go", "\u{200B}G\u{AD}o"),
        CLEAN.replace("n - 1", "n\u{3000}− 1"),
        CLEAN.replace("\"on\"", "“on”").replace('\'', "’"),
        CLEAN.replace("\"on\"", "\"on”"),
        format!("\u{FEFF}{CLEAN}\u{1A}"),
        format!("It’s a “switch:\n```tla\n{CLEAN}```\n"),
        format!("    {}", CLEAN.replace('\n', "\n    ")),
    ] {
        assert_eq!(read(text.as_bytes()), read(CLEAN.as_bytes()), "{text}");
    }
}

#[test]
fn every_encoding_gives_the_clean_tree() {
    let marked = format!("\u{FEFF}{CLEAN}");
    for bytes in [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        legacy(WINDOWS_1252, &CLEAN.replace("flip", "déjà allumé").replace("\"on\"", "“on”")),
        legacy(WINDOWS_1251, &CLEAN.replace("flip", "переключить лампу")),
        legacy(SHIFT_JIS, &CLEAN.replace("flip", "スイッチを表示する機能")),
        legacy(GBK, &CLEAN.replace("flip", "打开这个开关")),
    ] {
        assert_eq!(read(&bytes), read(CLEAN.as_bytes()), "{bytes:?}");
    }
}

#[test]
fn utf16_without_a_byte_order_mark_is_refused_by_name() {
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        let error = read_module(&mut Sources::default(), &utf16(CLEAN, unit)).unwrap_err();
        assert!(error.help.unwrap().contains("UTF-16 without a byte-order mark"));
    }
}

#[test]
fn repairs_leave_quoted_strings_alone() {
    let contents = "it’s “so”\u{A0}–\u{200B}\u{3000}";
    let (tree, _) = read(in_module(&format!("(* 5\" *) s == \"{contents}\"")).as_bytes());
    assert_eq!(tree, format!("(module M (def s {contents:?}))"));
}

#[test]
fn an_algorithm_in_a_comment_is_repaired_too() {
    let mut sources = Sources::default();
    let text = in_module("(* --algorithm A { x\u{A0}:= “a”; y := \"b’\" } *)");
    let file = load(&mut sources, "M.tla", text.as_bytes(), FileKind::Modules).unwrap().file;
    assert!(sources.file_text(file).contains("x := \"a\"; y := \"b’\""));
}

#[test]
fn a_string_in_a_guessed_encoding_is_warned_about() {
    let bytes = legacy(WINDOWS_1252, &in_module("s == \"déjà allumé\""));
    assert_eq!(read(&bytes), ("(module M (def s \"déjà allumé\"))".into(), 1));
}

#[test]
fn tabs_and_wide_spaces_are_warned_about_only_where_they_matter() {
    let warnings = |units: &str| {
        let all = parse_units(units).unwrap().warnings;
        all.iter().filter(|it| it.message.ends_with("ambiguous")).count()
    };
    assert_eq!(warnings("A ==\n\t/\\ p\n\t/\\ q\t=> r"), 0);
    for (first, second) in [("\t", "        "), ("  ", "\u{3000}")] {
        let list = format!("A ==\n{first}/\\ p\n{second}/\\ q");
        assert_eq!(warnings(&list), 0);
        assert_eq!(warnings(&format!("{list} => r")), 1);
    }
    // No other width gives this a meaning at all.
    assert_eq!(warnings("A ==\n      /\\ p +\n\tq"), 0);
}

#[test]
fn replacing_lines_keeps_the_encoding_and_every_other_byte() {
    let (before, after) = ("é\u{A0}\r\nold\r\nold\nend\r", "é\u{A0}\r\nnew é\r\nend\r");
    let encoders: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
        |text| legacy(WINDOWS_1252, &format!("déjà allumé{text}")),
    ];
    for encode in encoders {
        assert_eq!(replace_lines(&encode(before), 1..3, "new é\n"), Ok(encode(after)));
    }
    assert_eq!(replace_lines(b"a", 1..1, "b\n").unwrap(), b"a\nb\n");
    assert!(replace_lines(b"d\xE9j\xE0 vu\n", 0..1, "∧\n").is_err());
}
