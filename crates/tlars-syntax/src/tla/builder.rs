//! The state of the pass from pest's nodes to the tree, and its ways of reading a node.

use pest::iterators::Pair;

use super::{Result, Rule, layout::Columns, strays::Strays};
use crate::{
    Diagnostic, MAX_NESTING, Span,
    ast::Name,
    operators::canonical,
    text::{BlankedText, tokens, too_deep},
    with_stack,
};

pub(super) type Node<'a> = Pair<'a, Rule>;

pub(super) struct Builder<'a> {
    code: &'a BlankedText,
    columns: Columns,
    /// The bullet of the innermost list item being read.
    pub(super) bullet: Option<Bullet>,
    /// The extent of every list item and list so far, to compare two readings of tabs.
    pub(super) bulleted: Vec<Span>,
    /// The near misses in the run being read.
    pub(super) strays: Strays,
    pub(super) warnings: Vec<Diagnostic>,
    depth: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Bullet {
    pub(super) span: Span,
    pub(super) column: u32,
}

/// The children of a node, to be picked by rule.
pub(super) struct Parts<'a>(pub(super) Vec<Node<'a>>);

impl<'a> Parts<'a> {
    pub(super) fn all(&self, rule: Rule) -> impl Iterator<Item = &Node<'a>> {
        self.0.iter().filter(move |node| node.as_rule() == rule)
    }

    pub(super) fn find(&self, rule: Rule) -> Option<&Node<'a>> {
        self.all(rule).next()
    }

    pub(super) fn has(&self, rule: Rule) -> bool {
        self.find(rule).is_some()
    }

    pub(super) fn get(&self, rule: Rule) -> &Node<'a> {
        self.find(rule).expect("the grammar requires this part")
    }

    pub(super) fn last(&self) -> &Node<'a> {
        &self.0[self.0.len() - 1]
    }
}

impl<'a> Builder<'a> {
    pub(super) fn new(code: &'a BlankedText, columns: Columns) -> Self {
        Self {
            code,
            columns,
            bullet: None,
            bulleted: Vec::new(),
            strays: Strays::default(),
            warnings: Vec::new(),
            depth: 0,
        }
    }

    /// The children of a node, none of which may stick out of the current list item.
    pub(super) fn parts<'n>(&self, node: &Node<'n>) -> Result<Parts<'n>> {
        let parts: Vec<_> = node.clone().into_inner().collect();
        match parts.iter().find(|part| !self.is_inside_item(part)) {
            Some(part) => Err(self.misaligned(part)),
            None => Ok(Parts(parts)),
        }
    }

    /// Builds each child that matched `rule`.
    pub(super) fn each<T>(
        &mut self,
        parts: &Parts<'_>,
        rule: Rule,
        build: impl Fn(&mut Self, &Node<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        parts.all(rule).map(|node| build(self, node)).collect()
    }

    /// Builds something that may contain more of its kind.
    pub(super) fn nested<T>(
        &mut self,
        node: &Node<'_>,
        build: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        // The module and a definition's body are not nested in anything the user would count.
        if self.depth >= MAX_NESTING + 2 {
            return Err(too_deep(self.first_token(node)));
        }
        self.depth += 1;
        let built = with_stack(|| build(self));
        self.depth -= 1;
        built
    }

    pub(super) fn span(&self, node: &Node<'_>) -> Span {
        self.code.place(node)
    }

    pub(super) fn first_token(&self, node: &Node<'_>) -> Span {
        let start = node.as_span().start();
        let length = tokens(node.as_str()).next().map_or(0, |token| token.text.len());
        self.code.span.part(&(start..start + length))
    }

    pub(super) fn name(&self, node: &Node<'_>) -> Name {
        let text = match node.as_str() {
            "-" if node.as_rule() == Rule::prefix => "-.",
            spelling => canonical(spelling),
        };
        Name { text: text.into(), span: self.span(node) }
    }

    pub(super) fn identifiers(&self, parts: &Parts<'_>) -> Vec<Name> {
        parts.all(Rule::identifier).map(|node| self.name(node)).collect()
    }

    pub(super) fn column(&self, node: &Node<'_>) -> u32 {
        self.columns.at(node.as_span().start())
    }

    pub(super) fn is_inside_item(&self, node: &Node<'_>) -> bool {
        self.bullet.is_none_or(|bullet| self.column(node) > bullet.column)
    }

    #[cold]
    pub(super) fn misaligned(&self, node: &Node<'_>) -> Diagnostic {
        let error = Diagnostic::error("this is too far left to continue the list item above it")
            .label(self.first_token(node), "the item is not finished here")
            .help("indent everything in an item further than its bullet");
        match self.bullet {
            Some(bullet) => error.label(bullet.span, "the item's bullet"),
            None => error,
        }
    }
}
