//! Operators of the `define` block that read a variable after the step has assigned it.
//!
//! The translation primes an assigned variable in the rest of the step, but not inside the
//! definitions that the step uses. Those go on seeing the old value.

use tlars_syntax::WarningCode;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use super::Warning;
use crate::ast::{Algorithm, Assignment, Kind, Statement};
use crate::binders::{bound_names, definitions};
use crate::expression::{closes, ends_operand, identifiers, is_word, opens, outer_words};
use crate::text::{Text, Token};

/// Takes an algorithm whose macros are expanded and whose labels are complete.
pub(crate) fn find(algorithm: &Algorithm) -> Vec<Warning> {
    let mut finder =
        OldValueFinder { algorithm, operators: operators(algorithm), warnings: Vec::new() };
    for routine in &algorithm.routines {
        finder.block(&routine.body, &mut Vec::new());
    }
    finder.warnings
}

/// One step from a value to a part of it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Selector<'a> {
    /// A field, or a subscript that is a string.
    Field(&'a str),
    Number(u64),
    /// The subscript `self`.
    Own,
    /// A subscript that the operator is given.
    Parameter,
    /// A subscript that may be anything.
    Unknown,
    /// The domain or length, which no assignment to a part changes.
    Domain,
}

/// A variable, and the way to the part of it that is read or assigned.
type Part<'a> = (&'a str, Vec<Selector<'a>>);

#[derive(Default)]
struct Operator<'a> {
    /// What its own body reads unprimed, and where first.
    reads: BTreeMap<Part<'a>, Range<usize>>,
    uses: Vec<&'a str>,
}

struct Write<'a> {
    part: Part<'a>,
    range: Range<usize>,
}

struct OldValueFinder<'a> {
    algorithm: &'a Algorithm,
    operators: HashMap<&'a str, Operator<'a>>,
    warnings: Vec<Warning>,
}

impl<'a> OldValueFinder<'a> {
    /// `written` holds what any way through the step may have assigned so far.
    fn block(&mut self, block: &'a [Statement], written: &mut Vec<Write<'a>>) {
        // What was assigned before a label stays in the list, for the block's sibling branches.
        let mut after_label = Vec::new();
        let mut has_label = false;
        for statement in block {
            if statement.label.is_some() {
                after_label.clear();
                has_label = true;
            }
            self.statement(statement, if has_label { &mut after_label } else { &mut *written });
        }
    }

    fn statement(&mut self, statement: &'a Statement, written: &mut Vec<Write<'a>>) {
        let mut expressions = statement.expressions();
        // A call also gives the callee's variables their initial values.
        if let Kind::Call { procedure, .. } = &statement.kind
            && let Some(callee) = self.algorithm.procedure(procedure)
        {
            let locals = self.algorithm.routines[callee].locals.iter();
            expressions.extend(locals.filter_map(|local| Some(&local.initial.as_ref()?.value)));
        }
        if !written.is_empty() {
            expressions.into_iter().for_each(|one| self.expression(one, statement, written));
        }
        written.extend(statement.assignments().iter().map(write));

        let before = written.len();
        let mut in_branches = Vec::new();
        for inner in statement.blocks() {
            self.block(inner, written);
            in_branches.extend(written.drain(before..));
        }
        // What follows a loop is in the step that finds its condition false.
        if !matches!(statement.kind, Kind::While { .. }) {
            written.append(&mut in_branches);
        }
    }

    fn expression(&mut self, expression: &Text, statement: &Statement, written: &[Write]) {
        let tokens = expression.tokens();
        for at in unprimed(tokens) {
            let (used, Some(range)) = (&*tokens[at].text, &tokens[at].origin) else { continue };
            let words: Vec<_> = tokens[at + 1..].iter().map(|token| &*token.text).collect();
            let found = self.old_read(used, passes_self(&words), written);
            let Some((reader, read, write)) = found else { continue };
            let variable = write.part.0;
            let mut related = vec![
                (write.range.clone(), format!("`{variable}` is assigned here")),
                (read.clone(), format!("`{reader}` reads it as it was before the step")),
            ];
            let call = statement.macro_call.iter().filter(|call| !call.contains(&range.start));
            related.extend(call.map(|call| (call.clone(), "in this call of a macro".to_owned())));
            self.warnings.push(Warning {
code: WarningCode::OldValue,
                message: format!(
                    "`{used}` reads the old value of `{variable}`, which this step has already assigned"
                ),
                range: range.clone(),
                related,
                hint: format!(
                    "for the new value, pass `{variable}` to `{used}` as an argument; if the old \
                     one is meant, use `{used}` before the assignment, as in `with (old = ...)`"
                ),
            });
        }
    }

    /// The operator, `used` or one that it leads to, that reads something written, and where.
    fn old_read<'w>(
        &self,
        used: &str,
        passes_self: bool,
        written: &'w [Write<'w>],
    ) -> Option<(&'a str, &Range<usize>, &'w Write<'w>)> {
        let mut pending = vec![*self.operators.get_key_value(used)?.0];
        let mut seen = HashSet::new();
        while let Some(name) = pending.pop() {
            let Some(operator) = self.operators.get(name).filter(|_| seen.insert(name)) else {
                continue;
            };
            for (part, range) in &operator.reads {
                let may_be_own = passes_self || name != used;
                let overlaps = |write: &&Write| may_overlap(&write.part, part, may_be_own);
                if let Some(write) = written.iter().find(overlaps) {
                    return Some((name, range, write));
                }
            }
            pending.extend(operator.uses.iter().rev());
        }
        None
    }
}

