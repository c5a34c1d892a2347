//! Finds the modules and the embedded configuration among whatever else a file holds.

use std::ops::Range;

use super::scan::{Kind, heading_length, is_space, is_word_part, run, tokens};
use crate::{Diagnostic, FileId, Sources, Span, ast::Name};

/// Where a top-level module lies in its file.
#[derive(Debug, Clone)]
pub struct ModuleText {
    pub name: Name,
    /// From the header through the closing `====`, or to the end of the file if that is missing.
    pub span: Span,
}

/// Finds the top-level modules of a file, at least one, without parsing them: like TLC, a caller
/// need not mind errors in those it does not use.
pub fn find_modules(sources: &Sources, file: FileId) -> Result<Vec<ModuleText>, Diagnostic> {
    let text = sources.file_text(file);
    let modules: Vec<_> = module_ranges(text)
        .map(|(name, whole)| ModuleText {
            name: Name { text: text[name.clone()].into(), span: Span::new(file, name) },
            span: Span::new(file, whole),
        })
        .collect();
    if modules.is_empty() { Err(no_module(sources, file)) } else { Ok(modules) }
}

/// The text between `---- CONFIG name ----` and the next line that starts with `====`.
pub fn find_embedded_config(sources: &Sources, file: FileId, name: &str) -> Option<Span> {
    let text = sources.file_text(file);
    let after = |(_, found): &(_, Range<usize>)| next_heading(text, found.end, "CONFIG");
    let mut headings = std::iter::successors(next_heading(text, 0, "CONFIG"), after);
    let (_, found) = headings.find(|(_, found)| text[found.clone()] == *name)?;
    let start = found.end + run(&text[found.end..], |c| c == '-' || c == ' ');
    let lines = text[start..].split_inclusive('\n');
    let length: usize =
        lines.take_while(|line| !line.trim_start().starts_with("====")).map(str::len).sum();
    Some(Span::new(file, start..start + length))
}

/// The range of each top-level module's name, and of all of it.
pub fn module_ranges(text: &str) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let (start, name) = next_heading(text, end, "MODULE")?;
        let mut depth = 0;
        let closing = tokens(&text[start..]).find(|token| {
            depth += i32::from(token.kind == Kind::ModuleStart);
            depth -= i32::from(token.kind == Kind::ModuleEnd);
            depth == 0
        });
        end = closing.map_or(text.len(), |token| start + token.end());
        Some((name, start..end))
    })
}

/// Where the next `---- KEYWORD name` starts, and the range of its name.
fn next_heading(text: &str, mut from: usize, keyword: &str) -> Option<(usize, Range<usize>)> {
    loop {
        let start = from + text[from..].find("----")?;
        from = start + run(&text[start..], |c| c == '-');
        let Some(length) = heading_length(&text[start..], keyword) else { continue };
        let after = start + length;
        let name = tokens(&text[after..]).find(|t| !matches!(t.kind, Kind::Space | Kind::Comment));
        from = name.filter(|t| t.kind == Kind::UnclosedComment).map_or(from, |t| after + t.end());
        let name_start = after + name.map_or(0, |token| token.start);
        let name = name_start..name_start + run(&text[name_start..], is_word_part);
        // Notes may quote a header in passing, as `---- MODULE Name ----`.
        let quoted = text[..start].ends_with('`') && !text[..start].ends_with("```");
        if !name.is_empty() && !quoted {
            return Some((start, name));
        }
    }
}

fn no_module(sources: &Sources, file: FileId) -> Diagnostic {
    let (path, text) = (sources.path(file), sources.file_text(file));
    let error = if text.trim_matches(is_space).is_empty() {
        Diagnostic::error(format!("{path} is empty"))
    } else if path.ends_with(".cfg") {
        return Diagnostic::error(format!("{path} is a configuration, not a module"))
            .help("name the .tla file first, and its .cfg second");
    } else {
        Diagnostic::error(format!("{path} has no module header"))
    };
    let attempt = tokens(text)
        .find(|token| token.kind == Kind::ModuleStart || token.text.eq_ignore_ascii_case("MODULE"));
    match attempt {
        Some(token) => error.label(Span::new(file, token.range()), "this is not quite one"),
        None => error,
    }
    .help(
        "a module starts with a line `---- MODULE Name ----`, with four or more plain dashes on \
         each side, and ends with a line `====`",
    )
}
