//! The values written in a configuration.

use tlars_syntax::ast::{self, Name};

use super::Configurer;
use crate::{Expr, ExprKind, Operator};

impl Configurer<'_> {
    pub(super) fn value(&mut self, value: &ast::Expr) -> Expr {
        let has_range =
            value.descendants().any(|it| matches!(it.kind, ast::ExprKind::Apply { .. }));
        let module = if has_range { self.loader.built_in("Naturals") } else { self.loader.root };
        self.loader.resolver.literal(value, module)
    }
}

/// The value of a name that TLA+ itself defines, which may stand wherever a definition's may.
pub(super) fn predefined(name: &Name) -> Option<Expr> {
    let kind = match name.as_str() {
        "TRUE" => ExprKind::Bool(true),
        "FALSE" => ExprKind::Bool(false),
        _ => {
            let set = name.primitive().filter(|primitive| primitive.arity() == 0)?;
            ExprKind::Apply(Operator::Primitive(set), Vec::new())
        }
    };
    Some(Expr { kind, span: name.span })
}
