//! Random values that are named, and so must be the same wherever the name is used.
//!
//! Expansion puts an argument or `LET` definition in every place that mentions it. For a pure
//! expression that changes nothing. A random one becomes a *draw*: a node of its own, which is
//! evaluated once for each round of the loops around the place where it was named.

use rustc_hash::FxHashMap;
use tlars_model::{DefinitionId, Expr};
use tlars_syntax::Span;

use super::{Env, Lowerer};
use crate::ir::{Op, Term};
use crate::runtime::Register;

#[derive(Default)]
pub(super) struct Draws {
    /// The bodies being lowered, outermost first, through all the definitions being expanded.
    pub(super) scopes: Vec<Scope>,
    /// The draw of a `LET` definition, by the serial number of the scope that it stands in.
    named: FxHashMap<(DefinitionId, usize), Term>,
    serials: usize,
}

pub(super) struct Scope {
    serial: usize,
    span: Span,
    /// No register from this one on is bound here or further out.
    free_slot: Register,
}

impl Lowerer<'_> {
    /// Lowers the body of a definition or of a construct that binds names. `whole` includes the
    /// `LET`s around the body.
    pub(super) fn body(&mut self, body: &Expr, env: &Env, whole: Span) -> Term {
        let draws = &mut self.draws;
        draws.serials += 1;
        let free_slot =
            draws.scopes.last().map_or(env.free_slot, |outer| outer.free_slot.max(env.free_slot));
        draws.scopes.push(Scope { serial: draws.serials, span: whole, free_slot });
        let term = self.lower(body, env);
        self.draws.scopes.pop();
        term
    }

    /// An argument, named where it is passed.
    pub(super) fn drawn_argument(&mut self, term: Term) -> Term {
        self.draw(term, self.draws.scopes.len().checked_sub(1))
    }

    /// The draw that stands for a `LET` definition, which `term` is a fresh expansion of.
    pub(super) fn drawn_definition(&mut self, id: DefinitionId, term: Term) -> Term {
        let own = self.model.spec[id].span;
        let holds_it = |scope: &Scope| {
            scope.span.file == own.file && scope.span.range().contains(&own.range().start)
        };
        let place = self.draws.scopes.iter().rposition(holds_it);
        let key = (id, place.map_or(0, |place| self.draws.scopes[place].serial));
        if let Some(&draw) = self.draws.named.get(&key) {
            return draw;
        }
        let draw = self.draw(term, place);
        self.draws.named.insert(key, draw);
        draw
    }

    fn draw(&mut self, term: Term, scope: Option<usize>) -> Term {
        let graph = &mut self.compiler.graph;
        let is_formula = graph.facts(term).is_temporal || graph.is_action(term);
        if !graph.is_random(term) || is_formula || matches!(graph.op(term), Op::Draw(_)) {
            return term;
        }
        let first = graph.layout.first_slot();
        let end = scope.map_or(first, |scope| self.draws.scopes[scope].free_slot);
        let mut children = vec![term];
        children.extend((first.0..end.0).map(|slot| graph.read(Register(slot))));
        self.draws.serials += 1;
        graph.add(Op::Draw(self.draws.serials), &children, graph.span(term))
    }
}
