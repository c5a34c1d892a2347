//! What must be known of definitions before they are expanded: which are recursive, and which
//! of the names around them they use.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use tlars_model::{
    Body, DefinitionId, Expr, ExprKind, LocalId, Model, Operator, Pattern, Primitive, Replacement,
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

#[derive(Clone, Default, PartialEq)]
pub(super) struct Entry {
    /// Every recursion goes through such a definition, so all others can be expanded.
    pub(super) closes_cycle: bool,
    pub(super) free_locals: BTreeSet<LocalId>,
    /// Whether it leads to `ENABLED`, or to a fairness condition, which hides one.
    pub(super) has_enabled: bool,
    /// The same for all definitions that lead to one another.
    component: Option<DefinitionId>,
}

#[derive(Default)]
struct Mentions {
    locals: BTreeSet<LocalId>,
    bound: BTreeSet<LocalId>,
    definitions: BTreeSet<DefinitionId>,
    closes_cycle: bool,
    has_enabled: bool,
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

    /// The entry that a definition with this body would have.
    pub(super) fn of_expr(&mut self, model: &Model, expr: &Expr) -> Entry {
        let mentions = Mentions::of(model, expr);
        mentions.definitions.iter().for_each(|&id| _ = self.get(model, id));
        self.entry(&mentions)
    }

    /// Whether the expression mentions a definition that recurs together with `id`.
    pub(super) fn leads_back(&mut self, model: &Model, expr: &Expr, id: DefinitionId) -> bool {
        let component = self.get(model, id).component;
        let mut mentioned = Mentions::of(model, expr).definitions.into_iter();
        mentioned.any(|other| self.get(model, other).component == component)
    }

    /// Returns the lowest place on the stack that the definition leads back to.
    fn visit(&mut self, model: &Model, id: DefinitionId) -> usize {
        let place = self.stack.len();
        let mut mentions = match &model.spec[id].body {
            Body::Expr(body) => Mentions::of(model, body),
            Body::Native => Mentions::default(),
        };
        mentions.bound.extend(&model.spec[id].parameters);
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
        for (id, _) in component {
            self.entries[id.0 as usize] = Some(Entry::default());
            self.places.remove(id);
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, mentions) in component {
                let entry = Some(Entry { component: Some(component[0].0), ..self.entry(mentions) });
                changed |= entry != self.entries[id.0 as usize];
                self.entries[id.0 as usize] = entry;
            }
        }
    }

    fn entry(&self, mentions: &Mentions) -> Entry {
        let callees = || mentions.definitions.iter().flat_map(|id| &self.entries[id.0 as usize]);
        let used = callees().flat_map(|entry| &entry.free_locals).chain(&mentions.locals);
        Entry {
            closes_cycle: mentions.closes_cycle,
            free_locals: used.filter(|id| !mentions.bound.contains(id)).copied().collect(),
            has_enabled: mentions.has_enabled || callees().any(|entry| entry.has_enabled),
            component: None,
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
                    mentions.bound.extend(bounds.iter().flat_map(|bound| match &bound.pattern {
                        Pattern::Name(id) => std::slice::from_ref(id),
                        Pattern::Tuple(ids) => ids,
                    }));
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
