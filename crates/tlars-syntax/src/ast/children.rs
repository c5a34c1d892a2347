//! The expressions directly within a part of the tree, in the order written.

use super::{
    Bound, DefinitionKind, Expr, ExprKind, Hypothesis, Instance, Key, SelectorKind, Statement, Unit,
};

impl Expr {
    /// They do not include the definitions of a `LET`.
    pub fn children(&self) -> Vec<&Self> {
        match &self.kind {
            ExprKind::Boolean(_)
            | ExprKind::Integer(_)
            | ExprKind::OtherNumber(_)
            | ExprKind::String(_)
            | ExprKind::At => Vec::new(),
            ExprKind::Bind { bounds, body, .. } => domains(bounds).chain([&**body]).collect(),
            ExprKind::Apply { arguments: items, .. }
            | ExprKind::Junction { items, .. }
            | ExprKind::Product(items)
            | ExprKind::Set(items)
            | ExprKind::Tuple(items) => items.iter().collect(),
            ExprKind::Path(selectors) => {
                selectors.iter().flat_map(|it| it.kind.arguments()).collect()
            }
            ExprKind::If { condition, then, otherwise } => vec![condition, then, otherwise],
            ExprKind::Case { arms, other } => {
                arms.iter().flat_map(|arm| [&arm.0, &arm.1]).chain(other.as_deref()).collect()
            }
            ExprKind::Let { body, .. }
            | ExprKind::Lambda { body, .. }
            | ExprKind::Label { body, .. } => vec![body],
            ExprKind::FunctionSet { domain: first, range: second }
            | ExprKind::Subscripted { action: first, subscript: second, .. } => vec![first, second],
            ExprKind::Record(fields) | ExprKind::RecordSet(fields) => {
                fields.iter().map(|(_, value)| value).collect()
            }
            ExprKind::Access { base, key } => [&**base].into_iter().chain(key.indices()).collect(),
            ExprKind::Except { base, updates } => {
                let updates = updates
                    .iter()
                    .flat_map(|it| it.path.iter().flat_map(Key::indices).chain([&it.value]));
                [&**base].into_iter().chain(updates).collect()
            }
        }
    }
}

impl Unit {
    /// They do not include those of a nested module.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Definition(_, definition) => match &definition.kind {
                DefinitionKind::Operator { body, .. } => vec![body],
                DefinitionKind::Function { bounds, body } => {
                    domains(bounds).chain([body]).collect()
                }
                DefinitionKind::Instance { instance, .. } => instance.expressions(),
            },
            Self::Instance(_, instance) => instance.expressions(),
            Self::Assumption(assumption) => vec![&assumption.body],
            Self::Theorem(theorem) => theorem.statement.expressions(),
            Self::Constants(_) | Self::Variables(_) | Self::Recursive(_) | Self::Module(_) => {
                Vec::new()
            }
        }
    }
}

impl Instance {
    fn expressions(&self) -> Vec<&Expr> {
        self.substitutions.iter().map(|(_, value)| value).collect()
    }
}

impl Statement {
    fn expressions(&self) -> Vec<&Expr> {
        let sequent = match self {
            Self::Expr(expr) => return vec![expr],
            Self::AssumeProve(sequent) => sequent,
        };
        let hypotheses = sequent.hypotheses.iter().flat_map(|hypothesis| match hypothesis {
            Hypothesis::Statement(inner) => crate::with_stack(|| inner.expressions()),
            Hypothesis::New { domain, .. } => domain.iter().collect(),
        });
        hypotheses.chain([&sequent.goal]).collect()
    }
}

impl SelectorKind {
    pub fn arguments(&self) -> &[Expr] {
        match self {
            Self::Name { arguments, .. } | Self::Bind(arguments) => arguments,
            _ => &[],
        }
    }
}

impl Key {
    fn indices(&self) -> &[Expr] {
        if let Self::Index(indices) = self { indices } else { &[] }
    }
}

pub fn domains(bounds: &[Bound]) -> impl Iterator<Item = &Expr> {
    bounds.iter().filter_map(|bound| bound.domain.as_ref())
}
