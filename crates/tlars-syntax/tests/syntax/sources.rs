use tlars_syntax::{Position, Sources, Span};

#[test]
fn columns_count_characters_on_lines_of_any_length() {
    let mut sources = Sources::default();
    let text = format!("first\n{}x∧\n", "∈".repeat(1000));
    let start = text.find('x').unwrap();
    let span = Span::new(sources.add("M.tla", &text), start..text.len() - 1);
    assert_eq!(sources.start(span), Position { line: 2, column: 1001 });
    assert_eq!(sources.end(span), Position { line: 2, column: 1002 });
}

#[test]
fn spans_of_a_derived_file_lead_back_to_the_original() {
    let mut sources = Sources::default();
    let original = sources.add("M.tla", "head\nx := 1;\ntail");
    let pieces = [(0..5, 0..5), (5..11, 5..11), (12..16, 13..17)];
    let derived = sources.derive(original, "head\nx' = 1\ntail".into(), pieces.into());
    let origin = |range| sources.text(sources.origin(Span::new(derived, range)));
    assert_eq!([origin(1..3), origin(6..7), origin(10..14)], ["ea", "x := 1", "x := 1;\nta"]);
    assert_eq!(sources.start(Span::new(derived, 13..14)), Position { line: 3, column: 2 });
}
