//! What only a single process can do.

use std::path::Path;

use tlars_check::Order;
use tlars_eval::Program;
use tlars_model::Model;
use tlars_operators::{Effects, is_stream};
use tlars_syntax::Diagnostic;

use super::Membership;
use crate::exit;
use crate::export::Format;
use crate::report::{Finding, Kind};
use crate::run::findings::quoted;
use crate::run::{Runner, SearchSettings};

impl Runner<'_> {
    /// It names everything that is in the way.
    pub(super) fn refusal(
        &self,
        member: &dyn Membership,
        model: &Model,
        program: &Program,
        search: &SearchSettings,
    ) -> Option<Finding> {
        let flags = [
            (search.order == Order::DepthFirst).then_some("--depth-first"),
            self.job.audit.map(|_| "--audit"),
        ];
        let exports = self.job.outputs.iter().map(|output| match output.format {
            Format::Dot(_) => Some("--dot"),
            Format::Dump => Some("--dump"),
            _ => None,
        });
        let flags = flags.into_iter().chain(exports).flatten();
        let mut errors: Vec<_> = flags.map(|flag| cannot(&format!("take {flag}"))).collect();
        let properties = program.temporal().into_iter().flat_map(|temporal| &temporal.properties);
        errors.extend(properties.map(|property| {
            cannot(&format!("check the liveness property {}", quoted(&property.name)))
                .at(property.span)
        }));
        errors.extend(model.possibilities.iter().map(|formula| {
            let name = quoted(&formula.name);
            cannot(&format!("check that {name} is possible (--possible, _POSSIBLE)"))
                .at(formula.expr.span)
        }));
        errors.extend(habits(program).map(|habit| cannot(&format!("check a model that {habit}"))));
        if member.is_local() {
            let mut refuse_pipe = |path: &Path| {
                if is_stream(path) {
                    errors.push(cannot(&format!(
                        "all read {}, which is no ordinary file",
                        path.display()
                    )));
                }
            };
            self.files.for_each(|path, _| refuse_pipe(path));
            program.host().inputs.paths().iter().for_each(|path| refuse_pipe(path));
        }
        errors.dedup();
        let last = errors.pop()?.help("one process can, without --processes and --hosts");
        let headline = "Nothing was checked: this needs a single process.";
        let finding = Finding::new(Kind::Input, exit::OTHER, headline);
        Some(errors.into_iter().chain([last]).fold(finding, Finding::with))
    }
}

/// What the model does that depends on the order of the search, or would be done many times.
fn habits(program: &Program) -> impl Iterator<Item = &'static str> {
    let (effects, settings) = (program.effects(), program.settings());
    let uses_io = program.host().inputs.has_used_io() || effects.contains(Effects::FILE);
    let habits = [
        (effects.contains(Effects::WRITE), "sets registers, or stops the search, with TLCSet"),
        (
            effects.contains(Effects::SEARCH) && !effects.contains(Effects::WRITE),
            "reads registers, the action or the statistics of the search, with TLCGet or TLCCache",
        ),
        (effects.contains(Effects::RANDOM), "draws random values"),
        (effects.contains(Effects::TIME), "reads the clock"),
        (effects.contains(Effects::TRACE), "reads Trace"),
        (settings.allow_io && uses_io, "uses files or programs under --allow-io"),
    ];
    habits.into_iter().filter_map(|(applies, habit)| applies.then_some(habit))
}

fn cannot(deed: &str) -> Diagnostic {
    Diagnostic::error(format!("several processes cannot {deed}"))
}
