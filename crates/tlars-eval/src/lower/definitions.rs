//! What must be known of definitions before they are expanded: which are recursive, and which
//! of the names around them they use.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use tlars_model::{DefinitionId, Expr, ExprKind, LocalId, Model, Operator, Primitive, Replacement};

/// Worked out on demand.
#[derive(Default)]
pub(super) struct Definitions {
    entries: FxHashMap<DefinitionId, Entry>,
    /// Every recursion goes through one of these, so all others can be expanded.
    closers: FxHashSet<DefinitionId>,
}

#[derive(Default, PartialEq)]
pub(super) struct Entry {
    pub(super) free_locals: BTreeSet<LocalId>,
    /// Whether it leads to `ENABLED`, or to a fairness condition, which hides one.
    pub(super) has_enabled: bool,
    /// The definitions that it leads to and that close a cycle.
    pub(super) recursions: BTreeSet<DefinitionId>,
}

#[derive(Default)]
struct Mentions {
    locals: BTreeSet<LocalId>,
    bound: BTreeSet<LocalId>,
    definitions: BTreeSet<DefinitionId>,
    has_enabled: bool,
}

impl Definitions {
    pub(super) fn get(&mut self, model: &Model, id: DefinitionId) -> &Entry {
        let mut found = Vec::new();
        self.visit(model, id, &mut FxHashSet::default(), &mut found);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, mentions) in &found {
                let entry = self.entry(mentions);
                changed |= entry != self.entries[id];
                self.entries.insert(*id, entry);
            }
        }
        &self.entries[&id]
    }

    pub(super) fn closes_cycle(&mut self, model: &Model, id: DefinitionId) -> bool {
        self.get(model, id);
        self.closers.contains(&id)
    }

    /// The entry that a definition with this body would have.
    pub(super) fn of_expr(&mut self, model: &Model, expr: &Expr) -> Entry {
        let mentions = Mentions::of(model, expr);
        mentions.definitions.iter().for_each(|&id| _ = self.get(model, id));
        self.entry(&mentions)
    }

    /// Finds the definitions that have no entry yet, callees before their callers.
    fn visit(
        &mut self,
        model: &Model,
        id: DefinitionId,
        path: &mut FxHashSet<DefinitionId>,
        found: &mut Vec<(DefinitionId, Mentions)>,
    ) {
        self.closers.extend(path.get(&id));
        if self.entries.contains_key(&id) {
            return;
        }
        let body = model.spec[id].body.expr();
        let mut mentions = body.map_or_else(Mentions::default, |body| Mentions::of(model, body));
        mentions.bound.extend(&model.spec[id].parameters);
        self.entries.insert(id, Entry::default());
        path.insert(id);
        for &callee in &mentions.definitions {
            tlars_syntax::with_stack(|| self.visit(model, callee, path, found));
        }
        path.remove(&id);
        found.push((id, mentions));
    }

    fn entry(&self, mentions: &Mentions) -> Entry {
        let callees = || mentions.definitions.iter().map(|id| &self.entries[id]);
        let used = callees().flat_map(|entry| &entry.free_locals).chain(&mentions.locals);
        let closers = mentions.definitions.iter().filter(|id| self.closers.contains(id));
        Entry {
            free_locals: used.filter(|id| !mentions.bound.contains(id)).copied().collect(),
            has_enabled: mentions.has_enabled || callees().any(|entry| entry.has_enabled),
            recursions: callees().flat_map(|it| &it.recursions).chain(closers).copied().collect(),
        }
    }
}

impl Mentions {
    fn of(model: &Model, expr: &Expr) -> Self {
        let (mut mentions, mut pending) = (Self::default(), vec![expr]);
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Apply(operator, _) | ExprKind::Operator(operator) => {
                    mentions.mention(model, *operator);
                }
                ExprKind::Instantiated(instance, _) => {
                    pending.extend(model.spec[*instance].substitutions.iter().map(|it| &it.1));
                }
                ExprKind::Bind { bounds, .. } => {
                    mentions.bound.extend(bounds.iter().flat_map(|bound| bound.pattern.names()));
                }
                ExprKind::Except { clauses, .. } => {
                    mentions.bound.extend(clauses.iter().map(|clause| clause.old_value));
                }
                _ => {}
            }
            expr.for_each_child(|child| pending.push(child));
        }
        mentions
    }

    fn mention(&mut self, model: &Model, operator: Operator) {
        match (model.replacements.get(&operator), operator) {
            (Some(Replacement::Operator(other)), _) => self.mention(model, *other),
            (Some(_), _) => {}
            (None, Operator::Definition(id)) => _ = self.definitions.insert(id),
            (None, Operator::Local(id)) => _ = self.locals.insert(id),
            (None, Operator::Primitive(primitive)) => {
                use Primitive::{Enabled, StrongFairness, WeakFairness};
                self.has_enabled |= matches!(primitive, Enabled | WeakFairness | StrongFairness);
            }
            (None, _) => {}
        }
    }
}
