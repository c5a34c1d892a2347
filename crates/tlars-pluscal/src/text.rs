//! A block of TLA+ text, kept as tokens with their lines and columns.
//!
//! Indentation has meaning in TLA+, so a block only ever moves as a whole, and replacing a token
//! moves the lines that hang under its neighbours along with them. The user's expressions and the
//! generated formulas are both blocks, and tokens remember where they came from.

use std::ops::{Add, Range};
use std::rc::Rc;

use tlars_syntax::Span;

/// The bytes of each token in a rendered block, and where it came from.
pub(crate) type Places = Vec<(Range<usize>, Option<Span>)>;

#[derive(Clone, Default)]
pub(crate) struct Text {
    tokens: Vec<Token>,
}

#[derive(Clone)]
pub(crate) struct Token {
    /// One token if the user wrote it. Generated text may hold several, and spaces.
    pub text: Rc<str>,
    pub line: usize,
    pub column: usize,
    pub origin: Option<Span>,
}

impl Token {
    fn end(&self) -> usize {
        self.column + self.text.chars().count()
    }
}

impl Text {
    /// Moves the tokens to the top left corner.
    pub(crate) fn from_tokens(mut tokens: Vec<Token>) -> Self {
        let top = tokens.first().map_or(0, |token| token.line);
        let left = tokens.iter().map(|token| token.column).min().unwrap_or(0);
        for token in &mut tokens {
            token.line -= top;
            token.column -= left;
        }
        Text { tokens }
    }

    pub(crate) fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    pub(crate) fn words(&self) -> impl Iterator<Item = &str> {
        self.tokens.iter().map(|token| &*token.text)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.tokens.is_empty()
    }

    /// The number of bytes in its tokens and its indentation.
    pub(crate) fn size(&self) -> usize {
        let lines = self.tokens.chunk_by(|left, right| left.line == right.line);
        lines.map(|line| line[0].column).sum::<usize>() + self.words().map(str::len).sum::<usize>()
    }

    /// The line and column after the last token.
    fn end(&self) -> (usize, usize) {
        self.tokens.last().map_or((0, 0), |token| (token.line, token.end()))
    }

    /// Puts the blocks one under the other.
    pub(crate) fn lines(blocks: impl IntoIterator<Item = Text>) -> Text {
        blocks.into_iter().fold(Text::default(), |all, block| all.below(1, 0, block))
    }

    /// Puts the blocks one under the other, with an empty line between them.
    pub(crate) fn paragraphs(blocks: impl IntoIterator<Item = Text>) -> Text {
        blocks.into_iter().fold(Text::default(), |all, block| all.below(2, 0, block))
    }

    /// Puts `block` on the next line, indented.
    pub(crate) fn hang(self, indent: usize, block: Text) -> Text {
        self.below(1, indent, block)
    }

    /// A bulleted list.
    pub(crate) fn list(bullet: &str, items: impl IntoIterator<Item = Text>) -> Text {
        Text::lines(items.into_iter().map(|item| Text::from(bullet) + item))
    }

    /// Joins the items, starting a new line where one would grow past `width`.
    pub(crate) fn filled(
        items: impl IntoIterator<Item = Text>,
        separator: &str,
        width: usize,
    ) -> Text {
        items.into_iter().fold(Text::default(), |all, item| {
            if all.is_empty() {
                item
            } else if all.end().1 + separator.len() + item.end().1 <= width {
                all + separator + item
            } else if separator.starts_with(' ') {
                all.hang(0, Text::from(separator.trim_start()) + item)
            } else {
                (all + separator.trim_end()).hang(0, item)
            }
        })
    }

    pub(crate) fn parenthesised(self) -> Text {
        Text::from("(") + self + ")"
    }

    /// Gives an origin to the tokens that have none. So a generated token stands for the innermost
    /// statement or step around it.
    pub(crate) fn written_at(mut self, origin: impl Into<Option<Span>> + Copy) -> Text {
        self.tokens.iter_mut().for_each(|token| token.origin = token.origin.or(origin.into()));
        self
    }

    /// Replaces the tokens for whose index `replacement` gives a block.
    ///
    /// Each line is anchored to the nearest earlier token that is not to its right, and keeps its
    /// distance from it. As tokens on a line of a tall block never move closer together, what was
    /// left of, under or right of a bullet stays so.
    pub(crate) fn replace(&self, mut replacement: impl FnMut(usize) -> Option<Text>) -> Text {
        let tall = self.end().0 > 0;
        let mut result = Text::default();
        // Old and new columns of the tokens that a line may yet be anchored to, left to right.
        let mut anchors: Vec<(usize, usize)> = Vec::new();
        for (index, token) in self.tokens.iter().enumerate() {
            anchors.truncate(anchors.partition_point(|&(old, _)| old <= token.column));
            let anchored =
                anchors.last().map_or(token.column, |(old, new)| new + token.column - old);
            let (line, end) = result.end();
            let (line, column) = match index.checked_sub(1).map(|index| &self.tokens[index]) {
                Some(previous) if previous.line == token.line => {
                    let adjacent = end + token.column.saturating_sub(previous.end());
                    (line, if tall { adjacent.max(anchored) } else { adjacent })
                }
                Some(previous) => (line + (token.line - previous.line).min(2), anchored),
                None => (0, anchored),
            };
            anchors.push((token.column, column));
            match replacement(index) {
                Some(block) => result.place(line, column, block.written_at(token.origin)),
                None => result.tokens.push(Token { line, column, ..token.clone() }),
            }
        }
        result
    }

    /// Lays the block out, ending its last line.
    pub(crate) fn render(&self) -> (String, Places) {
        let mut output = String::new();
        let mut places = Vec::with_capacity(self.tokens.len());
        let (mut line, mut column) = (0, 0);
        for token in &self.tokens {
            if token.line > line {
                output.extend(std::iter::repeat_n('\n', token.line - line));
                (line, column) = (token.line, 0);
            }
            output.extend(std::iter::repeat_n(' ', token.column.saturating_sub(column)));
            places.push((output.len()..output.len() + token.text.len(), token.origin));
            output.push_str(&token.text);
            column = token.end();
        }
        output.push('\n');
        (output, places)
    }

    fn below(mut self, distance: usize, indent: usize, block: Text) -> Text {
        let line = if self.is_empty() { 0 } else { self.end().0 + distance };
        self.place(line, indent, block);
        self
    }

    fn place(&mut self, line: usize, column: usize, block: Text) {
        self.tokens.extend(block.tokens.into_iter().map(|token| Token {
            line: line + token.line,
            column: column + token.column,
            ..token
        }));
    }
}

impl<S: AsRef<str>> From<S> for Text {
    fn from(text: S) -> Self {
        let token = Token { text: text.as_ref().into(), line: 0, column: 0, origin: None };
        Text { tokens: vec![token] }
    }
}

/// Puts the right block where the last line of the left one ends.
impl<T: Into<Text>> Add<T> for Text {
    type Output = Text;

    fn add(mut self, right: T) -> Text {
        let (line, column) = self.end();
        self.place(line, column, right.into());
        self
    }
}
