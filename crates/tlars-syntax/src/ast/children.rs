//! The expressions directly within a part of the tree, in the order written.

use super::{
    Bound, Definition, DefinitionKind, Expr, ExprKind, Hypothesis, Instance, Name, SelectorKind,
    Unit, bound_names,
};

impl Expr {
    /// They do not include the definitions of a `LET`.
    pub fn children(&self) -> Vec<&Self> {
        match &self.kind {
            ExprKind::Boolean(_)
            | ExprKind::Integer(_)
            | ExprKind::OtherNumber(_)
            | ExprKind::String(_)
            | ExprKind::ModelValue(_)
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
            ExprKind::If(parts) => parts.iter().collect(),
            ExprKind::Case { arms, other } => {
                arms.iter().flat_map(|arm| [&arm.0, &arm.1]).chain(other.as_deref()).collect()
            }
            ExprKind::Let { body, .. }
            | ExprKind::Lambda { body, .. }
            | ExprKind::Label { body, .. } => vec![body],
            ExprKind::Record(fields) | ExprKind::RecordSet(fields) => {
                fields.iter().map(|(_, value)| value).collect()
            }
            ExprKind::Access { base, index } => vec![base, index],
            ExprKind::AssumeProve { hypotheses, goal } => {
                hypotheses.iter().filter_map(Hypothesis::expression).chain([&**goal]).collect()
            }
            ExprKind::Except { base, updates } => {
                let updates = updates.iter().flat_map(|it| it.path.iter().chain([&it.value]));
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
    pub fn definition(&self) -> Option<&Definition> {
        if let Self::Definition(_, definition) = self { Some(definition) } else { None }
    }

    /// With a name or without.
    pub fn instance(&self) -> Option<&Instance> {
        match self {
            Self::Instance(_, it)
            | Self::Definition(_, Definition { kind: DefinitionKind::Instance(it), .. }) => {
                Some(it)
            }
            _ => None,
        }
    }

    /// The name and the parameters of a definition.
    pub fn introduced(&self) -> Vec<&Name> {
        let Some(Definition { name, parameters, kind }) = self.definition() else { return vec![] };
        let own = match kind {
            DefinitionKind::Function(function) => function.introduced(),
            _ => parameters.iter().map(|it| &it.name).collect(),
        };
        [vec![name], own].concat()
    }

    /// The right side of an operator or a function, or what a fact says.
    pub fn body(&self) -> Option<&Expr> {
        match (self, self.definition().map(|it| &it.kind)) {
            (Self::Fact(fact), _) => Some(&fact.body),
            (_, Some(DefinitionKind::Operator(it) | DefinitionKind::Function(it))) => Some(it),
            _ => None,
        }
    }

    /// They do not include those of a nested module.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let substitutions = self.instance().into_iter().flat_map(|it| &it.substitutions);
        substitutions.map(|(_, value)| value).chain(self.body())
    }

    /// Itself and the units of the `LET`s in it, at any depth.
    pub fn with_nested(&self) -> impl Iterator<Item = &Self> {
        let nested = self.expressions().flat_map(Expr::descendants).flat_map(Expr::units);
        [self].into_iter().chain(nested)
    }
}

impl Hypothesis {
    pub fn expression(&self) -> Option<&Expr> {
        match self {
            Self::Formula(formula) => Some(formula),
            Self::New(_, _, set) => set.as_ref(),
        }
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

pub fn domains(bounds: &[Bound]) -> impl Iterator<Item = &Expr> {
    bounds.iter().filter_map(|bound| bound.domain.as_ref())
}
