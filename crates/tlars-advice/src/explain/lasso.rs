//! What an infinite behavior owes to its loop, and to fairness.

use tlars_model::Primitive;
use tlars_operators::{Effects, Result};
use tlars_reference::memory::Cx;
use tlars_reference::names::Head;
use tlars_reference::state::Step;
use tlars_reference::temporal::{Atom, Formula};
use tlars_reference::walk::is_satisfiable;
use tlars_reference::{Interpreter, Moment};
use tlars_value::Value;

use super::{Explainer, QUESTION_FUEL};

/// A longer behavior could not be evaluated within the budget.
const MOST_STATES: usize = 10_000;

impl<'m> Explainer<'m> {
    /// The least number of these states that break the property, whatever follows them.
    pub fn deciding_states(&mut self, property: &str, states: &[Vec<Value>]) -> Option<usize> {
        self.refuel_without_level();
        let lengths: Vec<_> = (1..=states.len().min(MOST_STATES)).collect();
        let mut is_broken = |length: usize| {
            let steps = self.steps(&states[..length]);
            let Interpreter { cx, formulas } = &mut self.interpreter;
            let mut own = formulas.properties.iter().filter(|entry| entry.0 == property);
            own.any(|it| so_far(cx, &it.1, &steps).is_ok_and(|it| it[0] == Some(false)))
        };
        is_broken(*lengths.last()?).then_some(())?;
        lengths.get(lengths.partition_point(|&length| !is_broken(length))).copied()
    }

    /// For each fairness condition, whether its action allows any step at all from one of the
    /// states, even one that changes nothing.
    pub fn fair_actions_allow_steps(&mut self, states: &[Vec<Value>]) -> Option<Vec<bool>> {
        self.refuel_without_level();
        let steps = self.steps(states.get(..MOST_STATES).unwrap_or(states));
        let (Interpreter { cx, formulas }, mut atoms) = (&mut self.interpreter, Vec::new());
        formulas.fairness.iter().for_each(|formula| formula.add_atoms(0, &mut atoms));
        let allows = |(_, atom): &(usize, Atom<'m>)| {
            let Atom::Enabled(operands, env) = atom else { return None };
            let action = || Head::Primitive(Primitive::And, operands[..1].to_vec(), env.clone());
            let mut answers =
                steps.iter().map(|step| is_satisfiable(cx, action(), &step.opened(env)));
            Some(answers.find(|it| !matches!(it, Ok(false))).unwrap_or(Ok(false)).ok())
        };
        atoms.iter().filter_map(allows).collect()
    }

    /// The search gives a state the level of its shortest way, which a lasso need not take.
    fn refuel_without_level(&mut self) {
        self.refuel(QUESTION_FUEL);
        self.interpreter.cx.evaluator.permitted.remove(Effects::LEVEL);
    }

    /// The last has no next state.
    pub(super) fn steps(&mut self, states: &[Vec<Value>]) -> Vec<Step<'m>> {
        let next = |index: usize| states.get(index + 1).map(Vec::as_slice);
        let moments =
            (0..states.len()).map(|it| Moment { state: &states[it], level: 0, next: next(it) });
        moments.map(|at| self.interpreter.begin(at)).collect()
    }
}

/// Whether the formula holds from each step on, where those steps are enough to tell.
fn so_far<'m>(
    cx: &mut Cx<'m>,
    formula: &Formula<'m>,
    steps: &[Step<'m>],
) -> Result<Vec<Option<bool>>> {
    use Primitive as P;
    if let Formula::Atom(atom) = formula {
        return steps.iter().map(|step| Ok(cx.attempt(|cx| atom.holds(cx, step))?.ok())).collect();
    }
    let parts = formula.children().iter().map(|part| so_far(cx, part, steps));
    let parts = parts.collect::<Result<Vec<_>>>()?;
    let each = |holds: &dyn Fn(usize) -> Option<bool>| (0..steps.len()).map(holds).collect();
    let junction =
        |decisive: bool, values: Vec<Option<bool>>| match values.contains(&Some(decisive)) {
            true => Some(decisive),
            false => (!values.contains(&None)).then_some(!decisive),
        };
    let not = |value: Option<bool>| value.map(|holds| !holds);
    Ok(match (formula, &parts[..]) {
        (Formula::If(_), _) => each(&|at| parts[if parts[0][at]? { 1 } else { 2 }][at]),
        (&Formula::Apply(operator @ (P::And | P::Or), _), _) => {
            each(&|at| junction(operator == P::Or, parts.iter().map(|part| part[at]).collect()))
        }
        (Formula::Apply(P::Not, _), [inner]) => each(&|at| not(inner[at])),
        (Formula::Apply(P::Implies, _), [condition, result]) => {
            each(&|at| junction(true, vec![not(condition[at]), result[at]]))
        }
        (Formula::Apply(P::Equivalent, _), [left, right]) => {
            each(&|at| Some(left[at]? == right[at]?))
        }
        (&Formula::Apply(operator @ (P::Always | P::Eventually), _), [inner]) => {
            let decisive = operator == P::Eventually;
            let last = inner.iter().rposition(|&holds| holds == Some(decisive));
            each(&|at| last.filter(|&last| last >= at).map(|_| decisive))
        }
        _ => vec![None; steps.len()],
    })
}
