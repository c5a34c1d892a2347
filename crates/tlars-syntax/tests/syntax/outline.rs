//! Writes trees as S-expressions, in which grouping is plain to see.

use tlars_syntax::ast::{
    Binder, Bound, Declaration, DefinitionKind, Expr, ExprKind, Hypothesis, Instance, Junction,
    Key, Module, Name, Pattern, SelectorKind, Statement, Unit, Visibility,
};

pub(crate) fn module(module: &Module) -> String {
    let extends = module.extends.iter().map(|name| format!("(extends {name})"));
    form(&format!("module {}", module.name), extends.chain(module.units.iter().map(unit)))
}

pub(crate) fn unit(unit: &Unit) -> String {
    let scoped = |visibility: &Visibility, text: String| match visibility {
        Visibility::Local => form("local", [text]),
        Visibility::Exported => text,
    };
    let named = |head, name: &Option<Name>, body| {
        form(head, name.iter().map(Name::to_string).chain([body]))
    };
    match unit {
        Unit::Constants(list) => form("constants", list.iter().map(declaration)),
        Unit::Variables(list) => form("variables", names(list)),
        Unit::Recursive(list) => form("recursive", list.iter().map(declaration)),
        Unit::Instance(visibility, it) => scoped(visibility, instance(it)),
        Unit::Assumption(it) => {
            named(if it.is_axiom { "axiom" } else { "assume" }, &it.name, expr(&it.body))
        }
        Unit::Theorem(it) => named("theorem", &it.name, statement(&it.statement)),
        Unit::Module(inner) => module(inner),
        Unit::Definition(visibility, definition) => {
            let (head, body): (Vec<_>, _) = match &definition.kind {
                DefinitionKind::Operator { parameters, body } => {
                    (parameters.iter().map(declaration).collect(), expr(body))
                }
                DefinitionKind::Function { bounds, body } => {
                    (bounds.iter().map(bound).collect(), expr(body))
                }
                DefinitionKind::Instance { parameters, instance: it } => {
                    (parameters.iter().map(declaration).collect(), instance(it))
                }
            };
            scoped(
                visibility,
                form(&format!("def {}", definition.name), head.into_iter().chain([body])),
            )
        }
    }
}

pub(crate) fn expr(e: &Expr) -> String {
    let all = |head: &str, items: &[Expr]| form(head, items.iter().map(expr));
    let binder = |head: &str, bounds: &[Bound], body: &Expr| {
        form(head, bounds.iter().map(bound).chain([expr(body)]))
    };
    let fields = |head, fields: &[(Name, Expr)]| {
        form(head, fields.iter().map(|(name, e)| format!("{name} {}", expr(e))))
    };
    match &e.kind {
        ExprKind::Boolean(value) => value.to_string(),
        ExprKind::Integer(value) => value.to_string(),
        ExprKind::OtherNumber(text) => format!("#{text}"),
        ExprKind::String(text) => format!("{text:?}"),
        ExprKind::At => "@".into(),
        ExprKind::Apply { name, arguments } => application(name, arguments),
        ExprKind::Path(path) => form("path", path.iter().map(|step| selector(&step.kind))),
        ExprKind::Junction { kind, bulleted, items } => {
            let word = if *kind == Junction::And { "and" } else { "or" };
            all(&format!("{word}{}", if *bulleted { "-list" } else { "" }), items)
        }
        ExprKind::Product(items) => all("product", items),
        ExprKind::Set(items) => all("set", items),
        ExprKind::Tuple(items) => all("tuple", items),
        ExprKind::Bind { binder: kind, bounds, body } => match kind {
            Binder::Choose => binder("choose", bounds, body),
            Binder::Filter => binder("filter", bounds, body),
            Binder::Function => binder("function", bounds, body),
            Binder::Map => form("map", [expr(body)].into_iter().chain(bounds.iter().map(bound))),
            quantifier => binder(&format!("{quantifier:?}"), bounds, body),
        },
        ExprKind::If { condition, then, otherwise } => {
            form("if", [condition, then, otherwise].map(|e| expr(e)))
        }
        ExprKind::Case { arms, other } => {
            let arms = arms.iter().map(|(guard, value)| form("arm", [expr(guard), expr(value)]));
            form("case", arms.chain(other.as_deref().map(expr)))
        }
        ExprKind::Let { units, body } => form("let", units.iter().map(unit).chain([expr(body)])),
        ExprKind::Lambda { parameters, body } => {
            form("lambda", names(parameters).chain([expr(body)]))
        }
        ExprKind::Label { name, parameters, body } => {
            form(&format!("label {name}"), names(parameters).chain([expr(body)]))
        }
        ExprKind::FunctionSet { domain, range } => form("functions", [expr(domain), expr(range)]),
        ExprKind::Record(list) => fields("record", list),
        ExprKind::RecordSet(list) => fields("records", list),
        ExprKind::Access { base, key: at } => form("access", [expr(base), key(at)]),
        ExprKind::Except { base, updates } => {
            let updates = updates
                .iter()
                .map(|it| form("update", it.path.iter().map(key).chain([expr(&it.value)])));
            form("except", [expr(base)].into_iter().chain(updates))
        }
        ExprKind::Subscripted { kind, action, subscript } => {
            form(&format!("{kind:?}"), [expr(action), expr(subscript)])
        }
    }
}

fn form(head: &str, parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().fold(format!("({head}"), |text, part| text + " " + &part) + ")"
}

fn names(names: &[Name]) -> impl Iterator<Item = String> {
    names.iter().map(Name::to_string)
}

fn application(name: &Name, arguments: &[Expr]) -> String {
    match arguments {
        [] => name.to_string(),
        _ => form(name.as_str(), arguments.iter().map(expr)),
    }
}

fn declaration(declaration: &Declaration) -> String {
    match declaration.arity {
        0 => declaration.name.to_string(),
        arity => format!("{}/{arity}", declaration.name),
    }
}

fn instance(instance: &Instance) -> String {
    let pairs = instance.substitutions.iter().map(|(name, e)| format!("{name} {}", expr(e)));
    form(&format!("instance {}", instance.module), pairs)
}

fn statement(stated: &Statement) -> String {
    let sequent = match stated {
        Statement::Expr(e) => return expr(e),
        Statement::AssumeProve(sequent) => sequent,
    };
    let hypotheses = sequent.hypotheses.iter().map(|hypothesis| match hypothesis {
        Hypothesis::Statement(inner) => statement(inner),
        Hypothesis::New { kind, declaration: it, domain } => {
            form(&format!("new {kind:?} {}", declaration(it)), domain.iter().map(expr))
        }
    });
    form("prove", hypotheses.chain([expr(&sequent.goal)]))
}

fn bound(bound: &Bound) -> String {
    let patterns = bound.patterns.iter().map(|pattern| match pattern {
        Pattern::Name(name) => name.to_string(),
        Pattern::Tuple(list) => form("tuple", names(list)),
    });
    form("bind", patterns.chain(bound.domain.iter().map(|domain| format!("in {}", expr(domain)))))
}

fn key(key: &Key) -> String {
    match key {
        Key::Field(name) => format!(".{name}"),
        Key::Index(items) => form("index", items.iter().map(expr)),
    }
}

fn selector(selector: &SelectorKind) -> String {
    match selector {
        SelectorKind::Name { name, arguments } => application(name, arguments),
        SelectorKind::Bind(arguments) => form("with", arguments.iter().map(expr)),
        SelectorKind::Operand(position) => position.to_string(),
        other => format!("{other:?}"),
    }
}
