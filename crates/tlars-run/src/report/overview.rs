//! What was checked, and of which model.

use tlars_eval::Label;

#[derive(Debug, Default)]
pub struct Overview {
    pub initial_predicate: Option<Label>,
    /// Each name that the configuration sets, and what follows it: `= {r1, r2}` or `<- Small`.
    pub constants: Vec<(Box<str>, String)>,
    pub requirements: Vec<Requirement>,
    pub checks_deadlock: bool,
    /// The names of the constraints, on states and on steps.
    pub constraints: Vec<Box<str>>,
    /// Absent unless it is in use.
    pub symmetry: Option<Box<str>>,
    pub view: Option<Box<str>>,
}

#[derive(Debug, Clone)]
pub struct Requirement {
    pub kind: RequirementKind,
    pub name: Box<str>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum RequirementKind {
    Assumption,
    Invariant,
    Property,
    Possibility,
    Postcondition,
}
