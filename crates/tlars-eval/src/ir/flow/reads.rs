//! What an expression needs of its inputs, if only so much of its value is needed.

use std::rc::Rc;

use tlars_operators::{Effects, SetOperator};
use tlars_value::Value;

use super::{DataFlow, Reads};
use crate::ir::{Demand, Op, Term, memoized};

impl DataFlow<'_> {
    pub(super) fn reads(&mut self, term: Term, demand: &Demand) -> Rc<Reads> {
        let facts = self.graph.facts(term);
        let demand = if self.has_side_effects(term) { &Demand::Whole } else { demand };
        let is_all_shown = facts.inputs.iter().all(|&it| self.shown.contains(&self.unprimed(it)));
        let reads_trace = facts.effects.contains(Effects::TRACE);
        if *demand == Demand::Nothing || is_all_shown && !reads_trace {
            return Rc::default();
        }
        let key = (term.node, demand.clone());
        memoized(self, |it| &mut it.known, key, |it| Rc::new(it.derive_reads(term, demand)))
    }

    fn derive_reads(&mut self, term: Term, demand: &Demand) -> Reads {
        let (graph, children) = (self.graph, self.graph.children(term));
        let name = |key: Term| graph.canonical_constant(key).filter(|it| !it.has_model_value());
        let whole = |part: &Term| (*part, Demand::Whole);
        let mut reads = Reads::new();
        let parts: Vec<(Term, Demand)> = match (graph.op(term), &children[..]) {
            (Op::Read(register), _) => return [(self.unprimed(*register), demand.clone())].into(),
            (Op::Mapped(_) | Op::Prime, &[inner]) => vec![(inner, demand.clone())],
            (Op::If, &[condition, then, otherwise]) => {
                vec![whole(&condition), (then, demand.clone()), (otherwise, demand.clone())]
            }
            (Op::Index, &[function, key]) => {
                vec![(function, Demand::at(name(key), demand.clone())), whole(&key)]
            }
            (Op::Native(native), &[function]) if native.is(SetOperator::Domain) => {
                vec![(function, Demand::at(None, Demand::Nothing))]
            }
            (Op::Native(native), _) if native.is_print() => Vec::new(),
            (Op::Record(fields), values) => {
                let fields = fields.as_set().expect("the fields are a set").elements().iter();
                let need = |(&it, &field)| (it, demand.of_point(Some(field)));
                values.iter().zip(fields).map(need).collect()
            }
            (Op::Tuple, values) => values
                .iter()
                .zip(1..)
                .map(|(&it, index)| (it, demand.of_point(Some(Value::count(index)))))
                .collect(),
            (Op::Function { .. }, &[domain, body]) => {
                vec![whole(&domain), (body, demand.of_point(None))]
            }
            (Op::Except(old), &[function, key, new]) => {
                reads.clone_from(&self.reads(new, &demand.of_point(name(key))));
                let of_old = Demand::at(name(key), reads.remove(old).unwrap_or_default());
                add(&mut reads, &self.reads(function, &demand.without(name(key))));
                add(&mut reads, &self.reads(function, &of_old));
                add(&mut reads, &self.reads(key, &Demand::Whole));
                return reads;
            }
            (Op::Enabled, &[action]) => {
                self.action(action);
                return graph.slots(term).iter().map(|&name| (name, Demand::Whole)).collect();
            }
            (op, _) => {
                let (facts, hides_reads) =
                    (graph.facts(term), matches!(op, Op::Call(_) | Op::Compose));
                let reads_trace = facts.effects.contains(Effects::TRACE);
                let unseen = facts.inputs.iter().copied().filter(|_| hides_reads);
                let unseen = unseen.chain(graph.layout.state().filter(|_| reads_trace));
                reads.extend(unseen.map(|input| (self.unprimed(input), Demand::Whole)));
                children.iter().map(whole).collect()
            }
        };
        let bound = graph.op(term).bound();
        for (index, (part, demand)) in parts.iter().enumerate() {
            let mut own = Rc::unwrap_or_clone(self.reads(*part, demand));
            own.retain(|name, _| index + 1 < parts.len() || !bound.contains(name));
            add(&mut reads, &own);
        }
        reads
    }
}

fn add(reads: &mut Reads, more: &Reads) {
    more.iter().for_each(|(&register, demand)| reads.entry(register).or_default().add(demand));
}
