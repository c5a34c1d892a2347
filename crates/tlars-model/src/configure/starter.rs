//! A configuration to start from, for a specification that has none.

use crate::{ConstantId, Declaration, Expr, ExprKind, Level, Loader, ModuleOrigin, Operator, Spec};

pub(super) fn config(loader: &mut Loader) -> String {
    let definitions = definitions(loader);
    let of_level = |level| definitions.iter().filter(move |it| it.1 == level).map(|it| &*it.0);
    let like = |level, word: &str| {
        let mut names = of_level(level).filter(|name| name.contains(word));
        of_level(level).find(|&name| name == word).or(names.next_back())
    };

    let mut lines = Vec::new();
    let spec = &loader.resolver.spec;
    for &declared in &loader.resolver.modules[loader.root].declared {
        if let Operator::Constant(id) = declared {
            lines.push(format!("CONSTANT {}", entry(spec, id)));
        }
    }
    if !lines.is_empty() {
        let remark = "\\* Each may also be a number, a string, or `Name <- Definition`.";
        lines.insert(0, remark.to_owned());
    }

    let (init, specification) = (like(Level::State, "Init"), like(Level::Temporal, "Spec"));
    match (specification, init, like(Level::Action, "Next")) {
        (Some(name), ..) => lines.push(format!("SPECIFICATION {name}")),
        (None, None, None) if definitions.iter().all(|it| it.1 == Level::Constant) => {}
        (None, init, next) => {
            let init = init.or(of_level(Level::State).next());
            lines.push(format!("INIT {}", init.unwrap_or("Init")));
            let next = next.or(of_level(Level::Action).next_back());
            lines.push(format!("NEXT {}", next.unwrap_or("Next")));
        }
    }

    // Nothing tells a claim from a helper, so these are only offered.
    let invariants = of_level(Level::State).filter(|&name| Some(name) != init && name != "vars");
    lines.extend(invariants.map(|name| format!("\\* INVARIANT {name}")));
    let properties = of_level(Level::Temporal).filter(|&name| Some(name) != specification);
    lines.extend(properties.map(|name| format!("\\* PROPERTY {name}")));
    lines.into_iter().map(|line| line + "\n").collect()
}

/// A guess at a constant's value, from its uses and from how such names tend to be used.
pub(super) fn entry(spec: &Spec, id: ConstantId) -> String {
    let Declaration { name, arity, .. } = &spec[id];
    let is_arithmetic_on_it = |expr: &Expr| {
        matches!(&expr.kind, ExprKind::Apply(operator, arguments)
            if ["+", "-", "*", "%", "<", ">", ".."].contains(&spec.name(*operator))
                && arguments.iter().any(|it| it.operator() == Some(Operator::Constant(id))))
    };
    let bodies = spec.definitions.iter().filter_map(|definition| definition.body.expr());
    let lower = name.to_lowercase();
    let is_number = bodies.flat_map(Expr::descendants).any(is_arithmetic_on_it)
        || ["n", "m", "k"].contains(&&*lower)
        || ["max", "min", "num"].iter().any(|word| lower.starts_with(word))
        || ["size", "count", "limit", "capacity"].iter().any(|word| lower.ends_with(word));
    let is_marker = ["null", "nil", "none", "defaultinitvalue"].contains(&&*lower);
    match lower.chars().find(char::is_ascii_alphabetic) {
        _ if *arity > 0 => format!("{name} <- YourDefinition"),
        _ if is_number => format!("{name} = 3"),
        Some(_) if !is_marker => format!("{name} = {{{lower}1, {lower}2}}"),
        _ => format!("{name} = {name}"),
    }
}

/// The names and levels of the user's definitions that have no parameters.
fn definitions(loader: &mut Loader) -> Vec<(String, Level)> {
    let (resolver, root) = (&mut loader.resolver, loader.root);
    let names: Vec<String> = resolver.modules[root].names().map(str::to_owned).collect();
    let with_level = |name: String| {
        let Operator::Definition(id) = resolver.operator_named(root, &name)? else { return None };
        let definition = &resolver.spec[id];
        let is_users = resolver.spec[definition.module].origin == ModuleOrigin::User;
        (is_users && definition.parameters.is_empty()).then_some((name, definition.level))
    };
    names.into_iter().filter_map(with_level).collect()
}
