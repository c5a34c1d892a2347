//! Whether the files, environment variables and properties behind a checkpoint's states are still
//! what they were.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use tlars_eval::Program;
use tlars_model::{Body, Expr, Model, Operator};
use tlars_operators::{Input, reads_input};
use tlars_syntax::{Diagnostic, Doubt};

#[derive(Default, Serialize, Deserialize)]
pub(super) struct InputsRead {
    digests: Vec<(Input, Option<String>)>,
    /// Whether the states depend on nothing else.
    is_complete: bool,
    /// The missing tables that were taken for empty ones.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    awaited: Vec<String>,
}

impl InputsRead {
    pub(super) fn so_far(program: &Program, has_unknown: bool) -> Self {
        let inputs = &program.host().inputs;
        let is_complete = !has_unknown && inputs.is_complete();
        Self {
            digests: inputs.digests().into_iter().collect(),
            is_complete,
            awaited: program.host().awaited_files().into_keys().collect(),
        }
    }

    pub(super) fn go_on_awaiting(&self, program: &Program) {
        self.awaited.iter().for_each(|name| program.host().await_file(name));
    }

    /// Fails with the names of those that have changed. It reads them all, so that the search sees
    /// what has been compared, and its own checkpoints name them too.
    pub(super) fn are_known_to_be_unchanged(
        &self,
        model: &Model,
        program: &Program,
    ) -> Result<bool, String> {
        self.digests.iter().for_each(|(input, _)| program.host().read_ahead(input));
        let now = program.host().inputs.digests();
        let changed =
            self.digests.iter().filter(|(input, then)| now.get(input).is_some_and(|it| it != then));
        match &changed.map(|(input, _)| input).collect_vec()[..] {
            [] => {}
            [input] => return Err(format!("{input} has changed since the checkpoint was made")),
            inputs => {
                let list = inputs.iter().join(", ");
                return Err(format!("these have changed since the checkpoint was made: {list}"));
            }
        }
        let are_all_compared = self.digests.iter().all(|(input, _)| now.contains_key(input));
        Ok(are_all_compared && (self.is_complete || !may_have_had_other_values(model)))
    }
}

pub(super) fn doubt() -> Diagnostic {
    Diagnostic::doubt(
        Doubt::Checkpoint,
        "the checkpoint's states may come from other data or definitions than the model has now",
    )
    .help("it has no record of that if its format is 1 or 2, or if the data comes from a program, a pipe or a file that the model writes")
}

/// Whether it reads an input, or uses a definition in place of which the writers of formats 1 and 2
/// ran a native operator. Goes by the text, since the initial predicate is not evaluated again.
fn may_have_had_other_values(model: &Model) -> bool {
    let spec = &model.spec;
    let may_differ = |operator| {
        let Operator::Definition(id) = operator else { return false };
        let (own, module) = (&spec[id], &spec[spec[id].module]);
        model.namesakes_of_natives.contains(&id)
            || matches!(own.body, Body::Native) && reads_input(&module.name, &own.name)
    };
    let mut used = model.exprs_used_by(model.formulas()).filter_map(Expr::operator);
    used.any(|written| may_differ(written) || may_differ(model.replaced(written)))
}
