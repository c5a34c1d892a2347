//! What must be known of definitions before they are expanded: which are recursive, and which
//! of the names around them they use.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use tlars_model::{
    Body, DefinitionId, Expr, ExprKind, LocalId, Model, Operator, Pattern, Replacement,
};

/// Worked out on demand, one strongly connected component of the call graph at a time.
pub(super) struct Definitions {
    entries: Vec<Option<Entry>>,
    /// Tarjan's stack, and the place in it of each definition that is on it.
    stack: Vec<(DefinitionId, Mentions)>,
    places: FxHashMap<DefinitionId, usize>,
    /// The definitions being visited, and whether each has been reached again from within.
    path: FxHashMap<DefinitionId, bool>,
}

#[derive(Clone, Default)]
pub(super) struct Entry {
    /// Every recursion goes through such a definition, so all others can be expanded.
    pub(super) closes_cycle: bool,
    pub(super) free_locals: BTreeSet<LocalId>,
}

#[derive(Default)]
struct Mentions {
    locals: BTreeSet<LocalId>,
    bound: BTreeSet<LocalId>,
    definitions: BTreeSet<DefinitionId>,
    closes_cycle: bool,
}

impl Definitions {
    pub(super) fn new(model: &Model) -> Self {
        let entries = vec![None; model.spec.definitions.len()];
        Self {
            entries,
            stack: Vec::new(),
            places: FxHashMap::default(),
            path: FxHashMap::default(),
        }
    }

    pub(super) fn get(&mut self, model: &Model, id: DefinitionId) -> &Entry {
        if self.entries[id.0 as usize].is_none() {
            self.visit(model, id);
        }
        self.entries[id.0 as usize].as_ref().expect("a visit settles its definition")
    }

    /// Returns the lowest place on the stack that the definition leads back to.
    fn visit(&mut self, model: &Model, id: DefinitionId) -> usize {
        let place = self.stack.len();
        let mut mentions = Mentions::default();
        mentions.bound.extend(&model.spec[id].parameters);
        if let Body::Expr(body) = &model.spec[id].body {
            mentions.scan(model, body);
        }
        let callees: Vec<_> = mentions.definitions.iter().copied().collect();
        self.stack.push((id, mentions));
        self.places.insert(id, place);
        self.path.insert(id, false);
        let mut lowest = place;
        for callee in callees {
            self.path.entry(callee).and_modify(|is_reached_again| *is_reached_again = true);
            if let Some(&earlier) = self.places.get(&callee) {
                lowest = lowest.min(earlier);
            } else if self.entries[callee.0 as usize].is_none() {
                lowest = lowest.min(tlars_syntax::with_stack(|| self.visit(model, callee)));
            }
        }
        self.stack[place].1.closes_cycle = self.path.remove(&id) == Some(true);
        if lowest == place {
            let component = self.stack.split_off(place);
            self.settle(&component);
        }
        lowest
    }

    fn settle(&mut self, component: &[(DefinitionId, Mentions)]) {
        for (id, mentions) in component {
            let entry = Entry { closes_cycle: mentions.closes_cycle, ..Entry::default() };
            self.entries[id.0 as usize] = Some(entry);
            self.places.remove(id);
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, mentions) in component {
                let callees =
                    mentions.definitions.iter().flat_map(|id| &self.entries[id.0 as usize]);
                let used = callees.flat_map(|entry| &entry.free_locals).chain(&mentions.locals);
                let free: BTreeSet<_> =
                    used.filter(|id| !mentions.bound.contains(id)).copied().collect();
                let entry = self.entries[id.0 as usize].as_mut().expect("just made");
                changed |= free != entry.free_locals;
                entry.free_locals = free;
            }
        }
    }
}

impl Mentions {
    fn scan(&mut self, model: &Model, expr: &Expr) {
        let mut pending = vec![expr];
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Bool(_)
                | ExprKind::Int(_)
                | ExprKind::UnsupportedNumber
                | ExprKind::String(_)
                | ExprKind::ModelValue(_) => {}
                ExprKind::Apply(operator, arguments) => {
                    self.mention(model, *operator);
                    pending.extend(arguments);
                }
                ExprKind::Operator(operator) => self.mention(model, *operator),
                ExprKind::Instantiated(instance, body) => {
                    pending
                        .extend(model.spec[*instance].substitutions.iter().map(|(_, expr)| expr));
                    pending.push(body);
                }
                ExprKind::And(parts)
                | ExprKind::Or(parts)
                | ExprKind::Set(parts)
                | ExprKind::Tuple(parts)
                | ExprKind::Product(parts) => pending.extend(parts),
                ExprKind::If(parts) => pending.extend(&**parts),
                ExprKind::Case { arms, other } => {
                    pending.extend(arms.iter().flat_map(|(guard, arm)| [guard, arm]));
                    pending.extend(other.as_deref());
                }
                ExprKind::Bind { bounds, body, .. } => {
                    for bound in bounds {
                        match &bound.pattern {
                            Pattern::Name(id) => self.bound.extend([id]),
                            Pattern::Tuple(ids) => self.bound.extend(ids),
                        }
                        pending.extend(&bound.set);
                    }
                    pending.push(body);
                }
                ExprKind::Record(fields) | ExprKind::RecordSet(fields) => {
                    pending.extend(fields.iter().map(|(_, value)| value));
                }
                ExprKind::Index { function, index } => pending.extend([&**function, &**index]),
                ExprKind::Except { function, clauses } => {
                    self.bound.extend(clauses.iter().map(|clause| clause.old_value));
                    pending.push(function);
                    pending.extend(
                        clauses.iter().flat_map(|clause| clause.path.iter().chain([&clause.value])),
                    );
                }
            }
        }
    }

    fn mention(&mut self, model: &Model, operator: Operator) {
        match (model.replacements.get(&operator), operator) {
            (Some(Replacement::Operator(other)), _) => self.mention(model, *other),
            (Some(_), _) => {}
            (None, Operator::Definition(id)) => _ = self.definitions.insert(id),
            (None, Operator::Local(id)) => _ = self.locals.insert(id),
            (None, _) => {}
        }
    }
}