fn operators(algorithm: &Algorithm) -> HashMap<&str, Operator<'_>> {
    let variables: HashSet<_> = algorithm.globals.iter().map(|one| &*one.name.text).collect();
    let words: Vec<_> = algorithm.definitions.words().collect();
    let mut operators = HashMap::new();
    for definition in definitions(&words) {
        let (whole, body) = (&words[definition.whole], &words[definition.body.clone()]);
        // What an instance's operators read is written in another module.
        if body.first() == Some(&"INSTANCE") {
            continue;
        }
        let bound: HashSet<_> = bound_names(whole).into_iter().map(|at| whole[at]).collect();
        // An operator that primes a variable is written with both of its values in mind.
        let primed: HashSet<_> =
            body.windows(2).filter(|pair| pair[1] == "'").map(|pair| pair[0]).collect();
        let tokens = &algorithm.definitions.tokens()[definition.body];
        let head = &whole[..whole.len() - body.len()];
        let mut operator = Operator::default();
        for at in unprimed(tokens).filter(|&at| !bound.contains(body[at])) {
            if !variables.contains(body[at]) {
                operator.uses.push(body[at]);
            } else if let Some(range) = &tokens[at].origin
                && !primed.contains(body[at])
            {
                operator.reads.entry(part_read(body, at, head)).or_insert_with(|| range.clone());
            }
        }
        operators.insert(words[definition.name], operator);
    }
    operators
}

/// The positions of the names and operator symbols that no prime applies to.
fn unprimed(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let mut is_primed = vec![false; tokens.len()];
    for prime in (0..tokens.len()).filter(|&at| &*tokens[at].text == "'") {
        is_primed[operand_start(&tokens[..prime])..prime].fill(true);
    }
    let names: HashSet<_> = identifiers(tokens).collect();
    (0..tokens.len()).filter(move |&at| {
        let is_instance_member = at > 0 && &*tokens[at - 1].text == "!";
        let is_symbol = !is_word(&tokens[at].text);
        (is_symbol || names.contains(&at)) && !is_primed[at] && !is_instance_member
    })
}

/// Where the operand that ends the tokens starts, such as `F(x)[i].field` or `(a + b)`.
fn operand_start(tokens: &[Token]) -> usize {
    let mut depth = 0_usize;
    for at in (1..tokens.len()).rev() {
        let (previous, word) = (&*tokens[at - 1].text, &*tokens[at].text);
        depth = (depth + usize::from(closes(word))).saturating_sub(usize::from(opens(word)));
        let is_applied = matches!(word, "(" | "[") && ends_operand(previous);
        if depth == 0 && !is_applied && word != "." && previous != "." {
            return at;
        }
    }
    0
}

fn write(assignment: &Assignment) -> Write<'_> {
    let (path, _) = selectors(&assignment.path.words().collect::<Vec<_>>(), &[]);
    Write { part: (&assignment.variable.text, path), range: assignment.variable.range.clone() }
}

fn part_read<'a>(words: &[&'a str], at: usize, parameters: &[&str]) -> Part<'a> {
    let (mut path, length) = selectors(&words[at + 1..], parameters);
    if let ([.., "DOMAIN"], _) | ([.., "Len", "("], [")", ..]) =
        (&words[..at], &words[at + 1 + length..])
    {
        path.push(Selector::Domain);
    }
    (words[at], path)
}

/// The subscripts and fields that the words start with, and how many words they are.
fn selectors<'a>(words: &[&'a str], parameters: &[&str]) -> (Vec<Selector<'a>>, usize) {
    let (mut path, mut at) = (Vec::new(), 0);
    loop {
        let (selector, length) = match words[at..] {
            [".", field, ..] => (Selector::Field(field), 2),
            ["[", key, "]", ..] if key.starts_with('"') => {
                (Selector::Field(key.trim_matches('"')), 3)
            }
            ["[", key, "]", ..] if parameters.contains(&key) => (Selector::Parameter, 3),
            ["[", "self", "]", ..] => (Selector::Own, 3),
            ["[", key, "]", ..] => (key.parse().map_or(Selector::Unknown, Selector::Number), 3),
            ["[", ..] => match outer_words(words[at..].iter().copied()).nth(1) {
                Some((closing, _)) => (Selector::Unknown, closing + 1),
                None => return (path, at),
            },
            _ => return (path, at),
        };
        path.push(selector);
        at += length;
    }
}

/// Whether the words start with a list of arguments of which one is `self`.
fn passes_self(words: &[&str]) -> bool {
    let end = outer_words(words.iter().copied()).nth(1).map_or(0, |(closing, _)| closing + 1);
    words[..end].windows(3).any(|three| matches!(three, ["(" | ",", "self", "," | ")"]))
}

/// A process that writes its own part and asks about another's is the usual shape of a protocol.
fn may_overlap(written: &Part, read: &Part, parameter_may_be_own: bool) -> bool {
    use Selector::{Domain, Field, Number, Own, Parameter};
    written.0 == read.0
        && written.1.iter().zip(&read.1).all(|pair| match pair {
            (_, Domain) => false,
            (Own, Parameter) => parameter_may_be_own,
            (Field(_) | Number(_), Field(_) | Number(_)) => pair.0 == pair.1,
            _ => true,
        })
}
