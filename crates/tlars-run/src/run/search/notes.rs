//! What a checkpoint holds beside the search itself.
//!
//! The notes are JSON, and every later release reads them. So a new field needs no new format
//! version as long as its default is right for the checkpoints that lack it. The table of a view's
//! proof can be large, and follows the JSON as it is.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use tlars_eval::{Program, Seeker};
use tlars_model::Model;
use tlars_syntax::{Diagnostic, Sources};

use super::inputs::{self, InputsRead};
use crate::run::portable::Warning;

/// The default stands for the notes of a checkpoint from before there were any.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Notes {
    inputs: InputsRead,
    proofs: ProofsSoFar,
    /// The warnings about what has been evaluated, which a resumed search may not meet again.
    slips: Vec<Warning>,
    possibilities: BTreeMap<String, Option<u64>>,
}

/// Of a symmetry and a view.
#[derive(Default, Serialize, Deserialize)]
struct ProofsSoFar {
    /// The kinds of reduction that have been proved of all the states so far.
    proved: Vec<String>,
    doubts: Vec<Warning>,
}

/// Writes a search's notes, and takes them back.
pub(super) struct NoteKeeper<'a> {
    pub(super) model: &'a Model,
    pub(super) program: &'a Program,
    pub(super) seeker: &'a Seeker<'a>,
    pub(super) sources: &'a Sources,
    pub(super) tell: &'a (dyn Fn(Diagnostic) + Sync),
    /// Set if the search has been resumed with inputs that could not be compared.
    pub(super) has_unknown_inputs: OnceLock<()>,
    pub(super) earlier_slips: OnceLock<Vec<Diagnostic>>,
}

impl tlars_check::Notes for NoteKeeper<'_> {
    fn write(&self) -> Vec<u8> {
        let Self { program, sources, .. } = *self;
        let portable = |warning| Warning::of(warning, sources);
        let is_proved = |&kind: &_| program.doubts().all(|it| it.doubt_kind() != Some(kind));
        let proved = program.running_proofs().filter(is_proved).map(|it| it.to_string()).collect();
        let earlier = self.earlier_slips.get().into_iter().flatten().cloned();
        let slips = earlier.chain(program.slips()).unique_by(Diagnostic::span);
        let notes = Notes {
            inputs: InputsRead::so_far(program, self.has_unknown_inputs.get().is_some()),
            proofs: ProofsSoFar {
                proved,
                doubts: program.doubts().cloned().map(portable).collect(),
            },
            slips: slips.map(portable).collect(),
            possibilities: self.seeker.so_far(),
        };
        let mut bytes = serde_json::to_vec(&notes).expect("its keys are strings");
        self.program.save_views(0, 1, &mut bytes);
        bytes
    }

    fn resume(&self, saved: Option<&[u8]>) -> Result<(), String> {
        let (notes, views) = Notes::read(saved)?;
        if !notes.inputs.are_known_to_be_unchanged(self.model, self.program)? {
            _ = self.has_unknown_inputs.set(());
            (self.tell)(inputs::doubt());
        }
        notes.inputs.go_on_awaiting(self.program);
        let restored = |warning: Warning| warning.diagnostic(self.sources);
        _ = self.earlier_slips.set(notes.slips.into_iter().map(restored).collect());
        self.seeker.go_on_from(&notes.possibilities);
        let ProofsSoFar { proved, doubts } = notes.proofs;
        doubts.into_iter().for_each(|doubt| self.program.raise(restored(doubt)));
        for kind in self.program.running_proofs().filter(|it| !proved.contains(&it.to_string())) {
            self.program.abandon_proof(
                kind,
                "the checkpoint's states were found without this proof, under --trust or in \
                 format 1 or 2; a search from the start would make it",
            );
        }
        self.program.restore_views(views).map_err(|error| unreadable(&error))?;
        Ok(())
    }

    fn compare(&self, saved: Option<&[u8]>) -> Result<(), String> {
        match Notes::read(saved)?.0.inputs.are_known_to_be_unchanged(self.model, self.program)? {
            true => Ok(()),
            false => Err(inputs::doubt().message),
        }
    }
}

impl Notes {
    /// With the bytes that follow the JSON.
    fn read(saved: Option<&[u8]>) -> Result<(Self, &[u8]), String> {
        let bytes = saved.unwrap_or_default();
        let mut stream = serde_json::Deserializer::from_slice(bytes).into_iter();
        let notes = stream.next().transpose().map_err(|error| unreadable(&error))?;
        Ok((notes.unwrap_or_default(), &bytes[stream.byte_offset()..]))
    }
}

fn unreadable(error: &dyn std::error::Error) -> String {
    format!("the checkpoint's notes cannot be read: {error}")
}
