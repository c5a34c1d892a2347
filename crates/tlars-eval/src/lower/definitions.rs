//! What must be known of definitions before they are expanded: which are recursive, and which
//! of the names around them they use.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tlars_model::{DefinitionId, Expr, ExprKind, LocalId, Model, Operator, Primitive, Replacement};

/// Worked out on demand, one strongly connected component of the call graph at a time.
pub(super) struct Definitions {
    entries: Vec<Option<Entry>>,
}

/// The definitions without an entry that one leads to, found depth first.
#[derive(Default)]
struct CallGraph {
    calls: DiGraphMap<DefinitionId, (), FxBuildHasher>,
    mentions: FxHashMap<DefinitionId, Mentions>,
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
        Self { entries: vec![None; model.spec.definitions.len()] }
    }

    pub(super) fn get(&mut self, model: &Model, id: DefinitionId) -> &Entry {
        if self.entries[id.0 as usize].is_none() {
            let mut graph = CallGraph::default();
            self.visit(model, id, &mut graph);
            // Callees come before their callers.
            for component in kosaraju_scc(&graph.calls) {
                self.settle(&component, &graph);
            }
        }
        self.entries[id.0 as usize].as_ref().expect("its component has been settled")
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

    fn visit(&self, model: &Model, id: DefinitionId, graph: &mut CallGraph) {
        let body = model.spec[id].body.expr();
        let mut mentions = body.map_or_else(Mentions::default, |body| Mentions::of(model, body));
        mentions.bound.extend(&model.spec[id].parameters);
        graph.calls.add_node(id);
        graph.path.insert(id, false);
        for &callee in
            mentions.definitions.iter().filter(|id| self.entries[id.0 as usize].is_none())
        {
            graph.path.entry(callee).and_modify(|is_reached_again| *is_reached_again = true);
            if !graph.calls.contains_node(callee) {
                tlars_syntax::with_stack(|| self.visit(model, callee, graph));
            }
            graph.calls.add_edge(id, callee, ());
        }
        mentions.closes_cycle = graph.path.remove(&id) == Some(true);
        graph.mentions.insert(id, mentions);
    }

    fn settle(&mut self, component: &[DefinitionId], graph: &CallGraph) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for id in component {
                let entry = Some(Entry {
                    component: Some(component[0]),
                    ..self.entry(&graph.mentions[id])
                });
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
