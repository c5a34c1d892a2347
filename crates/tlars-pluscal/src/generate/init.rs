//! The initial predicate.

use super::scope::{Assigned, Scope};
use super::{Generator, string};
use crate::ast::{Binding, Declaration, Relation};
use crate::error::{Result, fault};
use crate::expression::right_side;
use crate::text::Text;

impl Generator<'_> {
    pub(super) fn init(&self) -> Result<Text> {
        let mut lines = Vec::new();
        let mut section = |title: String, conjuncts: Vec<Text>| {
            if !conjuncts.is_empty() {
                lines.push(
                    Text::from(format!("(* {title} *)")).hang(0, Text::list("/\\ ", conjuncts)),
                );
            }
        };
        let globals = self.algorithm.globals.iter().map(|global| {
            let value = right_side(&global.initial_value());
            equation(Text::from(&global.name.text), global, value)
        });
        section("Global variables".to_owned(), globals.collect());
        for (index, routine) in self.algorithm.routines.iter().enumerate() {
            let scope = Scope::of(self, index);
            let conjuncts = routine.variables().map(|declaration| scope.initialise(declaration));
            let kind = if routine.is_procedure() { "Procedure" } else { "Process" };
            section(format!("{kind} {}", routine.name.text), conjuncts.collect::<Result<_, _>>()?);
        }

        if self.algorithm.has_procedures() {
            lines.push(Text::from("/\\ stack = ") + self.for_each_process(Text::from("<< >>")));
        }
        if self.has_pc {
            lines.push(Text::from("/\\ pc = ") + self.for_each_process(self.first_labels()));
        }
        if lines.is_empty() {
            lines.push(Text::from("TRUE"));
        }
        Ok(Text::from("Init == ") + Text::lines(lines))
    }

    fn for_each_process(&self, value: Text) -> Text {
        if self.algorithm.has_processes() { function(Text::from("ProcSet"), value) } else { value }
    }

    fn first_labels(&self) -> Text {
        let first_label = |index| string(Scope::of(self, index).first_label());
        if self.processes().count() < 2 {
            return first_label(self.algorithm.routines.len() - 1);
        }
        let arms = self.processes().enumerate().map(|(position, (index, identity))| {
            Text::from(if position == 0 { "CASE self" } else { "  [] self" })
                + identity.relation.symbol()
                + identity.value.clone()
                + " -> "
                + first_label(index)
        });
        Text::lines(arms)
    }
}

impl Scope<'_> {
    fn initialise(&self, declaration: &Declaration) -> Result<Text> {
        let id = self.variable(&declaration.name)?;
        let written = declaration.initial_value();
        let value = self.whole_value(id, &written, &Assigned::new());
        let value = match (declaration.relation(), self.routine.identity()) {
            (Relation::In, None) => {
                let message = "a procedure's variable cannot be initialised with `\\in`";
                let hint = "give it a value with `=`, or choose one with `with` in the body";
                return Err(fault(message, declaration.name.span, hint));
            }
            (_, None) => self.generator.for_each_process(value),
            (_, Some(Binding { relation: Relation::Equal, .. })) => value,
            (Relation::Equal, Some(processes)) => function(processes.value.clone(), value),
            (Relation::In, Some(processes)) => self.choices(&processes.value, &written),
        };
        Ok(equation(self.generator.name(id), declaration, value))
    }

    /// The functions that give each of `processes` an element of `set`.
    fn choices(&self, processes: &Text, set: &Text) -> Text {
        let functions = |range| Text::from("[") + processes.clone() + " -> " + range + "]";
        let each = || Text::from("self \\in ") + processes.clone();
        if !set.words().any(|word| word == "self") {
            // As in the reference translator, one process's variables stand for those of all.
            let any = Text::from("CHOOSE ") + each() + " : TRUE";
            return functions(self.expression_for(Some(&any), set, &Assigned::new()));
        }
        let own = self.expression(set, &Assigned::new()).parenthesised();
        let all = Text::from("UNION {") + own.clone() + " : " + each() + "}";
        let fits = Text::from("\\A ") + each() + " : _choice[self] \\in " + own + "}";
        (Text::from("{_choice \\in ") + functions(all) + " :").hang(2, fits)
    }
}

fn equation(variable: Text, declaration: &Declaration, value: Text) -> Text {
    let name = declaration.name.span;
    let last = declaration.initial_value().tokens().last().and_then(|token| token.origin);
    (variable + declaration.relation().symbol() + value).written_at(name.to(last.unwrap_or(name)))
}

fn function(domain: Text, value: Text) -> Text {
    Text::from("[self \\in ") + domain + " |-> " + value + "]"
}
