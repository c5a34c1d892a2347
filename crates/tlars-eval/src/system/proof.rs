//! Proving that a `SYMMETRY` or a `VIEW` loses nothing.
//!
//! Most are proved from the text, before the search. The others are proved as the search goes, and
//! stay proved unless it raises a doubt.

mod changes;
mod merges;
mod orbit;
mod suspects;
mod view;
mod witness;

use std::io;

use tlars_syntax::{Diagnostic, Doubt};

pub(super) use self::merges::MergeChecker;
pub(super) use self::orbit::{OrbitChecker, Subject, SymmetryProof, Tie};
pub(super) use self::view::ViewProof;
use super::Program;
use crate::runtime::TieWatch;

/// Those that depend on the search.
pub(super) struct Proofs {
    pub(super) symmetry: Option<SymmetryProof>,
    pub(super) view: Option<ViewProof>,
}

impl Proofs {
    /// The proof of the symmetry, until it has a doubt.
    fn undoubted_symmetry(&self) -> Option<&SymmetryProof> {
        self.symmetry.as_ref().filter(|proof| proof.doubt.get().is_none())
    }

    pub(super) fn tie_watch(&self) -> TieWatch {
        let proof = self.undoubted_symmetry();
        proof.map_or(TieWatch::Off, |proof| TieWatch::Group(proof.group.clone()))
    }

    pub(super) fn bytes(&self) -> usize {
        self.view.as_ref().map_or(0, ViewProof::bytes)
    }
}

impl Program {
    /// The kinds of reduction whose proof has to see every state.
    pub fn running_proofs(&self) -> impl Iterator<Item = Doubt> {
        let Proofs { symmetry, view } = &self.proofs;
        let symmetry = symmetry.as_ref().map(|_| Doubt::Symmetry);
        symmetry.into_iter().chain(view.as_ref().map(|_| Doubt::View))
    }

    /// What those proofs have found so far: at most one doubt of each kind, which does not change.
    pub fn doubts(&self) -> impl Iterator<Item = &Diagnostic> {
        let Proofs { symmetry, view } = &self.proofs;
        let symmetry = symmetry.iter().filter_map(|proof| proof.doubt.get());
        symmetry.chain(view.iter().filter_map(|proof| proof.doubt.get()))
    }

    /// Ends a proof with a doubt from elsewhere, such as an earlier run of this search.
    pub fn raise(&self, doubt: Diagnostic) {
        match (doubt.doubt_kind(), &self.proofs) {
            (Some(Doubt::Symmetry), Proofs { symmetry: Some(proof), .. }) => {
                _ = proof.doubt.set(doubt)
            }
            (Some(Doubt::View), Proofs { view: Some(proof), .. }) => proof.give_up(doubt),
            _ => {}
        }
    }

    /// Ends a proof because it has not seen some of the states.
    pub fn abandon_proof(&self, kind: Doubt, reason: &str) {
        let Proofs { symmetry, view } = &self.proofs;
        let doubt = match kind {
            Doubt::Symmetry => symmetry.as_ref().map(|it| it.unprovable(Vec::new(), reason)),
            Doubt::View => view.as_ref().map(|proof| proof.unprovable(reason)),
            _ => None,
        };
        doubt.into_iter().for_each(|doubt| self.raise(doubt));
    }

    /// Appends what the proof of the view knows of the states so far, or one of several shares of
    /// that which have no view in common.
    pub fn save_views(&self, share: usize, shares: usize, out: &mut Vec<u8>) {
        self.proofs.view.iter().for_each(|proof| proof.save(share, shares, out));
    }

    /// Adds one of those shares, from any process.
    pub fn restore_views(&self, bytes: &[u8]) -> io::Result<()> {
        self.proofs.view.as_ref().map_or(Ok(()), |proof| proof.restore(bytes))
    }
}
