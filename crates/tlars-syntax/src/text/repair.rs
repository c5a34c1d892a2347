//! Undoes what web pages, word processors and other systems do to code.
//!
//! The text itself is repaired, rather than the grammar made tolerant, so that the PlusCal
//! translator gains too. What stands between a string's quotes is never touched.

use std::ops::Range;

use super::{
    FileKind,
    scan::{Kind, is_invisible, is_quote, string_length, tokens},
    sections::module_ranges,
};

#[derive(Default)]
pub(super) struct Repaired {
    pub(super) text: String,
    /// The first string whose contents depend on the file's encoding.
    pub(super) non_ascii_string: Option<Range<usize>>,
    pub(super) wide_space_before_bullet: Option<Range<usize>>,
    /// The last ideographic space in the code of the current line.
    wide_space: Option<Range<usize>>,
}

pub(super) fn repair(text: &str, kind: FileKind) -> Repaired {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut repaired = Repaired::default();
    match kind {
        FileKind::Fragment => repaired.code(&without_fences(&text)),
        FileKind::Modules if text.bytes().all(is_plain) => repaired.text = text,
        FileKind::Modules => {
            let mut done = 0;
            for (_, module) in module_ranges(&text) {
                repaired.prose(&text[done..module.start]);
                done = module.end;
                repaired.code(&text[module]);
            }
            repaired.prose(&text[done..]);
        }
    }
    repaired
}

fn is_plain(byte: u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\n' | b'\t')
}

fn without_fences(text: &str) -> String {
    let is_fence = |line: &str| {
        let rest = ["```", "~~~"].iter().find_map(|fence| line.trim().strip_prefix(fence));
        rest.is_some_and(|language| !language.trim().contains(' '))
    };
    let lines = text.split('\n').map(|line| if is_fence(line) { "" } else { line });
    lines.collect::<Vec<_>>().join("\n")
}

impl Repaired {
    fn code(&mut self, text: &str) {
        for token in tokens(text) {
            match token.kind {
                Kind::String => self.string(token.text, true),
                Kind::Comment => self.prose(token.text),
                _ => token.text.chars().for_each(|character| self.character(character)),
            }
            if matches!(token.text, r"/\" | r"\/" | "∧" | "∨") {
                self.wide_space_before_bullet =
                    self.wide_space_before_bullet.take().or(self.wide_space.take());
            }
        }
    }

    /// Repairs a comment or the text between modules, which may hold an algorithm or a
    /// configuration, but also stray quotes.
    fn prose(&mut self, mut text: &str) {
        let holds_code =
            ["--algorithm", "--fair", "- CONFIG"].iter().any(|mark| text.contains(mark));
        while let Some(character) = text.chars().next() {
            let opens = is_quote(character) && !self.text.ends_with('\\');
            let string = opens.then(|| string_length(text)).flatten();
            match string {
                Some(length) => self.string(&text[..length], holds_code),
                None => self.character(character),
            }
            text = &text[string.unwrap_or(character.len_utf8())..];
        }
    }

    fn string(&mut self, quoted: &str, is_code: bool) {
        let mut characters = quoted.chars();
        characters.next();
        characters.next_back();
        let contents = characters.as_str();
        let start = self.text.len();
        self.text.extend(["\"", contents, "\""]);
        if is_code && !contents.is_ascii() {
            self.non_ascii_string.get_or_insert(start..self.text.len());
        }
    }

    fn character(&mut self, character: char) {
        match character {
            '\n' => self.wide_space = None,
            '\u{3000}' => self.wide_space = Some(self.text.len()..self.text.len() + 1),
            _ => {}
        }
        self.text.push(match character {
            '\n' | '\t' => character,
            '’' | '‘' | '′' | 'ʹ' | 'ʼ' | '´' => '\'',
            '−' | '–' | '‐' | '‑' => '-',
            _ if is_invisible(character) => return,
            _ if character.is_whitespace() => ' ',
            _ => character,
        });
    }
}
