//! Which parts of its inputs a node reads, such as just `pc[p]` of `pc`.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tlars_value::Value;

use super::{Graph, NodeId, Op, Term};
use crate::runtime::Register;

/// For each input of a node, the constant arguments that every use applies it to.
type ForInputs = Arc<[Vec<Value>]>;

#[derive(Default)]
pub(crate) struct Paths(FxHashMap<NodeId, ForInputs>);

impl Paths {
    pub(crate) fn of(&mut self, graph: &Graph, term: Term) -> ForInputs {
        if let Some(paths) = self.0.get(&term.node) {
            return paths.clone();
        }
        let paths = tlars_syntax::with_stack(|| self.derive(graph, term));
        self.0.insert(term.node, paths.clone());
        paths
    }

    fn derive(&mut self, graph: &Graph, term: Term) -> ForInputs {
        if let Some((_, path)) = as_part(graph, term) {
            return [path].into();
        }
        let inputs = graph.facts(term).inputs.clone();
        let reads_more_than_its_children = matches!(
            graph.op(term),
            Op::Call(_)
                | Op::Prime
                | Op::Unchanged
                | Op::Changed
                | Op::ActionOrStutter
                | Op::Compose
        );
        let mut paths: Vec<Option<Vec<Value>>> = vec![None; inputs.len()];
        for child in graph.children(term).into_iter().filter(|_| !reads_more_than_its_children) {
            let child_inputs = graph.facts(child).inputs.clone();
            for (input, path) in child_inputs.iter().zip(&*self.of(graph, child)) {
                let Ok(place) = inputs.binary_search(input) else { continue };
                let common = paths[place].get_or_insert_with(|| path.clone());
                common.truncate(common.iter().zip(path).take_while(|(a, b)| a == b).count());
            }
        }
        paths.into_iter().map(Option::unwrap_or_default).collect()
    }
}

/// A register applied to constants, such as `network[1][2]`.
fn as_part(graph: &Graph, term: Term) -> Option<(Register, Vec<Value>)> {
    let (mut whole, mut path) = (term, Vec::new());
    while let (Op::Index, &[function, argument]) = (graph.op(whole), &*graph.node(whole).children) {
        path.push(graph.constant(argument).filter(|key| key.is_canonical())?);
        whole = function;
    }
    path.reverse();
    Some((graph.as_read(whole)?, path))
}
