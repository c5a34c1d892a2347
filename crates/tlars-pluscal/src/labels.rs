//! The labelling rules. One walk finds where a label is needed, and adds or demands it.

use std::collections::HashSet;
use std::sync::Arc;

use tlars_syntax::{Diagnostic, Span};

use crate::ast::{AfterCall, Algorithm, Block, Kind, Label, Name, Routine, Statement};
use crate::error::fault;
use crate::options::Options;

/// The names of the variables assigned so far in a step.
type Assigned = HashSet<Arc<str>>;

pub(crate) fn enforce(algorithm: &mut Algorithm, options: &Options) -> Result<(), Vec<Diagnostic>> {
    let labels = algorithm.routines.iter().flat_map(Routine::labels);
    let taken: HashSet<_> = labels.map(|label| label.name.text.clone()).collect();
    let adds_labels = options.add_labels || (taken.is_empty() && !algorithm.has_processes());
    let mut fresh = (1..)
        .map(|number| format!("{}{number}", options.label_root))
        .filter(|name| !taken.contains(name.as_str()));

    let mut errors = Vec::new();
    // Added labels are numbered through the processes before the procedures.
    let mut routines: Vec<_> = algorithm.routines.iter_mut().collect();
    routines.sort_by_key(|routine| routine.identity().is_none());
    for routine in routines {
        let mut body = std::mem::take(&mut routine.body);
        let mut labeller = Labeller {
            routine,
            fresh: &mut fresh,
            adds_labels,
            is_in_with: false,
            errors: &mut errors,
        };
        labeller.block(&mut body, Some(Need::First), &mut Assigned::new());
        routine.body = body;
    }
    errors.sort_by_key(|error| error.span().map(|span| span.start));
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

/// Why a statement needs a label.
enum Need {
    First,
    Loop,
    AfterJump,
    AfterBranching,
    Reassigns(Arc<str>),
}

impl Need {
    fn message(&self) -> String {
        let reason = match self {
            Need::First => "the first statement of a body needs one",
            Need::Loop => "every `while` needs one",
            Need::AfterJump => "a statement after `call`, `return` or `goto` needs one",
            Need::AfterBranching => {
                "the previous statement holds a label, `call`, `return` or `goto`, so this needs one"
            }
            Need::Reassigns(variable) => {
                return format!("`{variable}` is assigned twice in one step");
            }
        };
        format!("missing label: {reason}")
    }
}

struct Labeller<'a> {
    routine: &'a Routine,
    fresh: &'a mut dyn Iterator<Item = String>,
    adds_labels: bool,
    is_in_with: bool,
    errors: &'a mut Vec<Diagnostic>,
}

impl Labeller<'_> {
    fn block(&mut self, block: &mut Block, mut need: Option<Need>, assigned: &mut Assigned) {
        for statement in block {
            let is_loop = matches!(statement.kind, Kind::While);
            let is_whole = matches!(statement.kind, Kind::With(_)) && !self.is_in_with;
            let mut own = self.assigned_by(statement);
            // A `with` can hold no label, so one that it needs goes before it.
            if is_whole {
                self.is_in_with = true;
                self.block(&mut statement.blocks[0], None, &mut own);
                self.is_in_with = false;
            }
            if is_loop && self.is_in_with {
                self.refuse_in_with("a `with` cannot contain `while`", statement.site());
            } else if is_loop {
                need.get_or_insert(Need::Loop);
            }
            match (&statement.label, need.or_else(|| reassignment(assigned, &own))) {
                (Some(label), _) if self.is_in_with => {
                    self.refuse_in_with("a `with` cannot contain a label", label.name.span)
                }
                (None, Some(need)) if self.is_in_with => {
                    self.refuse_in_with(&need.message(), statement.site())
                }
                (None, Some(need)) => self.require(statement, &need),
                _ => {}
            }
            if statement.label.is_some() {
                assigned.clear();
            }
            assigned.extend(own);

            let before = assigned.clone();
            for branch in statement.blocks.iter_mut().filter(|_| !is_whole) {
                let mut inside = before.clone();
                self.block(branch, None, &mut inside);
                // What follows a loop is in the step that finds its condition false.
                assigned.extend(inside.into_iter().filter(|_| !is_loop));
            }
            need = need_after(statement);
        }
    }

    fn assigned_by(&self, statement: &Statement) -> Assigned {
        let variables = self.routine.variables().map(|one| one.name.text.clone());
        match &statement.kind {
            Kind::Return | Kind::Call { after: AfterCall::Return, .. } => variables.collect(),
            Kind::Call { procedure, .. } if procedure.text == self.routine.name.text => {
                variables.collect()
            }
            _ => statement.assignments().map(|(variable, _)| variable.text.clone()).collect(),
        }
    }

    fn refuse_in_with(&mut self, message: &str, span: Span) {
        let hint = "a `with` is part of one step and can hold no label: move this out of it";
        self.errors.push(fault(message, span, hint));
    }

    /// Labels the statement even when that is an error, so that one slip is reported once.
    fn require(&mut self, statement: &mut Statement, need: &Need) {
        if !self.adds_labels {
            let hint = match need {
                Need::Reassigns(_) => {
                    "start a new step with a label here, or join the two with `||`"
                }
                _ => "write a label such as `next:` before it",
            };
            self.errors.push(fault(need.message(), statement.site(), hint));
        }
        let name =
            Name { text: self.fresh.next().unwrap_or_default().into(), span: statement.site() };
        statement.label = Some(Label { name, modifier: None });
    }
}

fn reassignment(before: &Assigned, now: &Assigned) -> Option<Need> {
    before.intersection(now).min().cloned().map(Need::Reassigns)
}

fn need_after(statement: &Statement) -> Option<Need> {
    match statement.kind {
        Kind::While => None,
        Kind::Goto(_) | Kind::Return | Kind::Call { .. } => Some(Need::AfterJump),
        _ => statement.can_end_step().then_some(Need::AfterBranching),
    }
}
