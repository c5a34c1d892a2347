//! From text to an [`Algorithm`].

mod build;
mod expected;
mod hints;

use pest::Parser;
use pest::iterators::Pair;
use tlars_syntax::mismatch;

use crate::Result;
use crate::ast::Algorithm;
use crate::code::Code;
use crate::text::{Text, Token};

/// How deep statements and brackets may nest. The grammar's `shallow` rule has the same number.
pub(crate) const MAX_NESTING: usize = 200;

#[derive(pest_derive::Parser)]
#[grammar = "parse/pluscal.pest"]
struct Grammar;

type Mismatch<'a> = mismatch::Mismatch<'a, Rule>;

/// Parses the algorithm that `code` starts with, ignoring what follows it.
pub(crate) fn algorithm(code: &Code) -> Result<Algorithm> {
    let explain = |mismatch: &Mismatch| expected::explain(mismatch, code);
    let mut pairs = mismatch::parse::<Grammar, _>(&code.text, code.span, Rule::algorithm, explain)?;
    build::AlgorithmBuilder { code }
        .algorithm(pairs.next().expect("a successful parse yields its rule"))
}

/// Whether `code` starts as an algorithm does.
pub(crate) fn opens_algorithm(code: &Code) -> bool {
    Grammar::parse(Rule::opening, &code.text).is_ok()
}

fn is_keyword(word: &str) -> bool {
    word == "macro" || Grammar::parse(Rule::reserved, word).is_ok()
}

fn text_of<'a>(pairs: impl Iterator<Item = Pair<'a, Rule>>, code: &Code) -> Text {
    let tokens = pairs.filter(|pair| pair.as_rule() != Rule::shallow).map(|pair| {
        let span = code.span.part(&(pair.as_span().start()..pair.as_span().end()));
        let (line, column) = code.position(span);
        Token { text: pair.as_str().into(), line, column, origin: Some(span) }
    });
    Text::from_tokens(tokens.collect())
}
