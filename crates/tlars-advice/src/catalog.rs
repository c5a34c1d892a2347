//! The explanation of each warning, which is read from that warning's file.

use include_dir::{Dir, include_dir};
use itertools::Itertools;
use strum::VariantArray;
use tlars_syntax::{Doubt, WarningCode, nearest};

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/src/warnings");

/// How to read an explanation's example.
pub const LEGEND: &str = "\
In an example, lines marked `-` draw the warning, and those marked `+` repair it. The first lines
are the inside of a module M that extends Integers and TLC, and `# NAME` begins another file.";

/// In the order of their names.
pub fn codes() -> impl Iterator<Item = WarningCode> {
    WarningCode::VARIANTS.iter().copied().sorted_by_key(|code| code.name())
}

/// In Markdown. The first line sums it up.
pub fn explanation(code: WarningCode) -> String {
    let stem = code.name().replace('-', "_");
    let text = |extension| FILES.get_file(format!("{stem}.{extension}"))?.contents_utf8();
    let header = |source: &'static str| {
        let lines = source.lines().map_while(|line| line.strip_prefix("//!"));
        lines.map(|line| line.strip_prefix(' ').unwrap_or(line)).join("\n")
    };
    let found = text("rs").map(header).or_else(|| Some(text("md")?.trim_end().to_owned()));
    found.unwrap_or_else(|| panic!("there is no file warnings/{stem}.rs or warnings/{stem}.md"))
}

pub fn summary(code: WarningCode) -> String {
    explanation(code).lines().take(1).collect()
}

/// The error says what may have been meant.
pub fn code_named(name: &str) -> Result<WarningCode, String> {
    name.parse().map_err(|_| {
        if name.parse::<Doubt>().is_ok() {
            return format!(
                "`{name}` is a doubt, not a warning: make the sound check that its help names, \
                 or vouch for it with `--trust {name}`"
            );
        }
        let names = || codes().map(WarningCode::name);
        let has_word = |it: &&str| it.split('-').any(|word| name.split('-').contains(&word));
        let alike: Vec<_> = nearest(name, names())
            .map_or_else(|| names().filter(has_word).collect(), |it| vec![it]);
        let hint = match alike.join("`, `") {
            none if none.is_empty() => "`tlars explain` lists them".to_owned(),
            some => format!("did you mean `{some}`?"),
        };
        format!("no warning has the code `{name}`; {hint}")
    })
}
