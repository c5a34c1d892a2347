//! Turns the statements from one label to the next into an action.

use std::collections::BTreeMap;

use tlars_syntax::Span;

use super::outline::{Step, steps};
use super::scope::{Assigned, Scope, subscripted};
use super::{DONE, conjunction, string};
use crate::ast::{AfterCall, Assignment, Kind, Relation, Statement};
use crate::error::{Result, declared_twice, fault};
use crate::names::VariableId;
use crate::text::Text;

/// The label of a procedure that ran past its last statement.
const ERROR: &str = "Error";
/// Up to this length a name is shorter as `x' = x` than after `UNCHANGED`.
const SHORT_NAME: usize = 5;

/// One way through a step, so far.
#[derive(Default)]
pub(super) struct Route {
    pub conjuncts: Vec<Text>,
    pub assigned: Assigned,
    /// The end of the last statement passed.
    reach: u32,
}

impl Route {
    fn branch(&self) -> Route {
        Route { conjuncts: Vec::new(), assigned: self.assigned.clone(), reach: self.reach }
    }
}

/// A translated assignment.
pub(super) struct NewValue {
    pub variable: VariableId,
    pub path: Text,
    pub value: Text,
    /// The variable's name in the algorithm, or else the statement.
    pub span: Span,
}

impl<'a> Scope<'a> {
    pub(super) fn actions(&self) -> Result<Vec<Text>> {
        let action =
            |step: Step<'a>| Ok(self.label_action(step.label) + " == " + self.step(&step)?);
        steps(&self.routine.body).into_iter().map(action).collect()
    }

    pub(super) fn loop_without_pc(&self, statement: &'a Statement) -> Result<Text> {
        let mut path = Route::default();
        self.sequence(&statement.blocks[0], None, &mut path)?;
        self.leave_unchanged(&mut path, 0..self.generator.names.variables.len());
        let start = statement.label.as_ref().map_or(statement.span, |label| label.name.span);
        Ok(conjunction(path.conjuncts).written_at(start.to(statement.span)))
    }

    fn step(&self, &Step { label, first, rest, exit }: &Step<'a>) -> Result<Text> {
        if [DONE, ERROR].contains(&label.as_str()) {
            let message = format!("`{}` cannot be used as a label", label.text);
            let hint = "the translation uses it for the end of a body; pick another";
            return Err(fault(message, label.span, hint));
        }
        let end_of_body = if self.routine.is_procedure() { ERROR } else { DONE };
        let (here, exit) = (self.label(label), exit.map_or(end_of_body, |exit| self.label(exit)));
        let guard = self.read(self.built_in("pc")) + " = " + string(here);
        let mut path = Route { reach: label.span.end, ..Route::default() };
        path.conjuncts.push(guard.written_at(label.span));
        match &first.kind {
            _ if first.is_while(&["TRUE"]) || first.is_while(&["(", "TRUE", ")"]) => {
                self.sequence(&first.blocks[0], Some(here), &mut path)?;
            }
            Kind::While => {
                let branches = [(&first.blocks[0][..], Some(here)), (rest, Some(exit))];
                let test = self.conditional(&first.expressions[0], branches, &mut path)?;
                path.conjuncts.push(test.written_at(first.span));
            }
            _ => {
                if self.advance(first, rest.first(), Some(exit), &mut path)? {
                    self.sequence(rest, Some(exit), &mut path)?;
                }
            }
        }
        self.leave_unchanged(&mut path, 0..self.generator.names.variables.len());
        Ok(Text::list("/\\ ", path.conjuncts).written_at(Span { end: path.reach, ..label.span }))
    }

    /// Follows a block up to its first label. Without an `exit` the step goes on after the block.
    fn sequence(
        &self,
        block: &'a [Statement],
        exit: Option<&'a str>,
        path: &mut Route,
    ) -> Result<()> {
        for (position, statement) in block.iter().enumerate() {
            if let Some(label) = self.label_of(Some(statement)) {
                return self.jump(string(label), statement.span, path);
            }
            if !self.advance(statement, block.get(position + 1), exit, path)? {
                return Ok(());
            }
        }
        exit.map_or(Ok(()), |exit| self.jump(string(exit), self.routine.name.span, path))
    }

