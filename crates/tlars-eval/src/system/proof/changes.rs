//! How two states differ, in few enough words for a witness.

use tlars_check::Code;
use tlars_operators::Brief;
use tlars_value::Value;

use crate::system::Program;

const MOST_CHANGES: usize = 3;
const MOST_CHARACTERS: usize = 60;

/// The first few parts that differ, as they are in `to`: `log[a].term = 2`.
pub(super) fn changes(program: &Program, from: &[Code], to: &[Code]) -> String {
    let values = program.values(from).into_iter().zip(program.values(to));
    let names = program.variables().iter().map(|name| name.to_string());
    let mut pending: Vec<_> = names.zip(values).rev().collect();
    let mut shown = Vec::new();
    while let Some((path, (old, new))) = pending.pop() {
        let is_long = Brief(new).to_string().len() > MOST_CHARACTERS;
        match (old.as_function().zip(new.as_function()), old.as_set().zip(new.as_set())) {
            _ if old == new => {}
            _ if shown.len() == MOST_CHANGES => return format!("{}, ...", shown.join(", ")),
            (Some((old, new)), _) if is_long && old.has_same_domain_as(new) == Ok(true) => {
                let point = |((key, new), &old): ((Value, _), _)| match key.as_str() {
                    Some(field) => (format!("{path}.{field}"), (old, new)),
                    None => (format!("{path}[{}]", brief(key)), (old, new)),
                };
                let points: Vec<_> = new.points().zip(old.values()).map(point).collect();
                pending.extend(points.into_iter().rev());
            }
            (_, Some((old, set))) if is_long => {
                shown.push(match set.iter().find(|it| !old.elements().contains(it)) {
                    Some(&member) => format!("{} \\in {path}", brief(member)),
                    None => format!("less in {path}"),
                })
            }
            _ => shown.push(format!("{path} = {}", brief(new))),
        }
    }
    if shown.is_empty() { "the same state".to_owned() } else { shown.join(", ") }
}

pub(super) fn brief(value: Value) -> String {
    let text = Brief(value).to_string();
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text,
    }
}
