//! The habits of models that validate a program's log.

use crate::dependencies::Dependency;
use crate::{Behavior, Body, Expr, ExprKind, Level, Model, Operator, VariableId};

const LOG_READER: &str = "ndJsonDeserialize";
/// These more often read a table. It takes a postcondition to suggest that it is a log.
const OTHER_READERS: [&str; 3] = ["JsonDeserialize", "CSVRead", "IODeserialize"];

/// Such as `Log[line]`: what was read from a file, at a place that one variable gives.
pub struct LogEntry<'a> {
    pub whole: &'a Expr,
    pub log: &'a Expr,
    pub index: &'a Expr,
    pub cursor: VariableId,
}

impl Model {
    /// Those that the behavior leads to.
    pub fn log_entries(&self) -> Vec<LogEntry<'_>> {
        let (Behavior::InitNext { next: formula, .. } | Behavior::Specification(formula)) =
            &self.behavior
        else {
            return Vec::new();
        };
        let uses = self.dependencies();
        let nodes = uses.in_order(uses.within([&formula.expr]));
        let mut from_files = rustc_hash::FxHashSet::default();
        for &node in &nodes {
            if self.is_reader(node) || uses.of(node).iter().any(|it| from_files.contains(it)) {
                from_files.insert(node);
            }
        }
        let is_log = |log: &Expr| {
            let is_name = matches!(&log.kind, ExprKind::Apply(_, operands) if operands.is_empty());
            is_name && uses.within([log]).iter().any(|&node| {
                matches!(node, Dependency::Definition(id) if self.spec[id].level == Level::Constant)
                    && from_files.contains(&node)
            })
        };
        let texts = nodes.iter().flat_map(|&node| uses.text_of(node));
        let entries = texts.flat_map(Expr::descendants).filter_map(|whole| match &whole.kind {
            ExprKind::Index { function: log, index } if is_log(log) => {
                Some(LogEntry { whole, log, index, cursor: self.only_variable(index)? })
            }
            _ => None,
        });
        entries.collect()
    }

    fn is_reader(&self, node: Dependency) -> bool {
        let Dependency::Definition(id) = node else { return false };
        let name = &*self.spec[id].name;
        matches!(self.spec[id].body, Body::Native)
            && (name == LOG_READER
                || OTHER_READERS.contains(&name) && !self.postconditions.is_empty())
    }

    fn only_variable(&self, expr: &Expr) -> Option<VariableId> {
        let mut found = None;
        for operator in expr.descendants().filter_map(Expr::operator) {
            match operator {
                Operator::Variable(id) if *found.get_or_insert(id) == id => {}
                Operator::Variable(_) | Operator::Local(_) => return None,
                _ => {}
            }
        }
        found.filter(|id| self.variables.contains(id))
    }
}
