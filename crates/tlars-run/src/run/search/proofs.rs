//! Carrying the proofs of a symmetry and a view from one run of a search to the next.

use serde::{Deserialize, Serialize};
use tlars_eval::Program;
use tlars_syntax::Sources;

use crate::run::portable::Warning;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct ProofsSoFar {
    /// The kinds of reduction that have been proved of all the states so far.
    proved: Vec<String>,
    doubts: Vec<Warning>,
}

impl ProofsSoFar {
    pub(super) fn of(program: &Program, sources: &Sources) -> Self {
        let is_proved = |&kind: &_| program.doubts().all(|it| it.doubt_kind() != Some(kind));
        Self {
            proved: program.running_proofs().filter(is_proved).map(|it| it.to_string()).collect(),
            doubts: program.doubts().map(|it| Warning::of(it.clone(), sources)).collect(),
        }
    }

    pub(super) fn resume(self, program: &Program, sources: &Sources) {
        self.doubts.into_iter().for_each(|doubt| program.raise(doubt.diagnostic(sources)));
        for kind in program.running_proofs().filter(|it| !self.proved.contains(&it.to_string())) {
            program.abandon_proof(
                kind,
                "the checkpoint's states were found without this proof, under --trust or in \
                 format 1 or 2; a search from the start would make it",
            );
        }
    }
}
