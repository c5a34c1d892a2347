//! A behavior that the user builds one step at a time.

use itertools::Itertools;
use tlars_check::{Checked, Code, Position, Step, Successor, Successors, System, Worker};
use tlars_eval::Fault;
use tlars_model::Behavior;
use tlars_run::exit;
use tlars_run::report::{Finding, Trace, escaped};
use tlars_syntax::printable;

use super::refuse;
use crate::cli::console;
use crate::cli::session::Session;

const LISTED_STEPS: usize = 200;

pub(super) struct Stepper {
    pub(super) session: Session,
    /// Empty until an initial state is chosen.
    path: Vec<Step>,
    /// Computed when first needed, since there may be very many.
    initial: Option<Vec<Step>>,
}

impl Stepper {
    pub(super) fn new(session: Session) -> Self {
        Self { session, path: Vec::new(), initial: None }
    }

    pub(super) fn list(&mut self) -> Result<(), u8> {
        let steps = self.choices()?;
        match (self.path.is_empty(), steps.is_empty()) {
            (true, true) => console::say("There is no initial state."),
            (true, false) => console::say("The initial states:"),
            (false, true) => console::say("No action is enabled."),
            (false, false) => {}
        }
        for (number, step) in (1..).zip(&steps).take(LISTED_STEPS) {
            console::say(&printable(&format!("{number:>3}. {}", self.describe(step))));
        }
        if steps.len() > LISTED_STEPS {
            console::say(&format!("     and so on, up to {}", steps.len()));
        }
        Ok(())
    }

    /// `choice` is a number in the list, or a name with or without arguments.
    pub(super) fn take(&mut self, choice: &str) -> Result<(), u8> {
        let choices = self.choices()?;
        let squeezed = |text: &str| text.replace(' ', "");
        let is_meant = |(number, step): &(usize, Step)| {
            let action = step.action.map(|id| &self.session.program.actions()[id.0 as usize]);
            let names = action.into_iter().flat_map(|action| [&action.name, &action.definition]);
            choice.is_empty()
                || choice.parse() == Ok(*number)
                || names.into_iter().any(|name| squeezed(name) == squeezed(choice))
        };
        let mut meant: Vec<_> = (1..).zip(choices).filter(is_meant).collect();
        let help = "`:actions` lists the steps with their numbers";
        match meant.len() {
            0 => return Err(refuse(format!("no step `{choice}` can be taken here"), help)),
            1 => self.path.push(meant.remove(0).1),
            count => return Err(refuse(format!("that could be any of {count} steps"), help)),
        }
        self.show_state()
    }

    pub(super) fn back(&mut self, count: usize) -> Result<(), u8> {
        self.start()?;
        let has_choice = self.initial.as_ref().is_some_and(|initial| initial.len() > 1);
        let most = self.path.len().saturating_sub(usize::from(!has_choice));
        if count > most {
            return Err(refuse("that is before the start", "`:trace` shows the steps taken"));
        }
        self.path.truncate(self.path.len() - count);
        self.show_state()
    }

    pub(super) fn reset(&mut self) -> Result<(), u8> {
        self.path.clear();
        self.show_state()
    }

    /// Also says whether the state breaks an invariant.
    pub(super) fn show_state(&mut self) -> Result<(), u8> {
        let Some(trace) = self.trace()? else { return self.list() };
        let last = trace.states.len() - 1;
        console::out(|text| text.state(&trace, last).map(drop));
        match self.session.program.worker().check_state(&trace.states[last].codes, &self.position())
        {
            Checked::Fine => Ok(()),
            Checked::Violated(fault) | Checked::Failed(fault) => Err(self.explain(*fault)),
        }
    }

    pub(super) fn show_trace(&mut self) -> Result<(), u8> {
        let Some(trace) = self.trace()? else { return self.list() };
        console::out(|text| {
            (0..trace.states.len()).try_for_each(|index| text.state(&trace, index).map(drop))
        });
        Ok(())
    }

    pub(super) fn state_for_expressions(&mut self) -> Option<Box<[Code]>> {
        if self.initial.is_none() && !matches!(self.session.model.behavior, Behavior::None) {
            // A failure is shown once, and need not keep a constant from being evaluated.
            let _ = self.start();
            self.initial.get_or_insert_default();
        }
        self.path.last().map(|step| step.state.clone())
    }

    /// Enters the initial state, if there is only one.
    fn start(&mut self) -> Result<(), u8> {
        if matches!(self.session.model.behavior, Behavior::None) {
            let help = "start with `tlars repl SPEC [CFG]`, for a model that has a behavior";
            return Err(refuse("there is no behavior to step through", help));
        }
        if self.initial.as_ref().is_none_or(Vec::is_empty) {
            self.initial = Some(self.generate()?);
        }
        if let (Some([only]), []) = (self.initial.as_deref(), &self.path[..]) {
            self.path.push(only.clone());
        }
        Ok(())
    }

    fn choices(&mut self) -> Result<Vec<Step>, u8> {
        self.start()?;
        match self.path.is_empty() {
            true => Ok(self.initial.clone().unwrap_or_default()),
            false => self.generate(),
        }
    }

    /// The distinct steps from the current state. Without one, the initial states.
    fn generate(&self) -> Result<Vec<Step>, u8> {
        let program = &self.session.program;
        let mut out = Successors::new(program.shape());
        let source = self.path.last().map(|step| &*step.state);
        match source {
            Some(state) => program.worker().successors(state, &self.position(), &mut out),
            None => program.worker().initial_states(&mut out),
        }
        .map_err(|fault| self.explain(*fault))?;
        let steps = out.iter().filter_map(|successor| match successor {
            Successor::State { action, state, .. } => Some((source.map(|_| action), state)),
            Successor::Unchanged { action } => Some((Some(action), source?)),
            Successor::Discarded { .. } => None,
        });
        Ok(steps.unique().map(|(action, state)| Step { action, state: state.into() }).collect())
    }

    /// The step's action, and the variables that it changes.
    fn describe(&self, step: &Step) -> String {
        let (program, before) = (&self.session.program, self.path.last().map(|step| &step.state));
        let prime = if before.is_some() { "'" } else { "" };
        let bindings = program.variables().iter().zip(program.values(&step.state)).enumerate();
        let changes = bindings
            .filter(|&(column, _)| before.is_none_or(|state| state[column] != step.state[column]))
            .map(|(_, (name, value))| format!("{name}{prime} = {}", escaped(value)))
            .join(", ");
        let changes = if changes.is_empty() { "no change".to_owned() } else { changes };
        match step.action {
            Some(id) => format!("{}: {changes}", program.actions()[id.0 as usize].name),
            None => changes,
        }
    }

    fn trace(&mut self) -> Result<Option<Trace>, u8> {
        self.start()?;
        Ok(self.session.findings().trace(self.path.clone()))
    }

    pub(super) fn position(&self) -> Position {
        Position { level: self.path.len() as u64, ..Position::default() }
    }

    /// Shows a fault, without the trace that the user has just built, and gives its exit code.
    fn explain(&self, fault: Fault) -> u8 {
        match self.session.findings().fault(fault, self.path.clone()) {
            Ok(finding) => {
                let finding = Finding { trace: None, ..finding };
                console::finding(&finding, self.session.sources());
                finding.exit_code
            }
            Err(cut) => {
                console::say(&cut.to_string());
                exit::SUCCESS
            }
        }
    }
}
