//! How large a variable's newest values are, in each way that a value can grow.

use strum::VariantArray;
use tlars_eval::Program;
use tlars_value::{Value, View};

use crate::explain::field;

const SAMPLED_VALUES: usize = 400;
/// Of all those values together.
const SAMPLED_PARTS: usize = 30_000;
const LONGEST_PATH: usize = 6;

/// Where several grow, the earliest is the one to tell of.
#[derive(Clone, Copy, PartialEq, Eq, VariantArray)]
pub(super) enum Measure {
    Depth,
    /// Of a sequence or a string.
    Length,
    /// Of a set.
    Size,
    /// The points of a function that is no sequence.
    Domain,
    /// A number above zero.
    Rise,
    /// A number below zero.
    Fall,
}

pub(super) struct Peak {
    pub(super) size: u64,
    /// From the variable to the part, as in `[1].count`.
    pub(super) path: String,
}

pub(super) struct Survey {
    parts: Vec<Subvalue>,
    /// For each measure, the greatest size and the index of the part that has it.
    peaks: [(u64, usize); Measure::VARIANTS.len()],
}

struct Subvalue {
    value: Value,
    depth: u64,
    /// The index of what it is part of, and its key there unless it is an element or a key itself.
    within: Option<(usize, Option<Value>)>,
}

impl Survey {
    /// Of the last values among the first `count` that the variable has taken.
    pub(super) fn of(program: &Program, column: usize, count: usize) -> Self {
        let mut survey = Self { parts: Vec::new(), peaks: Default::default() };
        let newest = count.saturating_sub(SAMPLED_VALUES)..count;
        let whole =
            |code| Subvalue { value: program.value_at(column, code), depth: 0, within: None };
        let mut pending: Vec<_> = newest.map(whole).collect();
        while let Some(part) = pending.pop().filter(|_| survey.parts.len() < SAMPLED_PARTS) {
            let index = survey.parts.len();
            for (measure, peak) in Measure::VARIANTS.iter().zip(&mut survey.peaks) {
                let size = measure.of(&part);
                if size > peak.0 {
                    *peak = (size, index);
                }
            }
            let room = SAMPLED_PARTS.saturating_sub(pending.len());
            let inner =
                |value, key| Subvalue { value, depth: part.depth + 1, within: Some((index, key)) };
            match part.value.view() {
                View::Set(set) => pending.extend(set.iter().take(room).map(|&it| inner(it, None))),
                View::Function(function) => {
                    for (point, &value) in function.values().iter().enumerate().take(room) {
                        let key = function.key(point);
                        pending.extend(function.as_sequence().is_none().then(|| inner(key, None)));
                        pending.push(inner(value, Some(key)));
                    }
                }
                _ => {}
            }
            survey.parts.push(part);
        }
        survey
    }

    pub(super) fn size(&self, measure: Measure) -> u64 {
        self.peaks[measure as usize].0
    }

    pub(super) fn peak(&self, measure: Measure) -> Peak {
        let (size, index) = self.peaks[measure as usize];
        let innermost = self.parts.get(index).filter(|_| measure != Measure::Depth);
        let outwards = innermost.and_then(|it| it.within);
        let steps: Vec<_> = std::iter::successors(outwards, |it| self.parts[it.0].within).collect();
        let step =
            |(_, key): &(usize, Option<Value>)| key.map_or("{...}".into(), |it| field("", it));
        let rest = (steps.len() > LONGEST_PATH).then(|| "...".to_owned());
        Peak { size, path: steps.iter().rev().take(LONGEST_PATH).map(step).chain(rest).collect() }
    }
}

impl Measure {
    pub(super) fn reached(self, part: &str, size: u64) -> String {
        match self.formula(part) {
            None => format!("{part} is nested at least {size} deep"),
            Some(formula) if self == Self::Fall => format!("{formula} has reached -{size}"),
            Some(formula) => format!("{formula} has reached {size}"),
        }
    }

    /// A formula that keeps this measure of a variable within `size`.
    pub(super) fn bound(self, variable: &str, size: u64) -> Option<String> {
        let relation = if self == Self::Fall { ">= -" } else { "<= " };
        Some(format!("{} {relation}{size}", self.formula(variable)?))
    }

    fn formula(self, part: &str) -> Option<String> {
        match self {
            Self::Depth => None,
            Self::Length => Some(format!("Len({part})")),
            Self::Rise | Self::Fall => Some(part.to_owned()),
            Self::Size => Some(format!("Cardinality({part})")),
            Self::Domain => Some(format!("Cardinality(DOMAIN {part})")),
        }
    }

    fn of(self, part: &Subvalue) -> u64 {
        match (self, part.value.view()) {
            (Self::Depth, _) => part.depth,
            (Self::Length, View::String(text)) => text.chars().count() as u64,
            (Self::Length, View::Function(it)) if it.as_sequence().is_some() => it.len() as u64,
            (Self::Domain, View::Function(it)) if it.as_sequence().is_none() => it.len() as u64,
            (Self::Rise, View::Int(number)) => number.max(0).unsigned_abs(),
            (Self::Fall, View::Int(number)) => number.min(0).unsigned_abs(),
            (Self::Size, View::Set(set)) => set.len() as u64,
            _ => 0,
        }
    }
}
