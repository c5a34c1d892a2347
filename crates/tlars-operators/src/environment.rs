//! `IOEnv`, which is a lazy function so that no value holds what the environment does.
//!
//! The environment has secrets, and any value may end up in a message. So a variable's value is
//! given only for a name that the specification has written or worked out. That also tells exactly
//! which variables a model depends on.

use tlars_value::{Form, Value, View};
use tlars_world::World;

use crate::{Context, Error, Evaluator, Host, Input, Result};

/// More than any system allows.
pub(crate) const MOST_VARIABLES: u64 = 1 << 20;

/// Whether this is `IOEnv`, or has been made of it by `@@` and `EXCEPT`.
pub(crate) fn is_environment(mut function: Value) -> bool {
    while let View::Lazy(Form::Patched, parts) = function.view() {
        function = parts[0];
    }
    matches!(function.view(), View::Lazy(Form::Environment | Form::Merged, _))
}

impl Host {
    pub(crate) fn variable(&self, name: &str) -> Option<String> {
        let value = self.settings.world.variable(name);
        let bytes = value.as_ref().map(|value| value.as_encoded_bytes());
        self.inputs.note(Input::Variable(name.to_owned()), bytes);
        value.map(|value| value.to_string_lossy().into_owned())
    }

    pub(crate) fn variable_names(&self) -> Vec<String> {
        let names = sorted_names(&*self.settings.world);
        self.inputs.note(Input::VariableNames, Some(names.join("=").as_bytes()));
        names
    }
}

impl<E: Evaluator> Context<E> {
    /// `IOEnv[name]`.
    pub(crate) fn variable(&self, name: Value) -> Result<Value> {
        let text = self.text(name)?;
        if name.is_unasked() {
            return Err(Error::refusal(
                "this needs the values of environment variables that the specification does not name",
            )
            .help("they may be secret, so ask for each by its name, as in `IOEnv.NAME`")
            .help(r#"for a name from `DOMAIN IOEnv`, write `IOEnv[name \o ""]`"#));
        }
        let value =
            self.host.variable(text).ok_or_else(|| not_set(&*self.host.settings.world, text))?;
        Ok(self.string(&value))
    }

    /// `DOMAIN IOEnv`, written out.
    pub(crate) fn variable_names(&mut self) -> Result<Value> {
        let names = self.host.variable_names();
        let names: Vec<_> = names.iter().map(|it| self.heap.store().unasked_string(it)).collect();
        Ok(self.heap.set(&names)?)
    }
}

fn sorted_names(world: &dyn World) -> Vec<String> {
    let mut names: Vec<_> =
        world.variables().iter().map(|it| it.0.to_string_lossy().into_owned()).collect();
    names.sort();
    names
}

#[cold]
fn not_set(world: &dyn World, name: &str) -> Error {
    let help = match tlars_syntax::nearest(name, sorted_names(world).iter().map(String::as_str)) {
        Some(other) => format!("did you mean {other}?"),
        None => format!("set it, or test `{name:?} \\in DOMAIN IOEnv` first"),
    };
    Error::new(format!("the environment variable {name} is not set")).help(help)
}
