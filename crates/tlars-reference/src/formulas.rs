//! The model's formulas, sorted by how they are checked.

use tlars_model::{Behavior, Model, Primitive};
use tlars_operators::Result;

use crate::evaluate::unfold;
use crate::memory::{Cx, no_opinion};
use crate::names::{Argument, Head, Term};
use crate::temporal::{Atom, Formula};

/// A kind of formula that must hold of a state or a step.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub enum Check {
    #[strum(to_string = "the initial predicate")]
    Initial,
    #[strum(to_string = "the next-state action")]
    Next,
    /// Invariants, and properties of the form `[]P`.
    #[strum(to_string = "the invariants")]
    Invariant,
    #[strum(to_string = "the properties of initial states")]
    InitialProperty,
    #[strum(to_string = "the action properties")]
    ActionProperty,
    #[strum(to_string = "the constraints")]
    Constraint,
    #[strum(to_string = "the action constraints")]
    ActionConstraint,
}

#[derive(Default)]
pub struct Formulas<'m> {
    pub checks: Vec<(Check, &'m str, Argument<'m>)>,
    pub fairness: Vec<Formula<'m>>,
    pub properties: Vec<(&'m str, Formula<'m>)>,
    /// Those of the specification, then those of each property.
    pub(crate) atoms: Vec<(usize, Atom<'m>)>,
}

impl<'m> Formulas<'m> {
    pub fn new(cx: &mut Cx<'m>, model: &'m Model) -> Result<Self> {
        let mut this = Self::default();
        this.add(Check::Invariant, &model.invariants);
        this.add(Check::Constraint, &model.constraints);
        this.add(Check::ActionConstraint, &model.action_constraints);
        match &model.behavior {
            Behavior::None => {}
            Behavior::InitNext { init, next } => {
                this.add(Check::Initial, [init]);
                this.add(Check::Next, [next]);
            }
            Behavior::Specification(formula) => this.add_specification(cx, formula)?,
        }
        for property in &model.properties {
            let name = &*property.name;
            let formula = Formula::new(cx, &Term::at_root(&property.expr))?;
            this.properties.push((name, formula.clone()));
            for conjunct in this.conjuncts(cx, formula)? {
                this.checks.extend(as_check(cx, &conjunct)?.map(|(check, it)| (check, name, it)));
            }
        }
        Ok(this)
    }

    fn add(&mut self, check: Check, formulas: impl IntoIterator<Item = &'m tlars_model::Formula>) {
        let entries = formulas.into_iter().map(|it| (check, &*it.name, Term::at_root(&it.expr)));
        self.checks.extend(entries);
    }

    fn add_specification(
        &mut self,
        cx: &mut Cx<'m>,
        whole: &'m tlars_model::Formula,
    ) -> Result<()> {
        let mut next = None;
        let formula = Formula::new(cx, &Term::at_root(&whole.expr))?;
        for conjunct in self.conjuncts(cx, formula)? {
            match as_check(cx, &conjunct)? {
                Some((Check::InitialProperty, it)) => {
                    self.checks.push((Check::Initial, &whole.name, it))
                }
                // The engine has refused a second one, unless it is the same.
                Some((Check::ActionProperty, step)) => next = action_of(cx, &step)?,
                Some(_) => return Err(no_opinion("[]P generates no states")),
                None => self.fairness.push(conjunct),
            }
        }
        let next = next.ok_or_else(|| no_opinion("the specification has no next-state action"))?;
        self.checks.push((Check::Next, &whole.name, next));
        Ok(())
    }

    fn conjuncts(&mut self, cx: &mut Cx<'m>, formula: Formula<'m>) -> Result<Vec<Formula<'m>>> {
        formula.add_atoms(0, &mut self.atoms);
        formula.conjuncts(cx)
    }
}

/// What a conjunct of the form `P`, `[]P` or `[][A]_v` asks of states or steps.
fn as_check<'m>(cx: &mut Cx<'m>, conjunct: &Formula<'m>) -> Result<Option<(Check, Argument<'m>)>> {
    Ok(match (conjunct, conjunct.children()) {
        (Formula::Atom(Atom::Written(it)), _) => Some((Check::InitialProperty, it.clone())),
        (Formula::Apply(Primitive::Always, _), [Formula::Atom(Atom::Written(it))]) => {
            let check = action_of(cx, it)?.map_or(Check::Invariant, |_| Check::ActionProperty);
            Some((check, it.clone()))
        }
        _ => None,
    })
}

/// The `A` of `[A]_v`.
fn action_of<'m>(cx: &mut Cx<'m>, step: &Argument<'m>) -> Result<Option<Argument<'m>>> {
    let Head::Primitive(Primitive::ActionOrStutter, operands, _) = unfold(cx, step)? else {
        return Ok(None);
    };
    Ok(operands.into_iter().next())
}
