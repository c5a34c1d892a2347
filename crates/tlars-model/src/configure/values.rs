//! The values written in a configuration.

use tlars_syntax::{
    ast::Name,
    config::{Value, ValueKind},
    with_stack,
};

use super::Configurer;
use crate::{Expr, ExprKind, Operator, Primitive};

impl Configurer<'_> {
    pub(super) fn value(&mut self, value: &Value) -> Expr {
        let span = value.span;
        let integer = |value| Expr { kind: ExprKind::Int(value), span };
        let spec = &mut self.workspace.resolver.spec;
        let kind = match &value.kind {
            ValueKind::Boolean(value) => ExprKind::Bool(*value),
            ValueKind::Integer(value) => ExprKind::Int(*value),
            ValueKind::String(text) => ExprKind::String(spec.intern(text)),
            ValueKind::ModelValue(name) => {
                let symbol = spec.intern(name);
                self.workspace.resolver.model_values.symbols.insert(name.to_string(), symbol);
                ExprKind::ModelValue(symbol)
            }
            ValueKind::Set(elements) => ExprKind::Set(self.values(elements)),
            ValueKind::Tuple(elements) => ExprKind::Tuple(self.values(elements)),
            ValueKind::Record(fields) => {
                let field = |(name, value): &(Name, Value)| {
                    let name = self.workspace.resolver.spec.intern(name.as_str());
                    (name, with_stack(|| self.value(value)))
                };
                ExprKind::Record(fields.iter().map(field).collect())
            }
            &ValueKind::Range(low, high) => {
                self.standard("Naturals", "..", vec![integer(low), integer(high)])
            }
        };
        Expr { kind, span }
    }

    pub(super) fn values(&mut self, values: &[Value]) -> Vec<Expr> {
        values.iter().map(|value| with_stack(|| self.value(value))).collect()
    }

    /// Applies an operator of a standard module, which the specification need not extend.
    pub(super) fn standard(&mut self, module: &str, name: &str, arguments: Vec<Expr>) -> ExprKind {
        let module = self.workspace.built_in(module);
        let module = self.attempt(module);
        let operator =
            module.and_then(|module| self.workspace.resolver.operator_named(module, name));
        ExprKind::Apply(operator.expect("a standard module defines its operators"), arguments)
    }
}

/// The value of a name that TLA+ itself defines, which may stand wherever a definition's may.
pub(super) fn predefined(name: &Name) -> Option<Expr> {
    let kind = match name.as_str() {
        "TRUE" => ExprKind::Bool(true),
        "FALSE" => ExprKind::Bool(false),
        text => {
            let set = Primitive::named(text).filter(|primitive| primitive.arity() == 0)?;
            ExprKind::Apply(Operator::Primitive(set), Vec::new())
        }
    };
    Some(Expr { kind, span: name.span })
}
