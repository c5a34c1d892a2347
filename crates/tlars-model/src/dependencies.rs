//! Which definitions lead to which, with the configuration's replacements in place.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{
    DefinitionId, Expr, ExprKind, Formula, InstanceId, Model, Operator, Replacement, Replacements,
    Spec,
};

#[derive(Clone, Copy)]
pub struct Dependencies<'a> {
    pub(crate) spec: &'a Spec,
    pub(crate) replacements: &'a Replacements,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Dependency {
    Definition(DefinitionId),
    /// The substitutions of an instance, which all its definitions share.
    Instance(InstanceId),
}

impl Dependency {
    pub(crate) fn definition(self) -> Option<DefinitionId> {
        if let Self::Definition(id) = self { Some(id) } else { None }
    }
}

impl Model {
    pub fn dependencies(&self) -> Dependencies<'_> {
        Dependencies { spec: &self.spec, replacements: &self.replacements }
    }

    /// Every expression in these formulas, or in what they lead to.
    pub fn exprs_used_by<'a>(
        &'a self,
        formulas: impl IntoIterator<Item = &'a Formula>,
    ) -> impl Iterator<Item = &'a Expr> {
        self.dependencies().exprs_from(formulas.into_iter().map(|formula| &formula.expr))
    }
}

impl Replacement {
    /// All that the configuration has written in it.
    pub fn values(&self) -> Vec<&Expr> {
        match self {
            Self::Value(value) => vec![value],
            Self::Points(points) => {
                points.iter().flat_map(|(point, value)| point.iter().chain([value])).collect()
            }
            Self::Operator(_) => Vec::new(),
        }
    }
}

impl<'a> Dependencies<'a> {
    /// Every expression in these, or in what they lead to.
    pub fn exprs_from(
        self,
        exprs: impl IntoIterator<Item = &'a Expr>,
    ) -> impl Iterator<Item = &'a Expr> {
        let own: Vec<&Expr> = exprs.into_iter().collect();
        let nodes = self.in_order(self.within(own.iter().copied())).into_iter();
        nodes.flat_map(move |node| self.text_of(node)).chain(own).flat_map(Expr::descendants)
    }

    /// All that `starts` lead to, each after what it uses as far as cycles allow.
    pub fn in_order(
        self,
        starts: impl IntoIterator<Item = Dependency>,
    ) -> IndexSet<Dependency, FxBuildHasher> {
        let (mut order, mut entered) = (IndexSet::default(), FxHashSet::default());
        let mut pending: Vec<_> = starts.into_iter().map(|node| (node, false)).collect();
        pending.reverse();
        while let Some((node, is_finished)) = pending.pop() {
            if is_finished {
                order.insert(node);
            } else if entered.insert(node) {
                pending.push((node, true));
                pending.extend(self.of(node).into_iter().map(|used| (used, false)));
            }
        }
        order
    }

    /// The definitions that a run of the model may evaluate.
    pub(crate) fn used_by(self, model: &Model) -> Vec<DefinitionId> {
        let nodes = self.in_order(self.within(model.formulas().map(|formula| &formula.expr)));
        nodes
            .into_iter()
            .filter_map(Dependency::definition)
            .filter(|&id| !self.is_replaced(id))
            .collect()
    }

    /// What a node uses directly.
    pub fn of(self, node: Dependency) -> Vec<Dependency> {
        match node {
            Dependency::Definition(id) if self.is_replaced(id) => {
                self.replacing(Operator::Definition(id)).into_iter().collect()
            }
            _ => self.within(self.text_of(node)),
        }
    }

    /// What these expressions use directly.
    pub fn within<'e>(self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Dependency> {
        exprs.into_iter().flat_map(Expr::descendants).filter_map(|it| self.named_by(it)).collect()
    }

    /// What an expression uses itself, whatever its parts do.
    pub fn named_by(self, expr: &Expr) -> Option<Dependency> {
        match (&expr.kind, expr.operator()) {
            (&ExprKind::Instantiated(instance, _), _) => Some(Dependency::Instance(instance)),
            (_, Some(Operator::Definition(id))) => Some(Dependency::Definition(id)),
            (_, operator) => self.replacing(operator?),
        }
    }

    /// The expressions of a node that can still be evaluated.
    pub fn text_of(self, node: Dependency) -> Vec<&'a Expr> {
        match node {
            Dependency::Definition(id) if self.is_replaced(id) => Vec::new(),
            Dependency::Definition(id) => self.spec[id].body.expr().into_iter().collect(),
            Dependency::Instance(id) => {
                self.spec[id].substitutions.iter().map(|(_, it)| it).collect()
            }
        }
    }

    /// The expression that an operator stands for.
    pub fn value_of(self, operator: Operator) -> Option<&'a Expr> {
        match self.replacements.get(&operator) {
            Some(Replacement::Value(value)) => Some(value),
            Some(&Replacement::Operator(other)) => self.spec.body(other),
            Some(Replacement::Points(_)) => None,
            None => self.spec.body(operator),
        }
    }

    pub(crate) fn is_replaced(self, id: DefinitionId) -> bool {
        self.replacements.contains_key(&Operator::Definition(id))
    }

    fn replacing(self, operator: Operator) -> Option<Dependency> {
        match *self.replacements.get(&operator)? {
            Replacement::Operator(Operator::Definition(id)) => Some(Dependency::Definition(id)),
            Replacement::Operator(other) => self.replacing(other),
            _ => None,
        }
    }
}
