//! Hashing what a state hides from its view, to compare it with the others that have that view.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tlars_check::Code;
use tlars_value::{Canonicalizer, Codes, Digester, Group, Heap, Value};

use super::view::{TELLING_BITS, ViewProof};
use crate::ir::{Demand, Relevant};
use crate::system::Program;

const MOST_REMEMBERED: usize = 1 << 14;

/// One worker's part in the proof.
pub(in crate::system) struct MergeChecker<'a> {
    program: &'a Program,
    proof: &'a ViewProof,
    digester: Digester,
    /// For each hidden variable, what matters of its recent values.
    projections: Vec<FxHashMap<Value, Value>>,
    hidden: Vec<Value>,
    /// Made when a symmetry first moves something hidden.
    joint: Option<(Canonicalizer, Numbered)>,
}

impl<'a> MergeChecker<'a> {
    pub(in crate::system) fn new(program: &'a Program) -> Option<Self> {
        let proof = program.proofs.view.as_ref().filter(|it| !it.hidden.is_empty())?;
        let projections = vec![FxHashMap::default(); proof.hidden.len()];
        let (digester, hidden) = Default::default();
        Some(Self { program, proof, digester, projections, hidden, joint: None })
    }

    pub(in crate::system) fn bytes(&self) -> usize {
        self.digester.bytes() + self.joint.as_ref().map_or(0, |joint| joint.0.bytes())
    }

    /// `key` is the canonical form of `view`, or `view` itself if there is no symmetry.
    #[inline]
    pub(in crate::system) fn check(
        &mut self,
        heap: &mut Heap,
        state: &[Code],
        view: &[Code],
        key: &[Code],
    ) {
        let Self { program, proof, .. } = *self;
        if proof.doubt.get().is_some() {
            return;
        }
        self.hidden.clear();
        for ((_, Relevant { column, demand, .. }), known) in
            proof.hidden.iter().zip(&mut self.projections)
        {
            let value = program.codes.columns.value(*column, state[*column]);
            if known.len() > MOST_REMEMBERED {
                known.clear();
            }
            self.hidden.push(match demand {
                Demand::Whole => value,
                _ => *known.entry(value).or_insert_with(|| demand.project(heap, value)),
            });
        }
        if let Some(group) = &program.keys.group
            && self.hidden.iter().any(|&it| group.reaches(it))
        {
            self.canonicalize_with_view(heap, group, view);
        }
        let (mut sum, mut telling) = (0u64, 0);
        for (index, &value) in self.hidden.iter().enumerate() {
            let digest = self.digester.of(value);
            // Digests are as good as random, so a polynomial keeps their order apart.
            sum = sum.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(digest as u64);
            if index < proof.hidden.len() {
                telling |= (digest >> 64) as u64 & proof.telling_bits(index);
            }
        }
        let hidden = sum >> TELLING_BITS << TELLING_BITS | telling;
        let fingerprint = program.codes.fingerprint(key, &mut self.digester);
        // With its other half in the value, a clash of keys can only raise a doubt.
        let hidden = hidden ^ (fingerprint >> 64) as u64;
        if let difference @ 1.. = proof.difference(fingerprint as u64, hidden) {
            proof.give_up(proof.unsound(difference, Some(program.values(state))));
        }
    }

    /// One renaming must carry both the view and the rest of a state to those of the other.
    fn canonicalize_with_view(&mut self, heap: &mut Heap, group: &Group, view: &[Code]) {
        let (keys, columns) = (&self.program.keys, &self.program.codes.columns);
        self.hidden
            .extend(keys.columns().zip(view).map(|(column, &code)| columns.value(column, code)));
        self.joint.take_if(|(_, numbered)| numbered.0.len() > 4 * MOST_REMEMBERED);
        let (canonicalizer, numbered) = self.joint.get_or_insert_with(|| {
            (Canonicalizer::new(group, self.hidden.len()), Numbered::default())
        });
        let codes: Vec<_> = self.hidden.drain(..).map(|value| numbered.code(0, value)).collect();
        let form = canonicalizer.canonicalize(heap, numbered, &codes);
        self.hidden.extend(form.iter().map(|&code| numbered.value(0, code)));
    }
}

/// Codes of a worker's own, since what matters of a variable has no column.
#[derive(Default)]
struct Numbered(IndexSet<Value, FxBuildHasher>);

impl Codes for Numbered {
    fn value(&self, _: usize, code: Code) -> Value {
        self.0[code as usize]
    }

    fn code(&mut self, _: usize, value: Value) -> Code {
        self.0.insert_full(value).0 as Code
    }
}
