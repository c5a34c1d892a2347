//! The labelling rules. One walk finds where a label is needed, and adds or demands it.

use std::collections::HashSet;
use std::sync::Arc;

use tlars_syntax::{Diagnostic, Span};

use crate::ast::{AfterCall, Algorithm, Block, Kind, Label, Name, Routine, Statement, descendants};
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
        let mut labeller =
            Labeller { routine, fresh: &mut fresh, adds_labels, errors: &mut errors };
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
    errors: &'a mut Vec<Diagnostic>,
}

impl Labeller<'_> {
    fn block(&mut self, block: &mut Block, mut need: Option<Need>, assigned: &mut Assigned) {
        for statement in block {
            // A `with` can hold no label, so one that it needs goes before it.
            let mut own = Assigned::new();
            self.indivisible(statement, &mut own);
            if matches!(statement.kind, Kind::While { .. }) {
                need.get_or_insert(Need::Loop);
            }
            if let Some(need) = need.or_else(|| reassignment(assigned, &own)) {
                self.require(statement, &need);
            }
            if statement.label.is_some() {
                assigned.clear();
            }
            assigned.extend(own);

            match &mut statement.kind {
                Kind::While { body, .. } => self.block(body, None, &mut Assigned::new()),
                Kind::If { branches, .. } | Kind::Either(branches) => {
                    let before = assigned.clone();
                    for branch in branches {
                        let mut inside = before.clone();
                        self.block(branch, None, &mut inside);
                        assigned.extend(inside);
                    }
                }
                _ => {}
            }
            need = need_after(statement);
        }
    }

    /// Collects what a statement assigns in a way that no label inside it could split.
    fn indivisible(&mut self, statement: &Statement, assigned: &mut Assigned) {
        let Routine { name, parameters, locals, .. } = self.routine;
        let own_variables = parameters.iter().chain(locals).map(|one| one.name.text.clone());
        match &statement.kind {
            Kind::Assign(all) => assigned.extend(all.iter().map(|one| one.variable.text.clone())),
            Kind::Return | Kind::Call { after: AfterCall::Return, .. } => {
                assigned.extend(own_variables);
            }
            Kind::Call { procedure, .. } if procedure.text == name.text => {
                assigned.extend(own_variables);
            }
            Kind::With { body, .. } => {
                let labels = descendants(body).filter_map(|inner| inner.label.as_ref());
                for Label { name, .. } in labels {
                    self.refuse_in_with("a `with` cannot contain a label", name.span);
                }
                self.inside_with(body, assigned);
            }
            _ => {}
        }
    }

    fn inside_with(&mut self, block: &Block, assigned: &mut Assigned) {
        let mut need = None;
        for statement in block {
            let mut own = Assigned::new();
            if let Kind::While { .. } = statement.kind {
                self.refuse_in_with("a `with` cannot contain `while`", statement.site());
            } else if statement.blocks().is_empty() {
                self.indivisible(statement, &mut own);
            }
            if let Some(need) = need.or_else(|| reassignment(assigned, &own))
                && statement.label.is_none()
            {
                self.refuse_in_with(&need.message(), statement.site());
            }
            let before = assigned.clone();
            for branch in statement.blocks() {
                let mut inside = before.clone();
                self.inside_with(branch, &mut inside);
                own.extend(inside);
            }
            assigned.extend(own);
            need = need_after(statement);
        }
    }

    fn refuse_in_with(&mut self, message: &str, span: Span) {
        let hint = "a `with` is part of one step and can hold no label: move this out of it";
        self.errors.push(fault(message, span, hint));
    }

    /// Labels the statement even when that is an error, so that one slip is reported once.
    fn require(&mut self, statement: &mut Statement, need: &Need) {
        if statement.label.is_some() {
            return;
        }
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
        Kind::While { .. } => None,
        Kind::Goto(_) | Kind::Return | Kind::Call { .. } => Some(Need::AfterJump),
        _ => statement.can_end_step().then_some(Need::AfterBranching),
    }
}
