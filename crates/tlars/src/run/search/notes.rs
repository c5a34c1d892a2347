//! What a checkpoint holds beside the search itself.
//!
//! The notes are JSON, and every later release reads them. So a new field needs no new format
//! version as long as its default is right for the checkpoints that lack it.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use tlars_eval::Program;
use tlars_model::Model;
use tlars_syntax::Diagnostic;

use super::inputs::{self, InputsRead};

/// The default stands for the notes of a checkpoint from before there were any.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Notes {
    inputs: InputsRead,
}

/// Writes a search's notes, and takes them back.
pub(super) struct NoteKeeper<'a> {
    pub(super) model: &'a Model,
    pub(super) program: &'a Program,
    pub(super) tell: &'a (dyn Fn(Diagnostic) + Sync),
    /// Set if the search has been resumed with inputs that could not be compared.
    pub(super) has_unknown_inputs: OnceLock<()>,
}

impl tlars_check::Notes for NoteKeeper<'_> {
    fn write(&self) -> Vec<u8> {
        let inputs = InputsRead::so_far(self.program, self.has_unknown_inputs.get().is_some());
        serde_json::to_vec(&Notes { inputs }).expect("it has no map")
    }

    fn resume(&self, saved: Option<&[u8]>) -> Result<(), String> {
        let notes = Notes::read(saved)?;
        if !notes.inputs.are_known_to_be_unchanged(self.model, self.program)? {
            _ = self.has_unknown_inputs.set(());
            (self.tell)(inputs::doubt());
        }
        Ok(())
    }

    fn compare(&self, saved: Option<&[u8]>) -> Result<(), String> {
        match Notes::read(saved)?.inputs.are_known_to_be_unchanged(self.model, self.program)? {
            true => Ok(()),
            false => Err(inputs::doubt().message),
        }
    }
}

impl Notes {
    fn read(saved: Option<&[u8]>) -> Result<Self, String> {
        let notes = saved.map(serde_json::from_slice).transpose();
        let notes =
            notes.map_err(|error| format!("the checkpoint's notes cannot be read: {error}"));
        notes.map(Option::unwrap_or_default)
    }
}
