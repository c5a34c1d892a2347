//! What was checked, and of which model.

#[derive(Debug, Default)]
pub(crate) struct Overview {
    pub(crate) constants: Vec<Constant>,
    pub(crate) requirements: Vec<Requirement>,
    pub(crate) checks_deadlock: bool,
    /// The names of the constraints, on states and on steps.
    pub(crate) constraints: Vec<Box<str>>,
    /// Absent unless it is in use.
    pub(crate) symmetry: Option<Box<str>>,
    pub(crate) view: Option<Box<str>>,
}

/// A constant or definition that the configuration sets.
#[derive(Debug)]
pub(crate) struct Constant {
    pub(crate) name: Box<str>,
    /// What follows the name in a .cfg: `= {r1, r2}` or `<- Small`.
    pub(crate) setting: String,
}

#[derive(Debug, Clone)]
pub(crate) struct Requirement {
    pub(crate) kind: RequirementKind,
    pub(crate) name: Box<str>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum RequirementKind {
    Assumption,
    Invariant,
    Property,
    Possibility,
    Postcondition,
}
