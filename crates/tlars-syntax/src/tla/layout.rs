//! Columns, which decide where bulleted lists end.

use super::{Parsed, Result, builder::Builder};
use crate::{Diagnostic, Sources, Span, WarningCode, ast::Expr, shape::Shapes, text::BlankedText};

/// The distance between tab stops in TLC's parser.
pub const TAB_WIDTH: u32 = 8;
/// What editors commonly show instead.
pub const OTHER_TAB_WIDTHS: [u32; 2] = [4, 2];

/// The column, from 0, of every byte of a piece of code.
pub struct Columns(Vec<u32>);

impl Columns {
    pub fn new(sources: &Sources, span: Span, tab_width: u32) -> Self {
        let text = &sources.file_text(span.file)[..span.range().end];
        let line = text[..span.range().start].rfind('\n').map_or(0, |newline| newline + 1);
        let mut column = 0_u32;
        let mut columns = text[line..].bytes().map(|byte| {
            let here = column;
            column = match byte {
                b'\n' => 0,
                b'\t' => (column / tab_width + 1).saturating_mul(tab_width),
                // These bytes continue a character.
                0x80..=0xBF => column,
                _ => column.saturating_add(1),
            };
            here
        });
        columns.by_ref().take(span.range().start - line).for_each(drop);
        Self(columns.collect())
    }

    pub fn at(&self, offset: usize) -> u32 {
        self.0[offset]
    }
}

/// Builds the tree as TLC would, and tells the user if their editor may show them another meaning.
/// `roots` gives its outermost expressions, which no layout can change the number of.
pub(super) fn build_with_tab_check<T>(
    sources: &Sources,
    code: &BlankedText,
    build: impl Fn(&mut Builder<'_>) -> Result<T>,
    roots: fn(&T) -> Vec<&Expr>,
) -> Result<Parsed<T>> {
    let attempt = |tab_width| {
        let mut builder = Builder::new(code, Columns::new(sources, code.span, tab_width));
        (build(&mut builder), builder.bulleted, builder.warnings)
    };
    let (tree, bulleted, mut warnings) = attempt(TAB_WIDTH);
    let widths = if sources.text(code.span).contains('\t') { &OTHER_TAB_WIDTHS[..] } else { &[] };
    let mut others = widths.iter().map(|&width| (width, attempt(width)));
    let advice =
        format!("a tab moves to the next multiple of {TAB_WIDTH} columns; use spaces instead");
    match tree {
        Err(error) if others.any(|(_, (tree, ..))| tree.is_ok()) => {
            Err(error.help(format!("tabs may make this look aligned when it is not: {advice}")))
        }
        Err(error) => Err(error),
        Ok(tree) => {
            let difference = others.find_map(|(width, (other, other_bulleted, _))| {
                let (other, mut shapes) = (other.ok()?, Shapes::default());
                let mut pairs = roots(&tree).into_iter().zip(roots(&other));
                let part = pairs.find(|(a, b)| shapes.expr(a) != shapes.expr(b))?.0.span;
                let is_regrouped = |list: &&Span| {
                    part.range().contains(&list.range().start) && !other_bulleted.contains(list)
                };
                Some((width, *bulleted.iter().find(is_regrouped).unwrap_or(&part)))
            });
            let warning = difference.map(|(width, span)| {
                Diagnostic::warning(
                    WarningCode::AmbiguousIndentation,
                    "tabs make the alignment of these bullets ambiguous",
                )
                .label(span, format!("grouped differently if tabs are {width} columns wide"))
                .help(advice)
            });
            warnings.extend(warning);
            Ok(Parsed { tree, warnings })
        }
    }
}
