//! Why a formula is false, why no step can be taken, and what slip is behind an error.
//!
//! It follows the text as the user wrote it. Every question has a budget, and what cannot be
//! worked out within it is left out: an explanation may be short or absent, but is never a guess.

mod blocked;
mod closest;
mod comparison;
mod dead;
mod difference;
mod early_read;
mod finished;
mod guards;
mod inquiry;
mod inspector;
mod lasso;
mod membership;
mod one_way;
mod probe;
mod reads;
mod reason;
mod rejection;
mod slips;
mod waiting;
mod written;

use std::sync::Arc;

use tlars_eval::MissingPrime;
use tlars_model::{Expr, LogEntry, Model};
use tlars_operators::{Effects, ErrorKind, Host};
use tlars_reference::formulas::Formulas;
use tlars_reference::names::{Argument, Term};
use tlars_reference::state::Step;
use tlars_reference::walk::Goal;
use tlars_reference::{Check, Interpreter, Limits, Moment};
use tlars_syntax::Sources;
use tlars_value::{Store, Value};

use self::blocked::blocked;
use self::inquiry::Inquiry;
use self::inspector::Inspector;
use self::probe::{End, Ending, Probe};
use self::slips::SlipFinder;
use crate::Processes;
pub(crate) use dead::DeadGuard;
pub use inspector::Answer;
pub(crate) use reads::field;
pub use reason::{Explanation, Reason};
pub use rejection::Rejection;
pub(crate) use written::{definition_of, primed};

/// The interpreter's steps for one question, which is about a third of a second, and for all.
const QUESTION_FUEL: u64 = 6_000_000;
const TOTAL_FUEL: u64 = 5 * QUESTION_FUEL;
/// The values that one question may make. A step can make a large one.
const QUESTION_BYTES: usize = 32 << 20;
/// To say why a log is rejected, all of it must be read and sifted. That is worth many questions.
const QUESTIONS_FOR_A_LOG: u8 = 10;

pub struct Explainer<'m> {
    interpreter: Interpreter<'m>,
    sources: &'m Sources,
    /// Beside what the interpreter still has.
    spare_fuel: u64,
}

impl<'m> Explainer<'m> {
    /// The states that it is given have their values in `store`.
    pub fn new(model: &'m Model, store: Arc<Store>, host: &Host, sources: &'m Sources) -> Self {
        let interpreter = Interpreter::without_formulas(model, store, host);
        let mut this = Self { interpreter, sources, spare_fuel: TOTAL_FUEL };
        this.interpreter.cx.fuel = 0;
        this.interpreter.cx.most_scratch_bytes = QUESTION_BYTES;
        this.refuel(QUESTION_FUEL);
        // Without them, an expression can still be explained.
        this.interpreter.formulas =
            Formulas::new(&mut this.interpreter.cx, model).unwrap_or_default();
        this
    }

    /// Why the formula of this kind and name has this answer.
    pub fn named(&mut self, check: Check, name: &str, at: Moment, answer: Answer) -> Explanation {
        let entries = self.interpreter.formulas.checks.iter();
        let own = entries.filter(|it| (it.0, it.1) == (check, name)).map(|it| it.2.clone());
        self.first_with(own.collect(), at, answer, Some(name))
    }

    /// The same for an expression of the root module.
    pub fn formula(&mut self, expr: &'m Expr, at: Moment, answer: Answer) -> Explanation {
        self.first_with(vec![Term::at_root(expr)], at, answer, None)
    }

    /// Whether the expression speaks of a next state.
    pub fn is_action(&self, expr: &'m Expr) -> bool {
        written::is_action(self.interpreter.cx.evaluator.model, &Term::at_root(expr))
    }

    /// What stops each action, after a behavior that has passed through the `earlier` states.
    /// Without any, it is never taken to have finished.
    pub fn deadlock(
        &mut self,
        earlier: &[Vec<Value>],
        at: Moment,
        processes: &Processes,
    ) -> Explanation {
        // Beginning a step may free the values that the endings hold.
        let earlier = self.steps(earlier);
        let (step, endings, is_whole) = self.probe_at(Goal::Successors, None, at, &[]);
        if !endings.iter().all(Ending::is_blocked) {
            return Explanation::default();
        }
        let inspector = &mut self.inspector(&step);
        let mut explanation = blocked(inspector, &endings, Some(processes));
        if is_whole && explanation.slip.is_none() {
            explanation.slip = finished::hint(inspector, &endings, &earlier);
        }
        let rest = || Reason::new("the other actions would take too long to explain");
        explanation.reasons.extend((!is_whole).then(rest));
        explanation
    }

