//! Writes trees as S-expressions, in which grouping is plain to see.

use tlars_syntax::ast::{
    Binder, Bound, Declaration, DefinitionKind, Expr, ExprKind, FactKind, Hypothesis, Instance,
    Junction, Module, Name, Pattern, SelectorKind, Unit, Visibility,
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
        Unit::Fact(it) => {
            let head = match it.kind {
                FactKind::Assumption => "assume",
                FactKind::Axiom => "axiom",
                FactKind::Theorem => "theorem",
            };
            named(head, &it.name, expr(&it.body))
        }
        Unit::Module(inner) => module(inner),
        Unit::Definition(visibility, definition) => {
            let head = definition.parameters.iter().map(declaration);
            let body = match &definition.kind {
                DefinitionKind::Operator(body) | DefinitionKind::Function(body) => expr(body),
                DefinitionKind::Instance(it) => instance(it),
            };
            scoped(visibility, form(&format!("def {}", definition.name), head.chain([body])))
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
        ExprKind::If(parts) => all("if", &parts[..]),
        ExprKind::ModelValue(name) => format!("&{name}"),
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
        ExprKind::Record(list) => fields("record", list),
        ExprKind::RecordSet(list) => fields("records", list),
        ExprKind::Access { base, index } => form("access", [expr(base), expr(index)]),
        ExprKind::Except { base, updates } => {
            let updates = updates
                .iter()
                .map(|it| form("update", it.path.iter().map(expr).chain([expr(&it.value)])));
            form("except", [expr(base)].into_iter().chain(updates))
        }
        ExprKind::AssumeProve { hypotheses, goal } => {
            form("prove", hypotheses.iter().map(hypothesis).chain([expr(goal)]))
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

fn hypothesis(hypothesis: &Hypothesis) -> String {
    match hypothesis {
        Hypothesis::Formula(inner) => expr(inner),
        Hypothesis::New(level, it, set) => {
            form(&format!("new {level:?} {}", declaration(it)), set.iter().map(expr))
        }
    }
}

fn bound(bound: &Bound) -> String {
    let patterns = bound.patterns.iter().map(|pattern| match pattern {
        Pattern::Name(name) => name.to_string(),
        Pattern::Tuple(list) => form("tuple", names(list)),
    });
    form("bind", patterns.chain(bound.domain.iter().map(|domain| format!("in {}", expr(domain)))))
}

fn selector(selector: &SelectorKind) -> String {
    match selector {
        SelectorKind::Name { name, arguments } => application(name, arguments),
        SelectorKind::Bind(arguments) => form("with", arguments.iter().map(expr)),
        SelectorKind::Operand(position) => position.to_string(),
        other => format!("{other:?}"),
    }
}
