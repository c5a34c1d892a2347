//! Operators of the `define` block that read a variable after the step has assigned it.
//!
//! The translation primes an assigned variable in the rest of the step, but not inside the
//! definitions that the step uses. Those go on seeing the old value.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use tlars_syntax::ast::{Expr, ExprKind, Name, Unit};
use tlars_syntax::{Diagnostic, Span, WarningCode, reachable};

use crate::ast::{Algorithm, Assignment, Kind, Statement};
use crate::expression::is_word;
use crate::text::Text;
use crate::tree::TextTree;

/// Takes an algorithm whose macros are expanded and whose labels are complete.
pub(crate) fn find(algorithm: &Algorithm) -> Vec<Diagnostic> {
    let operators = operators(algorithm);
    let has_symbols = operators.keys().any(|name| !is_word(name));
    let mut finder = OldValueFinder { algorithm, operators, has_symbols, warnings: Vec::new() };
    for routine in algorithm.routines.iter().filter(|_| !algorithm.definitions.is_empty()) {
        finder.block(&routine.body, &mut Vec::new());
    }
    finder.warnings
}

/// One step from a value to a part of it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Selection {
    /// A field, or a subscript that is a string.
    Field(Arc<str>),
    Number(i64),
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
type VariablePart = (Arc<str>, Vec<Selection>);

/// What the body of an operator refers to unprimed.
#[derive(Default)]
struct References {
    /// With the place where each is first read.
    reads: BTreeMap<VariablePart, Span>,
    uses: Vec<Arc<str>>,
}

struct Write<'a> {
    variable: &'a Name,
    path: &'a Text,
    /// Parsed when first needed, since most assignments meet no operator that reads them.
    selections: OnceCell<Vec<Selection>>,
}

struct OldValueFinder<'a> {
    algorithm: &'a Algorithm,
    operators: HashMap<Arc<str>, References>,
    has_symbols: bool,
    warnings: Vec<Diagnostic>,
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
        let mut expressions = Vec::from_iter(&statement.expressions);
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
        let write = |(variable, (path, _)): Assignment<'a>| Write {
            variable,
            path,
            selections: OnceCell::new(),
        };
        written.extend(statement.assignments().map(write));

        let before = written.len();
        let mut in_branches = Vec::new();
        for inner in &statement.blocks {
            self.block(inner, written);
            in_branches.extend(written.drain(before..));
        }
        // What follows a loop is in the step that finds its condition false.
        if !matches!(statement.kind, Kind::While) {
            written.append(&mut in_branches);
        }
    }

    fn expression(&mut self, expression: &Text, statement: &Statement, written: &[Write]) {
        // Parsing costs far more than this look. A symbol has several spellings.
        let is_suspect = |word| self.old_read(word, true, written).is_some();
        if !self.has_symbols && !expression.words().any(is_suspect) {
            return;
        }
        let tree = TextTree::of_expression(expression);
        for (used, arguments, _) in unprimed(tree.expressions(), &[]) {
            let passes_self =
                arguments.iter().any(|it| it.plain_name().is_some_and(|it| it.as_str() == "self"));
            let found = self.old_read(used.as_str(), passes_self, written);
            let Some(((reader, read, write), span)) = found.zip(tree.origin(used)) else {
                continue;
            };
            let variable = write.variable;
            let message = format!(
                "`{used}` reads the old value of `{variable}`, which this step has already assigned"
            );
            let warning = Diagnostic::warning(WarningCode::OldValue, message)
                .at(span)
                .label(variable.span, format!("`{variable}` is assigned here"))
                .label(read, format!("`{reader}` reads it as it was before the step"))
                .help(format!(
                    "for the new value, pass `{variable}` to `{used}` as an argument; if the old \
                     one is meant, use `{used}` before the assignment, as in `with (old = ...)`"
                ));
            self.warnings.push(match statement.macro_call.filter(|call| !call.covers(span)) {
                Some(call) => warning.label(call, "in this call of a macro"),
                None => warning,
            });
        }
    }

    /// The operator, `used` or one that it leads to, that reads something written, and where.
    fn old_read<'w>(
        &self,
        used: &str,
        passes_self: bool,
        written: &'w [Write<'w>],
    ) -> Option<(Arc<str>, Span, &'w Write<'w>)> {
        let uses = |name: &&Arc<str>| self.operators.get(*name).into_iter().flat_map(|it| &it.uses);
        reachable([self.operators.get_key_value(used)?.0], uses).into_iter().find_map(|name| {
            let may_be_own = passes_self || **name != *used;
            self.operators.get(name)?.reads.iter().find_map(|(part, &span)| {
                let write = written.iter().find(|it| may_overlap(it, part, may_be_own))?;
                Some((name.clone(), span, write))
            })
        })
    }
}