    /// Why no action matches the log's next entry. There is none if a step can be taken.
    pub fn rejection(
        &mut self,
        entries: &[LogEntry<'m>],
        initial: &[Value],
        at: Moment,
    ) -> Option<Rejection> {
        let initial = self.interpreter.begin(Moment { state: initial, level: 1, next: None });
        let (fuel, step) = (self.interpreter.cx.fuel, self.interpreter.begin(at));
        self.interpreter.cx.fuel = QUESTION_FUEL * u64::from(QUESTIONS_FOR_A_LOG);
        self.interpreter.cx.most_scratch_bytes = QUESTION_BYTES * usize::from(QUESTIONS_FOR_A_LOG);
        let (endings, is_whole) = self.probe(Goal::Successors, None, &step, &[]);
        let is_stuck = is_whole && endings.iter().all(Ending::is_blocked);
        let rejection =
            is_stuck.then(|| rejection::rejection(&mut self.inspector(&initial), entries, endings));
        (self.interpreter.cx.fuel, self.interpreter.cx.most_scratch_bytes) = (fuel, QUESTION_BYTES);
        rejection.flatten()
    }

    /// Which instances of an action can be taken, and what stops the others.
    ///
    /// It is an expression, or else the next-state relation. With `names`, only those definitions count.
    pub fn action(&mut self, expr: Option<&'m Expr>, names: &[&str], at: Moment) -> Explanation {
        let (step, endings, _) = self.probe_at(Goal::Successors, expr, at, names);
        blocked(&mut self.inspector(&step), &endings, None)
    }

    /// The slip behind an error in taking a step from `at`, or else in the initial predicate. Of an
    /// assertion, also why its condition is false. `missing` is given if a variable gets no value.
    pub fn error(&mut self, at: Option<Moment>, missing: Option<&[MissingPrime]>) -> Explanation {
        let goal = if at.is_some() { Goal::Successors } else { Goal::Initial };
        let (_, endings, _) = self.probe_at(goal, None, at.unwrap_or_default(), &[]);
        let Some(ending) = endings.last() else { return Explanation::default() };
        let mut finder = SlipFinder { inspector: self.inspector(&ending.step), goal, ending };
        let slip = finder.slip(missing);
        let reasons = match &ending.end {
            End::Failed(formula, _, error) if error.kind() == ErrorKind::Assertion => {
                Inquiry::new(finder.inspector).explain(formula, Answer::Error, None).reasons
            }
            _ => Vec::new(),
        };
        Explanation { reasons, focus: None, slip }
    }

    fn first_with(
        &mut self,
        formulas: Vec<Argument<'m>>,
        at: Moment,
        wanted: Answer,
        name: Option<&str>,
    ) -> Explanation {
        let step = self.begin(at);
        let found = formulas.iter().find(|it| self.inspector(&step).answer_to(it) == Some(wanted));
        self.refuel(QUESTION_FUEL);
        let mut inquiry = Inquiry::new(self.inspector(&step)).with_substitutions();
        found.map(|it| inquiry.explain(it, wanted, name)).unwrap_or_default()
    }

    fn probe_at(
        &mut self,
        goal: Goal,
        formula: Option<&'m Expr>,
        at: Moment,
        actions: &[&str],
    ) -> (Step<'m>, Vec<Ending<'m>>, bool) {
        let step = self.begin(at);
        let (endings, is_whole) = self.probe(goal, formula.map(Term::at_root), &step, actions);
        self.refuel(QUESTION_FUEL);
        (step, endings, is_whole)
    }

    /// The ways through the formula, by default the model's own, and whether those are all.
    fn probe(
        &mut self,
        goal: Goal,
        formula: Option<Argument<'m>>,
        step: &Step<'m>,
        actions: &[&str],
    ) -> (Vec<Ending<'m>>, bool) {
        let Interpreter { cx, formulas } = &mut self.interpreter;
        let check = if goal == Goal::Initial { Check::Initial } else { Check::Next };
        let own = formulas.checks.iter().filter(|entry| entry.0 == check);
        let conjuncts = formula.map_or_else(|| own.map(|it| it.2.clone()).collect(), |it| vec![it]);
        Probe::run(cx, goal, conjuncts, step, actions)
    }

    fn begin(&mut self, at: Moment) -> Step<'m> {
        self.refuel(QUESTION_FUEL);
        self.interpreter.begin(at)
    }

    fn refuel(&mut self, most: u64) {
        let left = self.spare_fuel + self.interpreter.cx.fuel;
        self.spare_fuel = left.saturating_sub(most);
        self.interpreter.refuel(Limits { fuel: left.min(most), effects: Effects::LEVEL });
    }

    fn inspector(&mut self, step: &Step<'m>) -> Inspector<'_, 'm> {
        Inspector::new(&mut self.interpreter.cx, self.sources, step.clone())
    }
}
