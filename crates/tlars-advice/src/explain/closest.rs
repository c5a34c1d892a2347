//! Of alternatives that are all false, the one that came closest.

use std::cmp::Reverse;

use tlars_model::{Binder, Bound, Primitive};
use tlars_operators::{Flow, Result};
use tlars_reference::evaluate::selected;
use tlars_reference::memory::Cx;
use tlars_reference::names::{Argument, Env};
use tlars_reference::primitives::is_unchanged;
use tlars_reference::state::Step;

use super::Reason;
use super::difference::written_components;
use super::inquiry::{Inquiry, in_reading_order};
use super::inspector::{Answer, answer_to, attempt};
use super::reads::with_reads;
use super::written::{Call, Form, Written, is_action};

/// An action that keeps a variable which has changed is about something else.
const UNCHANGED_WEIGHT: u32 = 2;
const NOTHING_TO_CHOOSE_WEIGHT: u32 = 4;

/// The conjuncts that fail, and then those that hold.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Distance(u32, Reverse<u32>);

/// One way through disjunctions and `\E`.
#[derive(Clone, Default)]
struct Way<'m> {
    call: Option<Call<'m>>,
    /// The quantifiers since that call.
    scopes: Vec<(&'m [Bound], Env<'m>)>,
}

type Visit<'a, 'm> = &'a mut dyn FnMut(&mut Cx<'m>, &Way<'m>, Written<'m>) -> Result<()>;

impl<'m> Inquiry<'_, 'm> {
    pub(super) fn closest(&mut self, whole: &Written<'m>) -> Option<Vec<Reason>> {
        let (formula, mut count, mut best) = (whole.term.passed(), 0, None::<(Distance, _, _)>);
        // Half the budget is kept for explaining the best so far.
        let (kept, bytes) = (self.inspector.cx.fuel / 2, self.inspector.cx.most_scratch_bytes);
        self.inspector.cx.fuel -= kept;
        self.inspector.cx.most_scratch_bytes = bytes / 2;
        let step = &self.inspector.step;
        let is_whole = attempt(self.inspector.cx, |cx| {
            for_each_way(cx, &formula, &Way::default(), step, &mut |cx, way, written| {
                let own = distance(cx, &written, step)?;
                count += 1;
                if best.as_ref().is_none_or(|(least, ..)| own < *least) {
                    best = Some((own, way.clone(), written));
                }
                Ok(())
            })
        });
        self.inspector.cx.fuel += kept;
        self.inspector.cx.most_scratch_bytes = bytes;
        let Some((_, way, written)) = best else {
            let (statement, reads) = is_whole.map(|()| self.inspector.nothing_to_choose(whole))?;
            return Some(vec![with_reads(statement, reads)]);
        };
        let is_step = is_action(self.inspector.model, &formula);
        let call = way.call.iter().map(|call| format!("`{}`", self.inspector.call_name(call)));
        let mut names: Vec<_> = call.collect();
        let spec = &self.inspector.model.spec;
        for &parameter in way.call.iter().flat_map(|it| &spec[it.definition].parameters) {
            self.inspector.told.remove(&*spec[parameter].name);
        }
        names.extend(way.scopes.iter().map(|(bounds, env)| self.inspector.bindings(bounds, env)));
        if names.is_empty() {
            names.push(format!("`{}`", self.inspector.text(written.span())));
        }
        let none = if is_step { "no action allows the step" } else { "nothing makes it TRUE" };
        let which = match (count, is_whole) {
            (1, Some(())) => "the only candidate".to_owned(),
            (_, Some(())) => format!("the closest of {count}"),
            (_, None) => format!("the closest of the first {count}"),
        };
        let heading = Reason::new(format!("{none}; {which} is {}", names.join(", with ")));
        let (heading, written) =
            (heading.at(written.span()), Written { calls: Vec::new(), ..written });
        let answer = self.inspector.answer_to(&written.term.passed())?;
        if is_step {
            return Some([vec![heading], self.why_written(&written, answer)].concat());
        }
        let details = [heading].into_iter().chain(self.aside(&written.term.passed(), answer));
        Some(vec![self.inspector.statement(whole.span(), Answer::False).with(details)])
    }
}

fn for_each_way<'m>(
    cx: &mut Cx<'m>,
    formula: &Argument<'m>,
    way: &Way<'m>,
    step: &Step<'m>,
    visit: Visit<'_, 'm>,
) -> Result<()> {
    let written = Written::of(cx, formula)?;
    let way = match written.calls.last() {
        Some(call) => Way { call: Some(call.clone()), scopes: Vec::new() },
        None => way.clone(),
    };
    match &written.form {
        Form::Primitive(Primitive::Or, parts) => {
            parts.iter().try_for_each(|part| for_each_way(cx, part, &way, step, visit))
        }
        Form::Quantifier(Binder::Exists, bounds, body) => {
            let mut each = |cx: &mut Cx<'m>, env: &Env<'m>| {
                let mut way = way.clone();
                way.scopes.push((bounds, env.clone()));
                for_each_way(cx, &env.pass(body), &way, step, visit).map(|()| Flow::Next)
            };
            in_reading_order(cx, bounds, &written.term.env, step, &mut each).map(drop)
        }
        _ => visit(cx, &way, written),
    }
}

/// Unlike evaluation, this goes on past a false conjunct. What then fails counts as false.
fn distance<'m>(cx: &mut Cx<'m>, written: &Written<'m>, step: &Step<'m>) -> Result<Distance> {
    let one =
        |holds, weight| if holds { Distance(0, Reverse(1)) } else { Distance(weight, Reverse(0)) };
    let add = |a: Distance, b: Distance| Distance(a.0 + b.0, Reverse(a.1.0 + b.1.0));
    let of = |cx: &mut Cx<'m>, part: &Argument<'m>| {
        Written::of(cx, part).and_then(|it| distance(cx, &it, step))
    };
    let formula = written.term.passed();
    let measured = cx.attempt(|cx| match &written.form {
        Form::Primitive(Primitive::And, parts) => {
            parts.iter().try_fold(Distance::default(), |sum, part| Ok(add(sum, of(cx, part)?)))
        }
        Form::Primitive(Primitive::Unchanged, subscript) => written_components(cx, &subscript[0])?
            .iter()
            .try_fold(Distance::default(), |sum, it| {
                Ok(add(sum, one(is_unchanged(cx, it, step)?, UNCHANGED_WEIGHT)))
            }),
        Form::Primitive(Primitive::Or, _) | Form::Quantifier(Binder::Exists, ..)
            if is_action(cx.evaluator.model, &formula) =>
        {
            let mut least = None::<Distance>;
            for_each_way(cx, &formula, &Way::default(), step, &mut |cx, _, written| {
                let own = distance(cx, &written, step)?;
                least = Some(least.map_or(own, |least| least.min(own)));
                Ok(())
            })?;
            Ok(least.unwrap_or(one(false, NOTHING_TO_CHOOSE_WEIGHT)))
        }
        Form::Choice(..) => match selected(cx, &written.term, step)? {
            Some(arm) => of(cx, &arm),
            None => Ok(one(false, 1)),
        },
        _ => Ok(one(answer_to(cx, &formula, step)? == Answer::True, 1)),
    })?;
    Ok(measured.unwrap_or(one(false, 1)))
}