fn operators(algorithm: &Algorithm) -> HashMap<Arc<str>, References> {
    let variables: HashSet<_> = algorithm.globals.iter().map(|one| one.name.as_str()).collect();
    let tree = TextTree::of_units(&algorithm.definitions);
    let references = |unit: &Unit| {
        // What an instance's operators read is written in another module.
        let name = &unit.definition().filter(|_| unit.instance().is_none())?.name;
        let parameters: Vec<_> = unit.introduced().into_iter().map(Name::as_str).collect();
        let mut ignored = parameters.clone();
        for expr in unit.expressions().flat_map(Expr::descendants) {
            ignored.extend(expr.introduced().into_iter().map(Name::as_str));
            // An operator that primes a variable is written with both of its values in mind.
            let primed = expr.primed().and_then(Expr::plain_name).map(Name::as_str);
            ignored.extend(primed.filter(|it| variables.contains(it)));
        }
        let mut found = References::default();
        for (name, _, path) in unprimed(unit.expressions(), &parameters) {
            if ignored.contains(&name.as_str()) {
                continue;
            } else if variables.contains(name.as_str()) {
                found.reads.entry((name.text.clone(), path)).or_insert(tree.origin(name)?);
            } else {
                found.uses.push(name.text.clone());
            }
        }
        Some((name.text.clone(), found))
    };
    tree.units.iter().filter_map(references).collect()
}

/// The names and symbols that no prime applies to, each with its arguments and the way to the part
/// of it that is read.
fn unprimed<'a>(
    roots: impl IntoIterator<Item = &'a Expr>,
    parameters: &[&str],
) -> Vec<(&'a Name, &'a [Expr], Vec<Selection>)> {
    let mut pending: Vec<_> = roots.into_iter().map(|root| (root, Vec::new())).collect();
    let mut found = Vec::new();
    while let Some((expr, mut path)) = pending.pop() {
        match &expr.kind {
            _ if expr.primed().is_some() => continue,
            ExprKind::Access { index, .. } => path.insert(0, subscript(index, parameters)),
            ExprKind::Apply { name, arguments } => {
                found.push((name, &arguments[..], std::mem::take(&mut path)));
                path.extend(matches!(name.as_str(), "DOMAIN" | "Len").then_some(Selection::Domain));
            }
            _ => path.clear(),
        }
        // The way goes on into the first operand.
        let first = pending.len();
        pending.extend(expr.parts().into_iter().map(|part| (part, std::mem::take(&mut path))));
        pending[first..].reverse();
    }
    found
}

impl Write<'_> {
    fn selections(&self) -> &[Selection] {
        self.selections.get_or_init(|| {
            let tree =
                TextTree::of_expression(&(Text::from(self.variable.as_str()) + self.path.clone()));
            let first = unprimed(tree.expressions(), &[]).into_iter().next();
            first.map(|(.., path)| path).unwrap_or_default()
        })
    }
}

fn subscript(index: &Expr, parameters: &[&str]) -> Selection {
    match (&index.kind, index.plain_name().map(Name::as_str)) {
        (ExprKind::String(text), _) => Selection::Field(text.clone()),
        (&ExprKind::Integer(number), _) => Selection::Number(number),
        (_, Some(name)) if parameters.contains(&name) => Selection::Parameter,
        (_, Some("self")) => Selection::Own,
        _ => Selection::Unknown,
    }
}

/// A process that writes its own part and asks about another's is the usual shape of a protocol.
fn may_overlap(written: &Write, read: &VariablePart, parameter_may_be_own: bool) -> bool {
    use Selection::{Domain, Field, Number, Own, Parameter};
    written.variable.text == read.0
        && written.selections().iter().zip(&read.1).all(|pair| match pair {
            (_, Domain) => false,
            (Own, Parameter) => parameter_may_be_own,
            (Field(_) | Number(_), Field(_) | Number(_)) => pair.0 == pair.1,
            _ => true,
        })
}
