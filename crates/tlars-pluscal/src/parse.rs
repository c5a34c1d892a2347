//! From text to an [`Algorithm`], and from TLA+ text to tokens.

mod build;
mod expected;
mod hints;

use pest::Parser;
use pest::iterators::Pair;

use crate::Result;
use crate::ast::Algorithm;
use crate::source::Source;
use crate::text::{Text, Token};

/// How deep statements and brackets may nest. The grammar's `shallow` rule has the same number.
pub(crate) const MAX_NESTING: usize = 200;

#[derive(pest_derive::Parser)]
#[grammar = "parse/pluscal.pest"]
struct Grammar;

/// Parses the algorithm that `source` starts with, ignoring what follows it.
pub(crate) fn algorithm(source: &Source) -> Result<Algorithm> {
    let mut pairs = Grammar::parse(Rule::algorithm, source.code())
        .map_err(|error| expected::explain(&error, source))?;
    build::Builder { source }.algorithm(pairs.next().expect("a successful parse yields its rule"))
}

/// Whether `source` starts as an algorithm does.
pub(crate) fn opens_algorithm(source: &Source) -> bool {
    Grammar::parse(Rule::opening, source.code()).is_ok()
}

/// The tokens of any TLA+ text.
pub(crate) fn tokens(text: &str) -> Text {
    let source = &Source::new(text, 0..text.len());
    let pairs = Grammar::parse(Rule::tokens, source.code()).expect("`tokens` matches any text");
    text_of(pairs.flat_map(Pair::into_inner), source)
}

fn text_of<'a>(pairs: impl Iterator<Item = Pair<'a, Rule>>, source: &Source) -> Text {
    let tokens = pairs.filter(|pair| pair.as_rule() != Rule::shallow).map(|pair| {
        let range = source.range(pair.as_span().start()..pair.as_span().end());
        let (line, column) = source.position(range.start);
        Token { text: pair.as_str().into(), line, column, origin: Some(range) }
    });
    Text::from_tokens(tokens.collect())
}
