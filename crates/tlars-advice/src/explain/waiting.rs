//! Where the processes of a deadlocked algorithm stand.

use itertools::Itertools;
use tlars_model::{Expr, ExprKind, Primitive};
use tlars_reference::state::Slot;

use super::Reason;
use super::inspector::Inspector;
use super::probe::{End, Ending};
use super::written::{operands, primitive, shown, some_of, variable};
use crate::Processes;

/// What an action of an algorithm says of its process.
pub(super) enum Whereabouts {
    At {
        process: String,
        label: String,
    },
    /// The process is at another label.
    Elsewhere,
}

pub(super) fn whereabouts<'m>(
    inspector: &mut Inspector<'_, 'm>,
    ending: &Ending<'m>,
    processes: &Processes,
) -> Option<Whereabouts> {
    let Ending { end, path, .. } = ending;
    if let Some((term, _)) = path.held.front()
        && let Some((process, label)) = label_test(inspector, term.expr)
    {
        let id = process.and_then(|id| inspector.value_of(id, &term.env));
        let process = id.map_or("the algorithm".to_owned(), |id| processes.name(id));
        return Some(Whereabouts::At { process, label: label.to_owned() });
    }
    let is_label_test = matches!(end, End::Blocked(guard)
        if inspector.written(guard).is_some_and(|it| label_test(inspector, it.term.expr).is_some()));
    let is_elsewhere = is_label_test || path.is_within("Terminating");
    if is_elsewhere { Some(Whereabouts::Elsewhere) } else { in_loop(inspector, ending) }
}

/// The processes that are done.
pub(super) fn finished(inspector: &Inspector, processes: &Processes) -> Option<Reason> {
    let &variable =
        inspector.model.variables.iter().find(|&&it| &*inspector.model.spec[it].name == "pc")?;
    let counters =
        inspector.step.current.values().get(&Slot { instance: None, variable })?.as_function()?;
    let done = counters.points().filter(|it| it.1.as_str() == Some("Done"));
    let names = done.map(|(id, _)| processes.name(id)).collect_vec();
    let verb = if names.len() == 1 { "has" } else { "have" };
    (!names.is_empty()).then(|| Reason::new(format!("{} {verb} finished", some_of(&names, 6))))
}

/// An algorithm whose processes only loop has no `pc`, and one action for each process.
fn in_loop<'m>(
    inspector: &mut Inspector<'_, 'm>,
    Ending { path, .. }: &Ending<'m>,
) -> Option<Whereabouts> {
    let processes = &inspector.model.algorithm.as_ref()?.processes;
    let (process, call) = path
        .actions
        .iter()
        .find_map(|(name, call)| Some((processes.iter().find(|it| it.name == *name)?, call)))?;
    let [label] = &process.labels[..] else { return None };
    let id = call.operands().first().and_then(|id| inspector.value_of(id, &call.term.env));
    let id = id.map(|id| format!(" = {}", shown(id))).unwrap_or_default();
    let process = format!("process {}{id}", process.name);
    Some(Whereabouts::At { process, label: label.clone() })
}

/// The process, if any, and the label of `pc[self] = "label"`.
fn label_test<'m>(
    inspector: &Inspector<'_, 'm>,
    expr: &'m Expr,
) -> Option<(Option<&'m Expr>, &'m str)> {
    let sides = (primitive(expr)? == Primitive::Equal).then(|| operands(expr))?;
    let (counter, process) = match &sides[0].kind {
        ExprKind::Index { function, index } => (&**function, Some(&**index)),
        _ => (&sides[0], None),
    };
    let spec = &inspector.model.spec;
    let ExprKind::String(label) = sides[1].kind else { return None };
    (&*spec[variable(counter)?].name == "pc").then(|| (process, &spec[label]))
}
