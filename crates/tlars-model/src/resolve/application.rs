//! Names, with `!` or without, and their arguments.

use smallvec::SmallVec;
use tlars_syntax::{
    Diagnostic, Span,
    ast::{self, Name, Selector, SelectorKind, Visibility},
    nearest,
};

use super::{
    Resolver, arguments, miscounted, placeholder,
    scope::{Entry, Target},
};
use crate::{Expr, ExprKind, InstanceId, Operator, Primitive};

/// What may stand in a place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Expected {
    Value,
    /// An operator of this many arguments, at least one.
    Operator(usize),
    /// Nobody knows, because of an earlier error.
    Anything,
}

/// What a name stands for, and how many arguments each of its parts takes.
struct Reference {
    operator: Operator,
    arities: Vec<usize>,
}

impl Expected {
    pub(super) fn of_arity(arity: usize) -> Self {
        if arity == 0 { Self::Value } else { Self::Operator(arity) }
    }

    pub(super) fn not_an_operator(arity: usize, span: Span) -> Diagnostic {
        Diagnostic::error(format!("an operator of {} is needed here", arguments(arity)))
            .label(span, "this is a value")
            .help("give an operator's name without arguments, or write `LAMBDA x : ...`")
    }
}

impl Resolver {
    pub(super) fn application(
        &mut self,
        name: &Name,
        given: &[ast::Expr],
        expected: Expected,
        span: Span,
    ) -> Expr {
        let given: SmallVec<[&ast::Expr; 4]> = given.iter().collect();
        if name.as_str() == "\\X" && given.len() == 2 {
            let factors = given.iter().map(|factor| self.expression(factor)).collect();
            return Expr { kind: ExprKind::Product(factors), span };
        }
        let stands_alone = !self.context.fallback.is_empty();
        if stands_alone
            && (expected, given.len()) == (Expected::Value, 0)
            && self.visible().look_up(name.as_str()).is_none()
            && let Some(&symbol) = self.model_values.symbols.get(name.as_str())
        {
            self.model_values.first_use.get_or_insert(span);
            return Expr { kind: ExprKind::ModelValue(symbol), span };
        }
        match self.operator_called(name) {
            Some(operator) => self.apply(operator, name.as_str(), &given, expected, span),
            None => self.give_up(&given, span),
        }
    }

    pub(super) fn path(&mut self, selectors: &[Selector], expected: Expected, span: Span) -> Expr {
        let given: Vec<&ast::Expr> = selectors.iter().flat_map(|it| it.kind.arguments()).collect();
        let Some(Reference { operator, arities }) = self.follow(selectors, span) else {
            return self.give_up(&given, span);
        };
        let count = |selector: &Selector| selector.kind.arguments().len();
        let mismatch = selectors.iter().zip(arities).find(|&(it, arity)| count(it) != arity);
        if let Some((selector, arity)) = mismatch.filter(|_| !given.is_empty()) {
            self.errors.push(miscounted(
                "this part of the name",
                arity,
                count(selector),
                selector.span,
            ));
            return self.give_up(&given, span);
        }
        let name = self.spec.name(operator).to_owned();
        self.apply(operator, &name, &given, expected, span)
    }

    /// Applies an operator to its arguments, or passes it on as an argument itself.
    pub(super) fn apply(
        &mut self,
        operator: Operator,
        name: &str,
        given: &[&ast::Expr],
        expected: Expected,
        span: Span,
    ) -> Expr {
        let arity = self.spec.arity(operator);
        let takes = || format!("`{name}` takes {}", arguments(arity));
        let error = match expected {
            Expected::Operator(needed) if given.is_empty() && arity != needed => {
                Diagnostic::error(format!("an operator of {} is needed here", arguments(needed)))
                    .label(span, takes())
            }
            Expected::Operator(needed) if !given.is_empty() => {
                Expected::not_an_operator(needed, span)
            }
            Expected::Operator(_) | Expected::Anything if given.is_empty() && arity > 0 => {
                return match self.higher_order(operator, name, span) {
                    Some(error) => self.fail(error, span),
                    None => Expr { kind: ExprKind::Operator(operator), span },
                };
            }
            _ if given.len() == arity => return Expr { kind: self.call(operator, given), span },
            _ => {
                let help = self.visible().arity_hint(operator, name, given);
                Diagnostic { help, ..miscounted(&format!("`{name}`"), arity, given.len(), span) }
            }
        };
        self.errors.push(error);
        self.give_up(given, span)
    }

    /// What a name without `!` stands for. Reports it if that is no operator.
    pub(super) fn operator_called(&mut self, name: &Name) -> Option<Operator> {
        // No module can define the name of a primitive.
        if let Some(primitive) = name.primitive() {
            return Some(Operator::Primitive(primitive));
        }
        let entry = self.member(None, name)?;
        self.whole_operator(name, entry.target, &entry.through)
    }

