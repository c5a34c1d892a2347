//! Which definitions lead to which, with the configuration's replacements in place.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{
    DefinitionId, Expr, ExprKind, Formula, InstanceId, Model, Operator, Replacement, Replacements,
    Spec,
};

#[derive(Clone, Copy)]
pub(crate) struct Dependencies<'a> {
    pub(crate) spec: &'a Spec,
    pub(crate) replacements: &'a Replacements,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Definition(DefinitionId),
    /// The substitutions of an instance, which all its definitions share.
    Instance(InstanceId),
}

impl Model {
    pub(crate) fn dependencies(&self) -> Dependencies<'_> {
        Dependencies { spec: &self.spec, replacements: &self.replacements }
    }

    /// Every expression in these formulas, or in what they lead to.
    pub(crate) fn exprs_used_by<'a>(
        &'a self,
        formulas: impl IntoIterator<Item = &'a Formula>,
    ) -> impl Iterator<Item = &'a Expr> {
        let uses = self.dependencies();
        let own: Vec<&Expr> = formulas.into_iter().map(|formula| &formula.expr).collect();
        let nodes = uses.in_order(uses.within(own.iter().copied())).into_iter();
        nodes.flat_map(move |node| uses.text_of(node)).chain(own).flat_map(Expr::descendants)
    }
}

impl<'a> Dependencies<'a> {
    /// All that `starts` lead to, each after what it uses as far as cycles allow.
    pub(crate) fn in_order(
        self,
        starts: impl IntoIterator<Item = Node>,
    ) -> IndexSet<Node, FxBuildHasher> {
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
        let definition = |node| match node {
            Node::Definition(id) if !self.is_replaced(id) => Some(id),
            _ => None,
        };
        nodes.into_iter().filter_map(definition).collect()
    }

    /// What a node uses directly.
    pub(crate) fn of(self, node: Node) -> Vec<Node> {
        match node {
            Node::Definition(id) if self.is_replaced(id) => {
                self.replacing(Operator::Definition(id)).into_iter().collect()
            }
            _ => self.within(self.text_of(node)),
        }
    }

    /// What these expressions use directly.
    pub(crate) fn within<'e>(self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Node> {
        let used = |expr: &Expr| match (&expr.kind, expr.operator()) {
            (&ExprKind::Instantiated(instance, _), _) => Some(Node::Instance(instance)),
            (_, Some(Operator::Definition(id))) => Some(Node::Definition(id)),
            (_, operator) => self.replacing(operator?),
        };
        exprs.into_iter().flat_map(Expr::descendants).filter_map(used).collect()
    }

    /// The expressions of a node that can still be evaluated.
    pub(crate) fn text_of(self, node: Node) -> Vec<&'a Expr> {
        match node {
            Node::Definition(id) if self.is_replaced(id) => Vec::new(),
            Node::Definition(id) => self.spec[id].body.expr().into_iter().collect(),
            Node::Instance(id) => self.spec[id].substitutions.iter().map(|(_, it)| it).collect(),
        }
    }

    pub(crate) fn is_replaced(self, id: DefinitionId) -> bool {
        self.replacements.contains_key(&Operator::Definition(id))
    }

    fn replacing(self, operator: Operator) -> Option<Node> {
        match *self.replacements.get(&operator)? {
            Replacement::Operator(Operator::Definition(id)) => Some(Node::Definition(id)),
            Replacement::Operator(other) => self.replacing(other),
            _ => None,
        }
    }
}
