//! Expands macro calls.
//!
//! A macro may call only those declared before it. They are expanded in that order, each once, so
//! recursion cannot arise, and a budget stops bodies that double at every level.

use std::collections::HashMap;
use std::sync::Arc;

use tlars_syntax::{Diagnostic, Span};

use crate::ast::{Algorithm, Assignment, Block, Kind, Name, Routine, Statement, descendants};
use crate::error::{Result, check_arity, declared_twice, fault, too_deep};
use crate::expression::{enclosed, is_word, outer_words, substitute};
use crate::parse::MAX_NESTING;
use crate::text::Text;

/// Roughly how many bytes of text all expansions together may produce.
const BUDGET: usize = 2_000_000;
/// What a statement costs besides its expressions.
const STATEMENT_SIZE: usize = 32;

pub(crate) fn expand(algorithm: &mut Algorithm) -> Result<()> {
    let macros = std::mem::take(&mut algorithm.macros);
    let declared = macros.iter().map(|definition| definition.name.text.clone()).collect();
    let procedures = algorithm.routines.iter().filter(|routine| routine.is_procedure());
    let procedures = procedures.map(|procedure| procedure.name.text.clone()).collect();
    let mut expander = Expander { ready: HashMap::new(), declared, procedures, spent: 0 };
    for mut definition in macros {
        check_definition(&definition)?;
        expander.block(&mut definition.body, 0)?;
        let name = definition.name.clone();
        if expander.ready.insert(name.text.clone(), definition).is_some() {
            return Err(declared_twice(&name));
        }
    }
    algorithm.routines.iter_mut().try_for_each(|routine| expander.block(&mut routine.body, 0))
}

fn check_definition(definition: &Routine) -> Result<()> {
    let hint = "a macro is part of one step; use a procedure for several steps";
    if let Some(label) = definition.labels().next() {
        return Err(fault("a macro cannot contain a label", label.name.span, hint));
    }
    if let Some(one) =
        descendants(&definition.body).find(|one| matches!(one.kind, Kind::While { .. }))
    {
        return Err(fault("a macro cannot contain `while`", one.span, hint));
    }
    if let Some(parameter) = definition.parameters.iter().find(|one| one.initial.is_some()) {
        let message = "a macro's parameter cannot have a value";
        return Err(fault(message, parameter.name.span, "keep only its name"));
    }
    Ok(())
}

struct Expander {
    ready: HashMap<Arc<str>, Routine>,
    declared: Vec<Arc<str>>,
    procedures: Vec<Arc<str>>,
    spent: usize,
}

impl Expander {
    fn block(&mut self, block: &mut Block, depth: usize) -> Result<()> {
        for mut statement in std::mem::take(block) {
            let Kind::Macro { name, arguments } = &statement.kind else {
                for inner in statement.blocks_mut() {
                    self.block(inner, depth + 1)?;
                }
                block.push(statement);
                continue;
            };
            let definition = self.ready.get(&name.text).ok_or_else(|| self.unknown(name))?;
            check_arity(name, definition, arguments.len())?;
            let parameters = definition.parameters.iter().map(|one| one.name.as_str());
            let mut call = Call {
                arguments: parameters.zip(arguments).collect(),
                span: statement.span,
                spent: &mut self.spent,
            };
            let mut body = definition.body.clone();
            call.instantiate(&mut body, depth)?;
            body[0].label = statement.label;
            block.append(&mut body);
        }
        Ok(())
    }

    fn unknown(&self, name: &Name) -> Diagnostic {
        let (text, span) = (&name.text, name.span);
        if self.declared.contains(text) {
            let message =
                format!("the macro `{text}` is called before its declaration is complete");
            let hint = "a macro may call only the macros above it; for recursion use a procedure";
            return fault(message, span, hint);
        }
        let hint = if self.procedures.contains(text) {
            format!("`{text}` is a procedure: write `call {text}(...)`")
        } else if self.declared.is_empty() {
            "declare it with `macro`, before the procedures and processes".to_owned()
        } else {
            format!("the macros are {}", self.declared.join(", "))
        };
        fault(format!("unknown macro `{text}`"), span, hint)
    }
}

struct Call<'a> {
    arguments: HashMap<&'a str, &'a Text>,
    span: Span,
    spent: &'a mut usize,
}

impl Call<'_> {
    fn instantiate(&mut self, block: &mut Block, depth: usize) -> Result<()> {
        if depth > MAX_NESTING {
            return Err(too_deep(self.span));
        }
        for statement in block {
            self.statement(statement)?;
            for inner in statement.blocks_mut() {
                self.instantiate(inner, depth + 1)?;
            }
        }
        Ok(())
    }

    fn statement(&mut self, statement: &mut Statement) -> Result<()> {
        statement.macro_call = Some(self.span);
        self.spend(STATEMENT_SIZE)?;
        for expression in statement.expressions_mut() {
            // The copies are paid for before they are made, and their indentation afterwards.
            for word in expression.words() {
                self.spend(self.arguments.get(word).map_or(0, |argument| argument.size()))?;
            }
            let is_alone = expression.tokens().len() == 1;
            *expression = substitute(expression, |token| {
                let argument = *self.arguments.get(&*token.text)?;
                Some(if is_alone { argument.clone() } else { enclosed(argument) })
            });
            self.spend(expression.size())?;
        }
        if let Kind::Assign(assignments) = &mut statement.kind {
            assignments.iter_mut().try_for_each(|assignment| self.retarget(assignment))?;
        }
        Ok(())
    }

    /// Makes an assignment to a parameter one to the argument.
    fn retarget(&mut self, assignment: &mut Assignment) -> Result<()> {
        let Some(&argument) = self.arguments.get(assignment.variable.as_str()) else {
            return Ok(());
        };
        self.spend(argument.size())?;
        let words: Vec<_> = outer_words(argument.words()).map(|(_, word)| word).collect();
        let is_selector = |pair: &[&str]| matches!(pair, ["[", "]"] | [".", _]);
        if !is_word(words[0]) || !words[1..].chunks(2).all(is_selector) {
            let parameter = &assignment.variable.text;
            let message =
                format!("the macro assigns to `{parameter}`, which is not a variable here");
            let hint = "pass a variable, or a part of one such as `x[i].field`";
            return Err(fault(message, self.span, hint));
        }
        let (variable, path) = (&argument.tokens()[0], &argument.tokens()[1..]);
        let span = variable.origin.unwrap_or(self.span);
        assignment.variable = Name { text: (*variable.text).into(), span };
        assignment.path = Text::from_tokens(path.to_vec()) + std::mem::take(&mut assignment.path);
        Ok(())
    }

    fn spend(&mut self, bytes: usize) -> Result<()> {
        *self.spent += bytes;
        if *self.spent <= BUDGET {
            return Ok(());
        }
        let message = "the macros expand to too much text";
        Err(fault(message, self.span, "move large expressions to the `define` block"))
    }
}
