//! A behavior that shows what went wrong.

use std::fmt;
use std::sync::Arc;

use tlars_check::Code;
use tlars_eval::Fairness;
use tlars_value::Value;

use super::SourceRange;

#[derive(Debug)]
pub struct Trace {
    /// At least one.
    pub states: Vec<State>,
    /// How the behavior goes on for ever, if it violates a liveness property.
    pub lasso: Option<Lasso>,
}

#[derive(Debug)]
pub struct State {
    /// What led here. The first state has none, nor has a step that no action is known for.
    pub action: Option<Arc<Action>>,
    /// The variables in declaration order, or the fields of the `ALIAS`.
    pub bindings: Vec<Binding>,
    /// The state as the run's program knows it.
    pub codes: Box<[Code]>,
}

#[derive(Debug, Clone)]
pub struct Binding {
    pub name: Arc<str>,
    pub value: Value,
    /// Whether the state before has another value. Never so in the first state.
    pub is_changed: bool,
}

/// It displays as `Prepare(r1) line 1, col 2 to line 3, col 4 of module M`.
#[derive(Debug)]
pub struct Action {
    pub definition: Arc<str>,
    /// With its arguments.
    pub name: Arc<str>,
    /// Absent unless all are constants.
    pub first_argument: Option<Value>,
    /// The process of a PlusCal algorithm that takes it, such as `Worker = 2`.
    pub process: Option<Arc<str>>,
    pub place: SourceRange,
}

#[derive(Debug)]
pub struct Lasso {
    /// The index of the state that follows the last. States are shown numbered from one.
    pub start: usize,
    /// What leads back there, if an action is known to.
    pub action: Option<Arc<Action>>,
    /// Whether the last state just repeats, with no action.
    pub is_stuttering: bool,
    /// Why each `WF` and `SF` of the specification allows the loop.
    pub fairness: Vec<FairAction>,
    /// How many states break the property, whatever follows them. Then the loop is beside the point.
    pub decided_by: Option<usize>,
}

#[derive(Debug)]
pub struct FairAction {
    pub fairness: Fairness,
    pub name: String,
    pub in_loop: InLoop,
}

/// Each index is of a state of the trace.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InLoop {
    TakenFrom(usize),
    AlwaysDisabled,
    /// It is enabled at times, but only for steps that leave its subscript unchanged.
    Idle,
    DisabledIn(usize),
    /// Enabled throughout and never taken, in a condition that the specification makes optional.
    Neglected,
}

impl Trace {
    /// Those that decide the violation, if the first few do.
    pub fn shown_states(&self) -> &[State] {
        let decided_by = self.lasso.as_ref().and_then(|lasso| lasso.decided_by);
        &self.states[..decided_by.unwrap_or(usize::MAX).clamp(1, self.states.len())]
    }

    pub fn shown_lasso(&self) -> Option<&Lasso> {
        self.lasso.as_ref().filter(|lasso| lasso.decided_by.is_none())
    }

    /// What stands between the angle brackets of `State N: <...>`.
    pub fn label(&self, index: usize) -> String {
        let state = &self.states[index];
        match (&state.action, index.checked_sub(1)) {
            (Some(action), _) => action.to_string(),
            (None, None) => "Initial predicate".to_owned(),
            (None, Some(before)) if self.states[before].codes == state.codes => {
                "Stuttering step".to_owned()
            }
            (None, Some(_)) => "Unknown action".to_owned(),
        }
    }
}

impl Lasso {
    /// The heading over the [notes](Self::fairness_notes).
    pub fn fairness_heading(&self) -> &'static str {
        match self.is_stuttering {
            true => "Fairness allows staying in the last state for ever:",
            false => "Fairness allows going round this loop for ever:",
        }
    }

    /// A line for each condition, such as `WF: Next is disabled`.
    pub fn fairness_notes(&self) -> impl Iterator<Item = String> {
        self.fairness.iter().map(|FairAction { fairness, name, in_loop }| {
            let reason = match in_loop {
                InLoop::TakenFrom(index) => format!("is taken from state {}", index + 1),
                InLoop::AlwaysDisabled if self.is_stuttering => "is disabled".to_owned(),
                InLoop::AlwaysDisabled => "is disabled throughout".to_owned(),
                InLoop::Idle => {
                    "would change nothing, and fairness asks only for steps that do".to_owned()
                }
                InLoop::DisabledIn(index) => format!("is disabled in state {}", index + 1),
                InLoop::Neglected => "is enabled, but its fairness is not required".to_owned(),
            };
            let strength = if *fairness == Fairness::Weak { "WF" } else { "SF" };
            format!("{strength}: {name} {reason}")
        })
    }

    /// What follows `Back to state N`.
    pub fn action_suffix(&self) -> String {
        self.action.as_ref().map_or(String::new(), |action| format!(": <{action}>"))
    }
}

impl State {
    pub fn process(&self) -> Option<&str> {
        self.action.as_ref()?.process.as_deref()
    }

    pub fn value_of(&self, name: &str) -> Option<Value> {
        self.bindings.iter().find(|binding| &*binding.name == name).map(|binding| binding.value)
    }
}

impl fmt::Display for Action {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} {}", self.name, self.place)
    }
}