    /// Adds one statement to the path, and tells whether the step goes on after it.
    fn advance(
        &self,
        statement: &'a Statement,
        following: Option<&'a Statement>,
        exit: Option<&'a str>,
        path: &mut Route,
    ) -> Result<bool> {
        let ends_step = statement.can_end_step();
        let exit = self.label_of(following).or(exit).filter(|_| ends_step);
        let mut own = path.branch();
        self.statement(statement, exit, &mut own)?;
        let conjuncts = own.conjuncts.into_iter();
        path.conjuncts.extend(conjuncts.map(|one| one.written_at(statement.span)));
        path.assigned = own.assigned;
        let has_inner_steps = ends_step && !statement.blocks.is_empty();
        path.reach = own.reach.max(if has_inner_steps { 0 } else { statement.site().end });
        Ok(!ends_step)
    }

    fn statement(
        &self,
        statement: &'a Statement,
        exit: Option<&'a str>,
        path: &mut Route,
    ) -> Result<()> {
        let &Statement { span, ref expressions, ref blocks, .. } = statement;
        let operand = || self.expression(&expressions[0], &path.assigned);
        let conjunct = match &statement.kind {
            Kind::Assign(_) => {
                let updates = statement.assignments().map(|one| self.update(one, &path.assigned));
                return self.assign(updates.collect::<Result<_, _>>()?, path);
            }
            Kind::Goto(target) => return self.jump(string(self.goto_target(target)?), span, path),
            Kind::Return => return self.return_to_caller(span, path),
            Kind::Call { procedure, after } => {
                let return_to = match after {
                    AfterCall::Continue => Some(exit.expect("a label follows every call")),
                    AfterCall::Goto(target) => Some(self.goto_target(target)?),
                    AfterCall::Return => self.require_procedure(span).map(|()| None)?,
                };
                return self.call(procedure, expressions, return_to, path);
            }
            Kind::If => {
                self.conditional(&expressions[0], [(&blocks[0], exit), (&blocks[1], exit)], path)?
            }
            Kind::Either => {
                let branches = blocks.iter().map(|branch| (branch.as_slice(), exit));
                Text::list("\\/ ", self.alternatives(branches, path)?)
            }
            Kind::With(_) => self.with(statement, exit, path)?,
            Kind::Await => operand(),
            Kind::Print => Text::from("PrintT(") + operand() + ")",
            Kind::Assert => {
                Text::from("Assert(")
                    + (operand() + ",").hang(0, string(&self.failure(statement)))
                    + ")"
            }
            Kind::Skip => Text::from("TRUE"),
            Kind::While | Kind::Macro(_) => {
                unreachable!("a loop starts its step, and macros are expanded")
            }
        };
        path.conjuncts.push(conjunct);
        Ok(())
    }

    fn conditional(
        &self,
        condition: &Text,
        branches: [(&'a [Statement], Option<&'a str>); 2],
        path: &mut Route,
    ) -> Result<Text> {
        let test = Text::from("IF ") + self.expression(condition, &path.assigned);
        let branches = ["THEN ", "ELSE "].into_iter().zip(self.alternatives(branches, path)?);
        Ok(test
            .hang(3, Text::lines(branches.map(|(keyword, branch)| Text::from(keyword) + branch))))
    }

    /// Translates branches so that all of them give a value to the same variables.
    fn alternatives(
        &self,
        branches: impl IntoIterator<Item = (&'a [Statement], Option<&'a str>)>,
        path: &mut Route,
    ) -> Result<Vec<Text>> {
        let mut ways = Vec::new();
        for (block, exit) in branches {
            let mut way = path.branch();
            self.sequence(block, exit, &mut way)?;
            if way.conjuncts.is_empty() {
                way.conjuncts.push(Text::from("TRUE"));
            }
            ways.push(way);
        }
        for way in &ways {
            path.assigned.extend(&way.assigned);
            path.reach = path.reach.max(way.reach);
        }
        let complete = |mut way: Route| {
            self.leave_unchanged(&mut way, path.assigned.iter().copied());
            Text::list("/\\ ", way.conjuncts)
        };
        Ok(ways.into_iter().map(complete).collect())
    }

    fn with(
        &self,
        statement: &'a Statement,
        exit: Option<&'a str>,
        path: &mut Route,
    ) -> Result<Text> {
        let mut scope = self.clone();
        let mut text = Text::default();
        let bindings = statement.bindings();
        for (depth, (name, relation)) in bindings.iter().enumerate() {
            if self.variable(name).is_ok() {
                return Err(declared_twice(name));
            }
            let bound = Text::from(&name.text).written_at(name.span);
            let value = scope.expression(&statement.expressions[depth], &path.assigned);
            let head = match relation {
                Relation::Equal => Text::from("LET ") + bound + " == " + value + " IN",
                Relation::In => Text::from("\\E ") + bound + " \\in " + value + ":",
            };
            text = text.hang(2 * depth, head);
            scope.own_identity.take_if(|_| name.as_str() == "self");
        }
        let mut inside = path.branch();
        scope.sequence(&statement.blocks[0], exit, &mut inside)?;
        (path.assigned, path.reach) = (inside.assigned, inside.reach);
        Ok(text.hang(2 * bindings.len(), conjunction(inside.conjuncts)))
    }

