//! The expressions directly within a part of the tree, in the order written.

use super::{
    Bound, DefinitionKind, Expr, ExprKind, Hypothesis, Instance, Key, Name, SelectorKind,
    Statement, Unit, bound_names,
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

    /// Its children, after what the definitions of a `LET` hold.
    pub fn parts(&self) -> Vec<&Self> {
        self.units().iter().flat_map(Unit::expressions).chain(self.children()).collect()
    }

    /// Itself and its parts at any depth.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|expr| pending.extend(expr.parts().into_iter().rev()))
        })
    }

    /// Those of a `LET`.
    pub fn units(&self) -> &[Unit] {
        if let ExprKind::Let { units, .. } = &self.kind { units } else { &[] }
    }

    /// The names that it binds or defines for its parts.
    pub fn introduced(&self) -> Vec<&Name> {
        match &self.kind {
            ExprKind::Bind { bounds, .. } => bound_names(bounds).collect(),
            ExprKind::Lambda { parameters, .. } => parameters.iter().collect(),
            _ => self.units().iter().flat_map(Unit::introduced).collect(),
        }
    }
}

impl Unit {
    /// The name and the parameters of a definition.
    pub fn introduced(&self) -> Vec<&Name> {
        let Self::Definition(_, definition) = self else { return Vec::new() };
        let name = [&definition.name].into_iter();
        match &definition.kind {
            DefinitionKind::Function { bounds, .. } => name.chain(bound_names(bounds)).collect(),
            DefinitionKind::Operator { parameters, .. }
            | DefinitionKind::Instance { parameters, .. } => {
                name.chain(parameters.iter().map(|it| &it.name)).collect()
            }
        }
    }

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
