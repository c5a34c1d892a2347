//! What the processes compare before they start.

use std::collections::BTreeSet;
use std::path::Path;

use tlars_check::Digests;
use tlars_eval::Program;
use tlars_model::Model;

use super::files;
use crate::run::{Runner, SearchSettings};

const MODEL: &str = "the model (the modules, the .cfg, --const, --inv, --init, --next, \
                     --no-deadlock, --no-symmetry or --no-view)";

/// The terms have to fit in one message.
const MOST_FILES_NAMED: usize = 16;

impl Runner<'_> {
    pub(super) fn terms(
        &self,
        model: &Model,
        program: &Program,
        search: &SearchSettings,
    ) -> Digests {
        let mut terms = Digests::default();
        terms.add(MODEL, [self.files.identity(self.job, model, program).fields.to_bytes()]);

        let mut files = files::digests(program).into_iter();
        for (name, digest) in files.by_ref().take(MOST_FILES_NAMED) {
            terms.add(&format!("the file {name}"), digest);
        }
        terms.add(
            "further files",
            files.flat_map(|(name, digest)| {
                [name.into_bytes(), digest.map_or(Vec::new(), Vec::from)]
            }),
        );
        for (name, value) in self.environment() {
            terms.add(&format!("the environment variable {name}"), [value]);
        }

        terms.add("--continue", [[u8::from(search.keep_going)]]);
        terms.add("--trust", program.running_proofs().map(|kind| kind.to_string()));
        terms.add("--max-states", search.max_states.map(u64::to_le_bytes));
        terms.add("whether --checkpoint is given", [[u8::from(search.checkpoint.is_some())]]);
        terms.add("whether --resume is given", [[u8::from(search.resume.is_some())]]);
        terms
    }

    /// `IOEnv` is the whole environment, which is never the same on two hosts. So this is only the
    /// variables that the model names.
    fn environment(&self) -> Vec<(String, Vec<u8>)> {
        let mut text = self.job.request.overrides.invariants.join("\n");
        text.extend(self.job.request.overrides.constants.iter().map(|it| format!("\n{it}")));
        self.files
            .for_each(|_: &Path, bytes| text += &format!("\n{}", String::from_utf8_lossy(bytes)));
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
        let words: BTreeSet<_> = words.filter(|word| word.contains(char::is_alphabetic)).collect();
        let is_named = |name: &str| words.contains(name) || text.contains(&format!("\"{name}\""));
        let is_read = |name: &String| words.contains("IOEnv") && is_named(name);
        let variables = self.job.world.variables().into_iter().filter_map(|(name, value)| {
            Some((name.into_string().ok().filter(is_read)?, value.into_encoded_bytes()))
        });
        variables.collect()
    }
}