    fn whole_operator(
        &mut self,
        name: &Name,
        target: Target,
        through: &[InstanceId],
    ) -> Option<Operator> {
        let error = match target {
            Target::Operator(Operator::Definition(id)) if self.is_assume_prove(id) => {
                Diagnostic::error(format!("`{name}` is an ASSUME ... PROVE, not an expression"))
            }
            Target::Operator(Operator::Definition(id)) => {
                return Some(Operator::Definition(self.instantiate(through, id)));
            }
            Target::Operator(operator) => return Some(operator),
            Target::Instance(_) => {
                Diagnostic::error(format!("`{name}` is an instance, not a value"))
                    .help(format!("name one of its definitions, as in `{name}!Init`"))
            }
        };
        self.errors.push(error.at(name.span));
        None
    }

    fn call(&mut self, operator: Operator, given: &[&ast::Expr]) -> ExprKind {
        let arguments = given.iter().enumerate().map(|(position, argument)| {
            let arity = match operator {
                Operator::Definition(id) => self.spec[self.spec[id].parameters[position]].arity,
                _ => 0,
            };
            self.argument(argument, Expected::of_arity(arity))
        });
        match operator {
            Operator::Primitive(Primitive::And) => ExprKind::And(arguments.collect()),
            Operator::Primitive(Primitive::Or) => ExprKind::Or(arguments.collect()),
            _ => ExprKind::Apply(operator, arguments.collect()),
        }
    }

    /// The error for passing on an operator that takes operators itself.
    pub(super) fn higher_order(
        &self,
        operator: Operator,
        name: &str,
        span: Span,
    ) -> Option<Diagnostic> {
        self.spec.parameter_arities(operator).iter().find(|&&arity| arity > 0)?;
        let message = format!("`{name}` takes an operator, so it cannot be passed as one");
        Some(Diagnostic::error(message).at(span))
    }

    /// Looks for further errors in the arguments of an application that has one.
    fn give_up(&mut self, given: &[&ast::Expr], span: Span) -> Expr {
        for argument in given {
            self.argument(argument, Expected::Anything);
        }
        placeholder(span)
    }

    /// Follows a path through instances, and then into the body of a definition.
    fn follow(&mut self, selectors: &[Selector], span: Span) -> Option<Reference> {
        let mut through = Vec::new();
        let mut arities = Vec::new();
        let mut within: Option<InstanceId> = None;
        for (index, selector) in selectors.iter().enumerate() {
            let SelectorKind::Name { name, .. } = &selector.kind else {
                let error =
                    Diagnostic::error("an instance must be followed by the name of a definition");
                self.errors.push(error.at(selector.span));
                return None;
            };
            let entry = self.member(within, name)?;
            through.extend(&entry.through);
            let rest = &selectors[index + 1..];
            match entry.target {
                Target::Instance(instance) if !rest.is_empty() => {
                    arities.push(self.instances[instance].parameters.len());
                    through.push(instance);
                    within = Some(instance);
                }
                target if rest.is_empty() => {
                    let operator = self.whole_operator(name, target, &through)?;
                    arities.push(self.spec.arity(operator) - arities.iter().sum::<usize>());
                    return Some(Reference { operator, arities });
                }
                Target::Operator(Operator::Definition(id)) => {
                    arities.push(self.spec[id].parameters.len());
                    let part = self.subexpression(id, rest, span)?;
                    arities.extend(part.arities);
                    let operator =
                        Operator::Definition(self.instantiate(&through, part.definition));
                    return Some(Reference { operator, arities });
                }
                _ => {
                    let message = format!("`{name}` is neither an instance nor a definition");
                    let label = "`!` cannot follow this";
                    self.errors.push(Diagnostic::error(message).label(name.span, label));
                    return None;
                }
            }
        }
        None
    }

    /// Looks up a name among an instance's definitions, or else in the current scope.
    fn member(&mut self, instance: Option<InstanceId>, name: &Name) -> Option<Entry> {
        let Some(instance) = instance else {
            let entry = self.visible().look_up(name.as_str()).cloned();
            return entry.or_else(|| {
                self.report_unknown(name);
                None
            });
        };
        let module = self.instances[instance].module;
        let names = &self.modules[module].names;
        let help = match names.get(&name.text) {
            Some(entry) if entry.visibility == Visibility::Local => Some("it is LOCAL".to_owned()),
            Some(entry) if entry.is_declared() => {
                Some("an instance has no constants or variables; use what replaces them".to_owned())
            }
            Some(entry) => return Some(entry.clone()),
            None => nearest(name.as_str(), names.keys().map(|name| &**name))
                .map(|similar| format!("did you mean `{similar}`?")),
        };
        let message =
            format!("the module `{}` offers no definition `{name}`", self.spec[module].name);
        self.errors.push(Diagnostic { help, ..Diagnostic::error(message).at(name.span) });
        None
    }
}
