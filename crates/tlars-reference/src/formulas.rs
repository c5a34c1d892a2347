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

/// A conjunct of a specification or a property.
enum Conjunct<'m> {
    State(Argument<'m>),
    AlwaysState(Argument<'m>),
    /// `[][A]_v`, as `[A]_v` and `A`.
    AlwaysAction(Argument<'m>, Argument<'m>),
    Temporal(Formula<'m>),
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
                this.checks.push(match conjunct {
                    Conjunct::State(it) => (Check::InitialProperty, name, it),
                    Conjunct::AlwaysState(it) => (Check::Invariant, name, it),
                    Conjunct::AlwaysAction(it, _) => (Check::ActionProperty, name, it),
                    Conjunct::Temporal(_) => continue,
                });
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
            match conjunct {
                Conjunct::State(it) => self.checks.push((Check::Initial, &whole.name, it)),
                // The engine has refused a second one, unless it is the same.
                Conjunct::AlwaysAction(_, action) => next = Some(action),
                Conjunct::Temporal(it) => self.fairness.push(it),
                Conjunct::AlwaysState(_) => return Err(no_opinion("[]P generates no states")),
            }
        }
        let next = next.ok_or_else(|| no_opinion("the specification has no next-state action"))?;
        self.checks.push((Check::Next, &whole.name, next));
        Ok(())
    }

    fn conjuncts(&mut self, cx: &mut Cx<'m>, formula: Formula<'m>) -> Result<Vec<Conjunct<'m>>> {
        formula.add_atoms(0, &mut self.atoms);
        let conjuncts = formula.conjuncts(cx)?.into_iter().map(|conjunct| {
            let inner = match &conjunct {
                Formula::Atom(Atom::Written(it)) => return Ok(Conjunct::State(it.clone())),
                Formula::Apply(Primitive::Always, parts) => parts.first(),
                _ => None,
            };
            let Some(Formula::Atom(Atom::Written(inner))) = inner else {
                return Ok(Conjunct::Temporal(conjunct));
            };
            Ok(match unfold(cx, inner)? {
                Head::Primitive(Primitive::ActionOrStutter, operands, _) => {
                    Conjunct::AlwaysAction(inner.clone(), operands[0].clone())
                }
                _ => Conjunct::AlwaysState(inner.clone()),
            })
        });
        conjuncts.collect()
    }
}
