//! Parses TLA+: pest matches the grammar, then one pass builds the tree from bullet columns and
//! precedence ranges.

mod bounds;
mod builder;
mod errors;
mod habits;
mod hints;
mod layout;
mod operands;
mod proofs;
mod runs;
mod strays;
mod units;

use pest::Parser as _;
use pest_derive::Parser;
use rustc_hash::FxHashSet;

use self::builder::{Builder, Node};
pub use self::habits::{COMMENT_HINT, LOGIC_HINT};
pub use self::layout::{Columns, OTHER_TAB_WIDTHS, TAB_WIDTH};
use crate::{
    Diagnostic, ModuleText, Sources, Span,
    ast::{Expr, Module, Unit},
    find_modules, mismatch,
    shape::Shapes,
    text::{BlankedText, Kind},
    with_stack,
};

type Result<T> = std::result::Result<T, Diagnostic>;

#[derive(Parser)]
#[grammar = "tla/grammar.pest"]
struct Grammar;

/// A tree, with the warnings met on the way.
#[derive(Debug)]
pub struct Parsed<T> {
    pub tree: T,
    pub warnings: Vec<Diagnostic>,
}

/// Parses a module found by [`find_modules`](crate::find_modules).
pub fn parse_module(sources: &Sources, module: &ModuleText) -> Result<Parsed<Module>> {
    let mut seen = FxHashSet::default();
    let (mut words, mut strings) = (Vec::new(), Vec::new());
    let code = BlankedText::new(sources, module.span, |token| match token.kind {
        _ if !seen.insert(token.text) => {}
        // A bad escape is reported when the tree is built.
        Kind::String => strings.extend(operands::unquote(token.text).ok()),
        _ => words.push(token.text.into()),
    })?;
    let Parsed { tree, warnings } = parse(
        sources,
        &code,
        Rule::whole_module,
        |it, node| it.module(node),
        |it| roots(&it.units),
    )?;
    Ok(Parsed { tree: Module { words, strings, ..tree }, warnings })
}

/// Parses text that is one expression, such as all of [`Sources::file_span`].
pub fn parse_expression(sources: &Sources, span: Span) -> Result<Parsed<Expr>> {
    let code = BlankedText::new(sources, span, |_| {})?;
    parse(sources, &code, Rule::whole_expression, |it, node| it.expression(node), |it| vec![it])
}

/// Parses text that is definitions, as a `LET` holds them.
pub fn parse_definitions(sources: &Sources, span: Span) -> Result<Parsed<Vec<Unit>>> {
    let code = BlankedText::new(sources, span, |_| {})?;
    let build = |builder: &mut Builder<'_>, node: &Node<'_>| builder.units(&builder.parts(node)?);
    parse(sources, &code, Rule::whole_definitions, build, |it| roots(it))
}

/// What can be typed at a prompt.
#[derive(Debug, Clone, Copy)]
pub enum Typed {
    Expression,
    Definitions,
}

impl Typed {
    /// Whether the only fault of the text is that more must come.
    pub fn ends_too_soon(self, sources: &Sources, span: Span) -> bool {
        let rule = match self {
            Self::Expression => Rule::whole_expression,
            Self::Definitions => Rule::whole_definitions,
        };
        let Ok(code) = BlankedText::new(sources, span, |_| {}) else { return false };
        let mut is_at_end = false;
        _ = mismatch::parse::<Grammar, _>(&code.text, span, rule, |mismatch| {
            is_at_end = mismatch.found.is_none() && habits::recognise(mismatch).is_none();
            errors::explain(mismatch)
        });
        is_at_end
    }
}

/// The modules of a text that is no file of the run, so that their spans count only in that text.
pub fn parse_apart(text: &str) -> Option<Vec<Module>> {
    let mut sources = Sources::default();
    let file = sources.add("", text);
    let parse = |module| Some(parse_module(&sources, module).ok()?.tree);
    find_modules(&sources, file).ok()?.iter().map(parse).collect()
}

/// Whether `other` holds modules without a syntax error, and those of `text` are not the same.
pub fn has_other_meaning(text: &str, other: &str) -> bool {
    let mut shapes = Shapes::default();
    let mut read = |text| {
        let units = parse_apart(text)?.into_iter().flat_map(|module| module.units);
        Some(units.map(|unit| shapes.unit(&unit)).collect::<Vec<_>>())
    };
    read(other).is_some_and(|other| read(text) != Some(other))
}

/// Whether the word is reserved, and is no value.
pub fn is_keyword(word: &str) -> bool {
    Grammar::parse(Rule::keyword, word).is_ok() && !matches!(word, "TRUE" | "FALSE")
}

fn parse<T>(
    sources: &Sources,
    code: &BlankedText,
    rule: Rule,
    build: impl Fn(&mut Builder<'_>, &Node<'_>) -> Result<T>,
    roots: fn(&T) -> Vec<&Expr>,
) -> Result<Parsed<T>> {
    let mut nodes = mismatch::parse::<Grammar, _>(&code.text, code.span, rule, errors::explain)?;
    let root = nodes.next().expect("a match has a root");
    layout::build_with_tab_check(sources, code, |builder| build(builder, &root), roots)
}

/// The outermost expressions, of nested modules too.
fn roots(units: &[Unit]) -> Vec<&Expr> {
    let each = units.iter().map(|unit| match unit {
        Unit::Module(inner) => with_stack(|| roots(&inner.units)),
        _ => unit.expressions().collect(),
    });
    each.flatten().collect()
}