    fn update(&self, assignment: Assignment, assigned: &Assigned) -> Result<NewValue> {
        let (name, (path, value)) = assignment;
        let variable = self.variable(name)?;
        if self.generator.has_pc && variable == self.built_in("pc") {
            return Err(fault("`pc` cannot be assigned", name.span, "use `goto`"));
        }
        if path.is_empty() {
            let value = self.whole_value(variable, value, assigned);
            return Ok(NewValue::whole(variable, value, name.span));
        }
        let (path, value) = (self.expression(path, assigned), self.expression(value, assigned));
        Ok(NewValue { variable, path, value, span: name.span })
    }

    /// Makes the updates at once: one equation for each variable, in the order of their names.
    pub(super) fn assign(&self, updates: Vec<NewValue>, path: &mut Route) -> Result<()> {
        let mut by_name: BTreeMap<&str, Vec<NewValue>> = BTreeMap::new();
        for update in updates {
            let name = self.generator.names.variables[update.variable].name.as_str();
            let earlier = by_name.entry(name).or_default();
            let clashes = match earlier.first() {
                Some(first) => first.path.is_empty() || update.path.is_empty(),
                None => !path.assigned.insert(update.variable),
            };
            if clashes {
                let hint =
                    "put a label between the two; `||` may only join parts such as `x[1]`, `x[2]`";
                let message = format!("`{name}` is assigned twice in one step");
                return Err(fault(message, update.span, hint));
            }
            earlier.push(update);
        }
        let equations: Vec<_> = by_name.into_values().map(|one| self.equation(one)).collect();
        path.conjuncts.extend((!equations.is_empty()).then(|| conjunction(equations)));
        Ok(())
    }

    fn equation(&self, mut updates: Vec<NewValue>) -> Text {
        let variable = updates[0].variable;
        let (name, subscript) = (self.generator.name(variable), self.subscript(variable));
        let left = name.clone() + "' = ";
        if subscript.is_none() && updates[0].path.is_empty() {
            return left + updates.remove(0).value;
        }
        let last = updates.len() - 1;
        let clauses =
            updates.into_iter().enumerate().map(|(index, NewValue { path, value, .. })| {
                let clause = subscripted(Text::from("!"), subscript) + path + " = " + value;
                clause + if index == last { "]" } else { "," }
            });
        left + "[" + name + " EXCEPT " + Text::lines(clauses)
    }

    pub(super) fn set(
        &self,
        variable: VariableId,
        value: Text,
        span: Span,
        path: &mut Route,
    ) -> Result<()> {
        self.assign(vec![NewValue::whole(variable, value, span)], path)
    }

    pub(super) fn jump(&self, label: Text, span: Span, path: &mut Route) -> Result<()> {
        self.set(self.built_in("pc"), label, span, path)
    }

    fn leave_unchanged(&self, path: &mut Route, variables: impl Iterator<Item = VariableId>) {
        let generator = self.generator;
        let rest: Vec<_> = variables.filter(|id| !path.assigned.contains(id)).collect();
        path.conjuncts.push(match rest[..] {
            [] => return,
            [id] if generator.names.variables[id].name.text.len() <= SHORT_NAME => {
                generator.name(id) + "' = " + generator.name(id)
            }
            [id] => Text::from("UNCHANGED ") + generator.name(id),
            _ => Text::from("UNCHANGED ") + generator.tuple(rest.into_iter()),
        });
    }

    fn label_of(&self, statement: Option<&'a Statement>) -> Option<&'a str> {
        Some(self.label(&statement?.label.as_ref()?.name))
    }

    fn failure(&self, assertion: &Statement) -> String {
        let place = |span: Span| {
            let (line, column) = self.generator.code.position(span);
            format!("line {}, column {}", line + 1, column + 1)
        };
        let call = assertion.macro_call.map(place);
        let call = call.map_or(String::new(), |call| format!(" of macro called at {call}"));
        format!("{} {}{call}.", crate::compare::ASSERTION_MESSAGE, place(assertion.span))
    }
}

impl NewValue {
    pub(super) fn whole(variable: VariableId, value: Text, span: Span) -> Self {
        NewValue { variable, path: Text::default(), value, span }
    }
}
