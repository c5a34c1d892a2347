//! A variable keeps growing, so the search may never end.
//!
//! This is a guess: some measure of its values has risen in each of the last two thirds of the levels,
//! and has passed the numbers that the model compares it with. Bound it by a guard or a `CONSTRAINT`.
//!
//! ```diff
//!  VARIABLE x
//!  Init == x = 0
//! -Next == x' = x + 1
//! +Next == x' = (x + 1) % 9
//! $ tlars check M.tla --inv 'x >= 0' --max-states 100
//! warning: x keeps growing so far
//! ```

mod limits;
mod measure;

use std::time::Duration;

use itertools::Itertools;
use strum::VariantArray;
use tlars_check::Progress;
use tlars_eval::Program;
use tlars_model::Model;
use tlars_syntax::{Diagnostic, WarningCode};

use limits::Limits;
use measure::{Measure, Peak, Survey};

const FEWEST_LEVELS: u64 = 6;
/// Messages pile up in a set long before there are none left to add.
const USUAL_SET: u64 = 60;
/// Nesting this deep is suspect whatever it was before, which a survey may not get to the end of.
const ABSURD_DEPTH: u64 = 1000;
/// A limit in the text may be passed by this much before a guard stops it.
const SLACK: u64 = 2;
const MOST_VARIABLES: usize = 3;
/// How far beyond its start the suggested constraint lets a variable go.
const SUGGESTED_ROOM: u64 = 5;

/// How long a search runs before the first look at it.
const FIRST_LOOK: Duration = Duration::from_secs(3);

#[derive(Default)]
pub struct Growth {
    /// How many values each variable had when a level was begun.
    levels: Vec<(u64, Vec<usize>)>,
    /// By the clock of the world.
    started: Option<Duration>,
    /// Since then. Once the user has been told, it is never.
    next_look: Duration,
    /// What could be told when the search let go of its values. Nothing is learnt after that.
    last_word: Option<Option<Diagnostic>>,
}

struct Suspect {
    column: usize,
    measure: Measure,
    peak: Peak,
}

impl Growth {
    /// Gives the warning once at most. It looks ever more rarely, so a long search pays nothing.
    pub fn follow(
        &mut self,
        progress: Progress,
        model: &Model,
        program: &Program,
    ) -> Option<Diagnostic> {
        match progress {
            Progress::Replaying => return None,
            _ if self.last_word.is_some() => {}
            Progress::Level(level) => self.levels.push((level, program.value_counts())),
            Progress::Forgetting => self.last_word = Some(self.warning(model, program)),
            _ => {}
        }
        let clock = || program.settings().world.clock();
        let started = *self.started.get_or_insert_with(clock);
        (clock() - started >= self.next_look.max(FIRST_LOOK)).then_some(())?;
        let warning = self.warning(model, program);
        self.next_look =
            if warning.is_none() { (clock() - started) * 3 / 2 } else { Duration::MAX };
        warning
    }

    pub fn warning(&self, model: &Model, program: &Program) -> Option<Diagnostic> {
        if let Some(warning) = &self.last_word {
            return warning.clone();
        }
        let suspects = self.suspects(model, program)?;
        let variable = |it: &Suspect| &model.spec[model.variables[it.column]];
        let first = suspects.first()?;
        let names = suspects.iter().map(|it| &variable(it).name).join(" and ");
        let (verb, them) = if suspects.len() == 1 { ("keeps", "it") } else { ("keep", "them") };
        let falls = suspects.iter().all(|it| it.measure == Measure::Fall);
        let trend = if falls { "falling" } else { "growing" };
        let mut warning = Diagnostic::warning(
            WarningCode::UnboundedVariable,
            format!(
                "{names} {verb} {trend} so far; if nothing limits {them}, the search will never end"
            ),
        );
        for suspect @ Suspect { measure, peak, .. } in &suspects {
            let part = format!("{}{}", variable(suspect).name, peak.path);
            warning = warning.label(variable(suspect).span, measure.reached(&part, peak.size));
        }
        let name = &variable(first).name;
        let start = Survey::of(program, first.column, self.levels[0].1[first.column]);
        let bound =
            first.measure.bound(name, start.size(first.measure).saturating_add(SUGGESTED_ROOM));
        let example = match bound.filter(|_| first.peak.path.is_empty()) {
            Some(bound) => format!("`Bound == {bound}`"),
            None => format!("a formula `Bound` that keeps {name} small"),
        };
        Some(warning.help(format!(
            "if there is no limit, define {example} and add `CONSTRAINT Bound` to the .cfg"
        )))
    }

    fn suspects(&self, model: &Model, program: &Program) -> Option<Vec<Suspect>> {
        // What has been found since the last level was begun counts as one more.
        let (first, last) = (self.levels.first()?.0, self.levels.last()?.0 + 1);
        let passed = last.checked_sub(first).filter(|&count| count >= FEWEST_LEVELS)?;
        let at_third = |third| {
            let index = self.levels.partition_point(|it| it.0 < first + passed * third / 3);
            self.levels.get(index).map(|it| &it.1)
        };
        let (early, middle, late) = (at_third(1)?, at_third(2)?, &program.value_counts());
        // A place in a log is limited by the log's length, which the text does not show.
        let entries = model.log_entries();
        let is_cursor =
            |column: usize| entries.iter().any(|it| it.cursor == model.variables[column]);
        let changing = (0..model.variables.len())
            .filter(|&it| middle[it] < late[it] && !is_cursor(it))
            .collect_vec();
        let limits = Limits::of(model);
        let suspect = |column: usize, limit: u64| {
            let surveys = [early, middle, late].map(|it| Survey::of(program, column, it[column]));
            let &measure = Measure::VARIANTS.iter().find(|&&measure| {
                let [early, middle, late] = surveys.each_ref().map(|it| it.size(measure));
                let is_rising = early < middle && middle < late;
                let is_past = late > limit.saturating_add(SLACK);
                match measure {
                    Measure::Depth => is_rising && is_past || late > limit.max(ABSURD_DEPTH),
                    Measure::Size | Measure::Domain => is_rising && is_past && late > USUAL_SET,
                    Measure::Length | Measure::Rise | Measure::Fall => is_rising && is_past,
                }
            })?;
            Some(Suspect { column, measure, peak: surveys[2].peak(measure) })
        };
        let own_limit = |column: usize| limits.of_variable(model.variables[column]);
        let mut found = changing.iter().filter_map(|&it| suspect(it, own_limit(it))).collect_vec();
        // While another variable still takes new values, it may be using up what these grow by.
        if found.len() < changing.len() {
            found = found.iter().filter_map(|it| suspect(it.column, limits.largest)).collect();
        }
        found.sort_by_key(|it| it.peak.path.len());
        found.truncate(MOST_VARIABLES);
        Some(found)
    }
}
