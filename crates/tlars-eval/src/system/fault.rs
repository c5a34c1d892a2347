//! What can go wrong in compiling a model, and in exploring it.

use tlars_check::{ActionId, Step};
use tlars_operators::Error;
use tlars_syntax::Diagnostic;

use super::Label;

#[derive(Debug)]
pub enum CompileError {
    /// The configuration asks for something that makes no sense of this specification.
    Configuration(Diagnostic),
    /// An invariant without variables is false. With its index among the model's.
    FalseInvariant(Diagnostic, usize),
    /// A formula has a form that tlars cannot check.
    Unsupported(Diagnostic),
    /// With its index among the model's.
    FalseAssumption(Label, usize),
    FailedAssumption(Label, Error),
    /// Something that the configuration names could not be evaluated.
    Evaluation(Label, Error),
}

#[derive(Debug)]
pub struct Fault {
    pub cause: Cause,
    /// The state at fault, if the search had not recorded it. It continues the search's trace.
    pub step: Option<Step>,
}

#[derive(Debug)]
pub enum Cause {
    /// An invariant, or a property of the form `[]P`, is false.
    Invariant(Violation),
    /// A property without temporal operators is false of an initial state.
    InitialProperty(Violation),
    /// A property of the form `[][A]_v` is false of a step.
    ActionProperty(Violation),
    Postcondition(Violation),
    /// The action, or else the initial predicate, leaves these variables without a value.
    Unassigned {
        action: Option<ActionId>,
        variables: Vec<Box<str>>,
    },
    Evaluation {
        stage: Stage,
        error: Error,
    },
    /// The specification ended the search with `TLCSet("exit", TRUE)`.
    Exit,
}

#[derive(Debug, Clone)]
pub struct Violation {
    pub property: Label,
    /// The first of its conjuncts that is false, as closely as that can be placed.
    pub conjunct: Option<tlars_syntax::Span>,
}

/// What was being evaluated.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Stage {
    Initial,
    Action(ActionId),
    Invariant(Label),
    /// A safety property other than an invariant.
    Property(Label),
    Constraint(Label),
    View,
    /// A predicate within a liveness property or a fairness condition.
    Temporal,
    Postcondition(Label),
}

impl Fault {
    #[cold]
    pub(super) fn new(cause: Cause) -> Box<Self> {
        Box::new(Self { cause, step: None })
    }

    #[cold]
    pub(super) fn evaluation(stage: Stage, error: Error) -> Box<Self> {
        Self::new(Cause::Evaluation { stage, error })
    }

    pub(super) fn in_step(
        mut self: Box<Self>,
        action: Option<ActionId>,
        state: &[u32],
    ) -> Box<Self> {
        self.step = Some(Step { action, state: state.into() });
        self
    }
}
