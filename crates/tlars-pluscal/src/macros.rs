//! Expands macro calls.
//!
//! A macro may call only those declared before it. They are expanded in that order, each once, so
//! recursion cannot arise, and a budget stops bodies that double at every level.

use std::collections::HashMap;
use std::sync::Arc;

use tlars_syntax::{Diagnostic, Span};

use crate::ast::{Algorithm, Block, Kind, Name, Routine, Statement, descendants};
use crate::error::{Result, check_arity, declared_twice, fault, too_deep};
use crate::expression::{enclosed, is_word, outer_words, substitute};
use crate::parse::MAX_NESTING;
use crate::text::{Text, Token};

/// Roughly how many bytes of text all expansions together may produce.
const BUDGET: usize = 2_000_000;
/// What a statement costs besides its expressions.
const STATEMENT_SIZE: usize = 32;

/// Shows each call to `observe`.
pub(crate) fn expand(algorithm: &mut Algorithm, observe: impl FnMut(&MacroCall)) -> Result<()> {
    let macros = std::mem::take(&mut algorithm.macros);
    let declared = macros.iter().map(|definition| definition.name.text.clone()).collect();
    let procedures = algorithm.routines.iter().filter(|routine| routine.is_procedure());
    let procedures = procedures.map(|procedure| procedure.name.text.clone()).collect();
    let mut expander = Expander {
        ready: HashMap::new(),
        declared,
        procedures,
        spent: 0,
        scope: Vec::new(),
        observe,
    };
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
    if let Some(one) = descendants(&definition.body).find(|one| matches!(one.kind, Kind::While)) {
        return Err(fault("a macro cannot contain `while`", one.span, hint));
    }
    if let Some(parameter) = definition.parameters.iter().find(|one| one.initial.is_some()) {
        let message = "a macro's parameter cannot have a value";
        return Err(fault(message, parameter.name.span, "keep only its name"));
    }
    Ok(())
}

struct Expander<F> {
    ready: HashMap<Arc<str>, Routine>,
    declared: Vec<Arc<str>>,
    procedures: Vec<Arc<str>>,
    spent: usize,
    scope: Vec<Arc<str>>,
    observe: F,
}

impl<F: FnMut(&MacroCall)> Expander<F> {
    fn block(&mut self, block: &mut Block, depth: usize) -> Result<()> {
        for mut statement in std::mem::take(block) {
            let Kind::Macro(name) = &statement.kind else {
                let outer = self.scope.len();
                self.scope.extend(statement.bindings().iter().map(|(name, _)| name.text.clone()));
                statement.blocks.iter_mut().try_for_each(|it| self.block(it, depth + 1))?;
                self.scope.truncate(outer);
                block.push(statement);
                continue;
            };
            let callee = self.ready.get(&name.text).ok_or_else(|| self.unknown(name))?;
            let arguments = &statement.expressions;
            check_arity(name, callee, arguments.len())?;
            let call = MacroCall { callee, arguments, span: statement.span, scope: &self.scope };
            let mut body = callee.body.clone();
            Substituter { call: &call, spent: &mut self.spent }.instantiate(&mut body, depth)?;
            (self.observe)(&call);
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

pub(crate) struct MacroCall<'a> {
    /// The calls in its body are expanded.
    pub callee: &'a Routine,
    arguments: &'a [Text],
    span: Span,
    /// The names that `with` binds around the call.
    pub scope: &'a [Arc<str>],
}

impl<'a> MacroCall<'a> {
    /// Whether this part of the body is written in the callee, and not in a macro that it calls.
    pub(crate) fn is_own(&self, part: Span) -> bool {
        self.callee.name.span < part
    }

    /// The parameter that a word of the body is taken for, and its argument. A word of another macro
    /// that would be replaced by itself stays, so that it is still known to be that macro's.
    pub(crate) fn replacing(&self, word: &str, origin: Span) -> Option<(&'a Name, &'a Text)> {
        let mut given = self.callee.parameters.iter().map(|it| &it.name).zip(self.arguments);
        let found = given.rfind(|(parameter, _)| parameter.as_str() == word);
        found.filter(|(_, argument)| self.is_own(origin) || !argument.words().eq([word]))
    }
}

struct Substituter<'a> {
    call: &'a MacroCall<'a>,
    spent: &'a mut usize,
}

impl Substituter<'_> {
    fn instantiate(&mut self, block: &mut Block, depth: usize) -> Result<()> {
        if depth > MAX_NESTING {
            return Err(too_deep(self.call.span));
        }
        for statement in block {
            self.statement(statement)?;
            for inner in &mut statement.blocks {
                self.instantiate(inner, depth + 1)?;
            }
        }
        Ok(())
    }

    fn statement(&mut self, statement: &mut Statement) -> Result<()> {
        statement.macro_call = Some(self.call.span);
        self.spend(STATEMENT_SIZE)?;
        let call = self.call;
        let argument = |token: &Token| Some(call.replacing(&token.text, token.origin?)?.1);
        for expression in &mut statement.expressions {
            // The copies are paid for before they are made, and their indentation afterwards.
            expression
                .tokens()
                .iter()
                .filter_map(argument)
                .try_for_each(|it| self.spend(it.size()))?;
            let fitted = if expression.tokens().len() == 1 { Text::clone } else { enclosed };
            *expression = substitute(expression, |token| argument(token).map(fitted));
            self.spend(expression.size())?;
        }
        if let Kind::Assign(variables) = &mut statement.kind {
            let paths = statement.expressions.iter_mut().step_by(2);
            variables.iter_mut().zip(paths).try_for_each(|(it, path)| self.retarget(it, path))?;
        }
        Ok(())
    }

    /// Makes an assignment to a parameter one to the argument.
    fn retarget(&mut self, target: &mut Name, path: &mut Text) -> Result<()> {
        let Name { text: parameter, span } = &*target;
        let Some((_, argument)) = self.call.replacing(parameter, *span) else { return Ok(()) };
        self.spend(argument.size())?;
        let words: Vec<_> = outer_words(argument.words()).map(|(_, word)| word).collect();
        let is_selector = |pair: &[&str]| matches!(pair, ["[", "]"] | [".", _]);
        if !is_word(words[0]) || !words[1..].chunks(2).all(is_selector) {
            let message =
                format!("the macro assigns to `{parameter}`, which is not a variable here");
            let hint = "pass a variable, or a part of one such as `x[i].field`";
            return Err(fault(message, self.call.span, hint));
        }
        let (variable, prefix) = (&argument.tokens()[0], &argument.tokens()[1..]);
        let span = variable.origin.unwrap_or(self.call.span);
        *target = Name { text: (*variable.text).into(), span };
        *path = Text::from_tokens(prefix.to_vec()) + std::mem::take(path);
        Ok(())
    }

    fn spend(&mut self, bytes: usize) -> Result<()> {
        *self.spent += bytes;
        if *self.spent <= BUDGET {
            return Ok(());
        }
        let message = "the macros expand to too much text";
        Err(fault(message, self.call.span, "move large expressions to the `define` block"))
    }
}
