//! The text of every loaded file, and places in it.

use std::{ops::Range, sync::Arc};

/// Columns are counted from a checkpoint at most this many bytes away, however long the line.
const CHECKPOINT_BYTES: usize = 256;

/// A file in [`Sources`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in the decoded, repaired text of a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    /// The smallest span that covers both, which are in the same file.
    pub fn to(self, other: Span) -> Self {
        Self { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// The part of it at a range of its own text.
    pub fn part(self, range: &Range<usize>) -> Self {
        Self::new(self.file, self.start as usize + range.start..self.start as usize + range.end)
    }

    pub fn covers(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line and a column in characters, both counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// Bytes of a derived file, and those of the original that they came from.
///
/// A piece whose text equals the original's maps byte for byte; any other maps as a whole.
type Piece = (Range<usize>, Range<usize>);

/// All the files of one run. Copies share their text.
#[derive(Debug, Clone, Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
}

#[derive(Debug, Clone)]
struct SourceFile {
    path: String,
    text: String,
    line_starts: Vec<u32>,
    /// The number of characters before each multiple of `CHECKPOINT_BYTES`.
    checkpoints: Vec<u32>,
    derivation: Option<Derivation>,
}

#[derive(Debug, Clone)]
struct Derivation {
    original: FileId,
    /// In order, each with whether it is a verbatim copy.
    pieces: Vec<(Piece, bool)>,
}

impl Sources {
    /// Adds text as it is. Files that users wrote go through [`load`](crate::load) instead.
    pub fn add(&mut self, path: impl Into<String>, text: impl Into<String>) -> FileId {
        self.push(SourceFile::new(path.into(), text.into()))
    }

    /// The same, and gives all of it.
    pub fn add_typed(&mut self, source: &str, text: &str) -> Span {
        Span::new(self.add(source, text), 0..text.len())
    }

    fn push(&mut self, file: SourceFile) -> FileId {
        self.files.push(Arc::new(file));
        FileId(self.files.len() as u32 - 1)
    }

    /// Adds a file generated from `original`. The pieces must not overlap in the derived text;
    /// text that no piece covers maps to the end of the piece before it.
    pub fn derive(&mut self, original: FileId, text: String, mut pieces: Vec<Piece>) -> FileId {
        pieces.sort_by_key(|(derived, _)| (derived.start, derived.end));
        let old = self.file_text(original);
        let is_verbatim = |it: &Piece| text.get(it.0.clone()) == old.get(it.1.clone());
        let pieces = pieces.iter().map(|piece| (piece.clone(), is_verbatim(piece))).collect();
        let file = SourceFile::new(self.path(original).to_owned(), text);
        self.push(SourceFile { derivation: Some(Derivation { original, pieces }), ..file })
    }

    /// In the order in which they were added.
    pub fn files(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len() as u32).map(FileId)
    }

    /// The path to show to the user.
    pub fn path(&self, file: FileId) -> &str {
        &self.file(file).path
    }

    pub fn file_text(&self, file: FileId) -> &str {
        &self.file(file).text
    }

    pub fn file_span(&self, file: FileId) -> Span {
        Span::new(file, 0..self.file_text(file).len())
    }

    /// The text under the span itself, even in a derived file.
    pub fn text(&self, span: Span) -> &str {
        &self.file_text(span.file)[span.range()]
    }

    /// The place in a file the user wrote that `span` stands for.
    pub fn origin(&self, span: Span) -> Span {
        let Some(derivation) = &self.file(span.file).derivation else { return span };
        let first = derivation.original_of_byte(span.range().start);
        let last = if span.start < span.end {
            derivation.original_of_byte(span.range().end - 1)
        } else {
            first.start..first.start
        };
        let (start, end) = (first.start.min(last.start), last.end.max(first.start));
        self.origin(Span::new(derivation.original, start..end))
    }

    /// The position of the first character of the span's origin.
    pub fn start(&self, span: Span) -> Position {
        let span = self.origin(span);
        self.position(span.file, span.start)
    }

    /// The position of the last character of the span's origin, as TLC prints ranges.
    pub fn end(&self, span: Span) -> Position {
        let span = self.origin(span);
        let last = self.text(span).char_indices().next_back().map_or(0, |(offset, _)| offset);
        self.position(span.file, span.start + last as u32)
    }

    /// The position of a byte in the file itself, even a derived one.
    pub(crate) fn position(&self, file: FileId, offset: u32) -> Position {
        let file = self.file(file);
        let line = file.line_starts.partition_point(|&start| start <= offset);
        let column =
            file.characters_before(offset) - file.characters_before(file.line_starts[line - 1]);
        Position { line: line as u32, column: column + 1 }
    }

    fn file(&self, file: FileId) -> &SourceFile {
        &self.files[file.0 as usize]
    }
}

impl SourceFile {
    fn new(path: String, text: String) -> Self {
        let after_breaks = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_breaks).collect();
        let totals = text.as_bytes().chunks(CHECKPOINT_BYTES).scan(0, |total, chunk| {
            *total += count_characters(chunk);
            Some(*total)
        });
        let checkpoints = std::iter::once(0).chain(totals).collect();
        Self { path, text, line_starts, checkpoints, derivation: None }
    }

    fn characters_before(&self, offset: u32) -> u32 {
        let offset = self.text.len().min(offset as usize);
        let chunk = offset / CHECKPOINT_BYTES;
        let rest = &self.text.as_bytes()[chunk * CHECKPOINT_BYTES..offset];
        self.checkpoints[chunk] + count_characters(rest)
    }
}

/// Counts the bytes that start a character, so the slice may be cut anywhere.
fn count_characters(utf8: &[u8]) -> u32 {
    utf8.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

impl Derivation {
    fn original_of_byte(&self, offset: usize) -> Range<usize> {
        let before = self.pieces.partition_point(|((derived, _), _)| derived.start <= offset);
        let Some(((derived, original), verbatim)) = self.pieces[..before].last() else {
            return 0..0;
        };
        if !derived.contains(&offset) {
            original.end..original.end
        } else if *verbatim {
            let start = original.start + (offset - derived.start);
            start..start + 1
        } else {
            original.clone()
        }
    }
}
