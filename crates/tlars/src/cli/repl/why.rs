//! `:why`

use tlars_advice::explain::Explanation;
use tlars_reference::Moment;

use super::refuse;
use super::stepper::Stepper;
use crate::cli::console;

/// `subject` is an action, a formula, or nothing for every action.
pub(super) fn answer(stepper: &mut Stepper, subject: &str) -> Result<(), u8> {
    let (state, level) = (stepper.state_for_expressions(), stepper.position().level);
    let session = &mut stepper.session;
    let is_named = session.program.actions().iter().any(|action| &*action.definition == subject);
    let expr = (!is_named && !subject.is_empty()).then(|| session.resolve(subject)).transpose()?;
    let values = state.as_ref().map_or(Vec::new(), |codes| session.program.values(codes));
    let at = Moment { state: &values, level, next: None };
    let mut builder = session.findings();
    let explainer = builder.explainer();
    let explanation = match &expr {
        Some(expr) if !explainer.is_action(expr) => {
            let value = session.value(expr, state.as_deref())?;
            let holds = value.as_bool().ok_or_else(|| {
                refuse("that is neither TRUE nor FALSE", "to see its value, leave out `:why`")
            })?;
            console::say(&value.to_string());
            explainer.formula(expr, at, holds.into())
        }
        _ if state.is_none() => {
            return Err(refuse(
                "there is no state to take a step from",
                "`:actions` and `:take` lead to one",
            ));
        }
        expr => explainer.action(expr.as_ref(), is_named.then_some(subject).as_slice(), at),
    };
    let Explanation { reasons, slip, .. } = explanation;
    if reasons.is_empty() {
        console::say("There is no explanation to give.");
    }
    console::out(|text| text.reasons(&reasons, session.sources()));
    slip.iter().for_each(|slip| console::warn(slip, session.sources(), &session.allowed));
    Ok(())
}
