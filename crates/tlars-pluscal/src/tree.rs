//! Text of the algorithm as the TLA+ parser reads it, for what tokens cannot tell.

use tlars_syntax::Span;
use tlars_syntax::ast::{Expr, Name, Unit};

use crate::compare;
use crate::text::{Places, Text};

#[derive(Default)]
pub(crate) struct TextTree {
    /// There are none if the text does not parse, which the parser will say of the translation.
    pub units: Vec<Unit>,
    places: Places,
}

impl TextTree {
    pub(crate) fn of_units(text: &Text) -> Self {
        let (text, places) = text.render();
        Self { units: compare::parse(&text).map_or(Vec::new(), |module| module.units), places }
    }

    /// One definition, of which the text is the body.
    pub(crate) fn of_expression(text: &Text) -> Self {
        let after = |head: &str| Self::of_units(&(Text::from(head) + text.clone()));
        // The path of an assignment needs something to select from.
        Some(after("E == ")).filter(|it| !it.units.is_empty()).unwrap_or_else(|| after("E == @"))
    }

    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.units.iter().flat_map(Unit::expressions)
    }

    /// Where a name of the tree stands in the algorithm.
    pub(crate) fn origin(&self, name: &Name) -> Option<Span> {
        let offset = name.span.range().start - compare::HEADER.len();
        self.places.get(self.places.partition_point(|(bytes, _)| bytes.end <= offset))?.1
    }
}

/// The names that an expression introduces, as in `\E name \in S` or `LET name(parameter) ==`.
pub(crate) fn bound_names(expression: &Text) -> Vec<Name> {
    if !expression.words().any(|word| matches!(word, ":" | "|->" | "↦" | "LET")) {
        return Vec::new();
    }
    let tree = TextTree::of_expression(expression);
    let names = tree.expressions().flat_map(Expr::descendants).flat_map(Expr::introduced);
    names.filter_map(|name| Some(Name { span: tree.origin(name)?, ..name.clone() })).collect()
}
