//! Telling a search that will not end from one that is merely large.
//!
//! This is a guess. A variable *keeps growing* if some measure of its values has risen in each of
//! the last two thirds of the levels, and has passed every bound that the model's text suggests.

use std::time::{Duration, Instant};

use itertools::Itertools;
use tlars_check::Progress;
use tlars_eval::Program;
use tlars_model::{ExprKind, Model, ModuleOrigin, Replacement};
use tlars_operators::Brief;
use tlars_syntax::Diagnostic;
use tlars_value::{Value, View};

const FEWEST_LEVELS: u64 = 6;
/// Of a variable's newest values at a level, and of the parts of each.
const SAMPLED_VALUES: usize = 400;
const SAMPLED_PARTS: usize = 400;
/// Messages pile up in a set long before there are none left to add.
const USUAL_SET: u64 = 60;
/// A bound in the text may be passed by this much before a guard stops it.
const SLACK: u64 = 2;
const MOST_VARIABLES: usize = 3;

/// How long a search runs before each look at it.
const INTERVAL: Duration = Duration::from_secs(3);

pub(super) struct Growth {
    /// How many values each variable had when a level was begun.
    levels: Vec<(u64, Vec<usize>)>,
    /// Absent once the user has been told.
    next_look: Option<Instant>,
}

#[derive(Clone, Copy)]
enum Measure {
    Number,
    Length,
    Size,
}

impl Growth {
    pub(super) fn new() -> Self {
        Self { levels: Vec::new(), next_look: Some(Instant::now() + INTERVAL) }
    }

    /// Gives the warning once at most.
    pub(super) fn follow(
        &mut self,
        progress: Progress,
        model: &Model,
        program: &Program,
    ) -> Option<Diagnostic> {
        if let Progress::Level(level) = progress {
            self.levels.push((level, program.value_counts()));
        }
        self.next_look.filter(|&time| Instant::now() >= time)?;
        let warning = self.warning(model, program);
        self.next_look = warning.is_none().then(|| Instant::now() + INTERVAL);
        warning
    }

    pub(super) fn warning(&self, model: &Model, program: &Program) -> Option<Diagnostic> {
        let (first, last) = (self.levels.first()?.0, self.levels.last()?.0);
        if last - first < FEWEST_LEVELS {
            return None;
        }
        let thirds = [1, 2, 3].map(|it| first + (last - first) * it / 3);
        let counts =
            thirds.map(|level| &self.levels[self.levels.partition_point(|it| it.0 < level)].1);
        let bound = largest_number(model).saturating_add(SLACK);
        let growing = |(measure, column): (Measure, usize)| {
            let [early, middle, late] = counts.map(|counts| {
                let newest = counts[column].saturating_sub(SAMPLED_VALUES)..counts[column];
                let values = newest.map(|code| program.value_at(column, code));
                values.filter_map(|it| measure.largest_in(it)).max_by_key(|it| it.0)
            });
            let ([early, middle], (late, path)) =
                ([early, middle].map(|it| it.map_or(0, |it| it.0)), late?);
            let usual = if matches!(measure, Measure::Size) { bound.max(USUAL_SET) } else { bound };
            (early < middle && middle < late && late > usual)
                .then_some((column, measure, late, path))
        };
        let measures = [Measure::Length, Measure::Number, Measure::Size].into_iter();
        let found = measures.cartesian_product(0..model.variables.len()).filter_map(growing);
        let found = found
            .unique_by(|it| it.0)
            .sorted_by_key(|it| it.3.len())
            .take(MOST_VARIABLES)
            .collect_vec();

        let variable = |column: usize| &model.spec[model.variables[column]];
        let &(column, measure, _, ref path) = found.first()?;
        let names = found.iter().map(|it| &variable(it.0).name).join(" and ");
        let verb = if found.len() == 1 { "keeps" } else { "keep" };
        let mut warning =
            Diagnostic::warning(format!("{names} {verb} growing, so the search may never end"));
        for &(column, measure, size, ref path) in &found {
            let part = measure.of(&format!("{}{path}", variable(column).name));
            warning = warning.label(variable(column).span, format!("{part} has reached {size}"));
        }
        let example = match path.is_empty() {
            true => format!("`Bound == {} <= 5`", measure.of(&variable(column).name)),
            false => {
                format!("a formula `Bound` that limits all such parts of {}", variable(column).name)
            }
        };
        Some(warning.help(format!(
            "if it has no limit, define {example} and add `CONSTRAINT Bound` to the .cfg"
        )))
    }
}

impl Measure {
    fn of(self, part: &str) -> String {
        match self {
            Self::Number => part.to_owned(),
            Self::Length => format!("Len({part})"),
            Self::Size => format!("Cardinality({part})"),
        }
    }

    /// With the way to it. Within a set, there is none to tell.
    fn largest_in(self, whole: Value) -> Option<(u64, String)> {
        let (mut pending, mut largest) =
            (vec![(whole, Vec::new())], None::<(u64, Vec<Option<Value>>)>);
        for _ in 0..SAMPLED_PARTS {
            let Some((value, path)) = pending.pop() else { break };
            let own = match (self, value.view()) {
                (Self::Number, View::Int(number)) => number.unsigned_abs(),
                (Self::Length, View::Function(it)) if it.as_sequence().is_some() => it.len() as u64,
                (Self::Size, View::Set(set)) => set.len() as u64,
                _ => 0,
            };
            let within = |(key, part)| (part, [&path[..], &[key]].concat());
            match value.view() {
                View::Set(set) => {
                    pending.extend(set.iter().rev().take(32).map(|&it| within((None, it))))
                }
                View::Function(function) => {
                    let points = (0..function.len())
                        .rev()
                        .take(32)
                        .map(|it| (function.key(it), function.values()[it]));
                    for (key, part) in points {
                        pending.extend([within((None, key)), within((Some(key), part))]);
                    }
                }
                _ => {}
            }
            if own > largest.as_ref().map_or(0, |it| it.0) {
                largest = Some((own, path));
            }
        }
        let step = |key: &Option<Value>| match key.map(|key| (key, key.as_str())) {
            Some((_, Some(field))) => format!(".{field}"),
            Some((key, None)) => format!("[{}]", Brief(key)),
            None => "{...}".to_owned(),
        };
        largest.map(|(size, path)| (size, path.iter().map(step).collect()))
    }
}

/// Among the user's literals and constants, and the sizes of their sets.
fn largest_number(model: &Model) -> u64 {
    let spec = &model.spec;
    let own = spec.definitions.iter().filter(|it| spec[it.module].origin == ModuleOrigin::User);
    let mut pending: Vec<_> = own.filter_map(|definition| definition.body.expr()).collect();
    pending.extend(model.replacements.values().filter_map(|replacement| match replacement {
        Replacement::Value(value) => Some(value),
        _ => None,
    }));
    let mut largest = 0;
    while let Some(expr) = pending.pop() {
        largest = largest.max(match &expr.kind {
            ExprKind::Int(number) => number.unsigned_abs(),
            ExprKind::Set(elements) => elements.len() as u64,
            _ => 0,
        });
        expr.for_each_child(|child| pending.push(child));
    }
    largest
}
