//! A compiled expression.

use std::sync::Arc;

use tlars_operators::{Error, Result, Wanted};
use tlars_syntax::Span;
use tlars_value::Value;

use super::Trail;
use super::{Engine, Machine, Register, Registers};

pub(crate) type CompiledFn = Arc<dyn Fn(&mut Machine) -> Result<Value> + Send + Sync>;

/// Constants and reads are most operands, so they cost no call.
#[derive(Clone)]
pub(crate) enum Compiled {
    Constant(Value, Arc<Site>),
    Read(Register, Arc<Site>),
    Run(CompiledFn, Arc<Site>),
}

/// What an error learns on leaving an expression.
pub(crate) struct Site {
    pub(crate) span: Option<Span>,
    pub(crate) trail: Trail,
}

impl Site {
    #[cold]
    #[inline(never)]
    pub(crate) fn locate(&self, error: Error) -> Error {
        self.trail.locate(error.at(self.span))
    }
}

impl Compiled {
    #[inline(always)]
    pub(crate) fn value(&self, machine: &mut Machine) -> Result<Value> {
        match self {
            Self::Constant(value, _) => Ok(*value),
            Self::Read(register, site) => machine.read(*register).map_err(|e| site.locate(e)),
            Self::Run(run, site) => run(machine).map_err(|error| site.locate(error)),
        }
    }

    #[inline(always)]
    pub(crate) fn truth(&self, machine: &mut Machine) -> Result<bool> {
        let value = self.value(machine)?;
        value.as_bool().ok_or_else(|| self.locate(Error::expected(Wanted::Boolean, value)))
    }

    /// The same code, with a place if it had none.
    pub(crate) fn or_at(mut self, span: Option<Span>) -> Self {
        let (Self::Constant(_, site) | Self::Read(_, site) | Self::Run(_, site)) = &mut self;
        *site = Arc::new(Site { span: site.span.or(span), trail: site.trail.clone() });
        self
    }

    /// Places an error that this expression's value caused.
    #[cold]
    pub(crate) fn locate(&self, error: Error) -> Error {
        let (Self::Constant(_, site) | Self::Read(_, site) | Self::Run(_, site)) = self;
        site.locate(error)
    }
}

/// An operator passed to a native one. Without parameters it is an unevaluated argument.
#[derive(Clone)]
pub(crate) struct Lambda {
    pub(crate) parameters: Box<[Register]>,
    pub(crate) body: Compiled,
}

impl tlars_operators::Lambda<Engine> for Lambda {
    fn call(&self, machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
        debug_assert_eq!(arguments.len(), self.parameters.len());
        machine.spend(1)?;
        machine.with_all(&self.parameters, arguments, |machine| self.body.value(machine))
    }

    fn holds(&self, machine: &mut Machine, arguments: &[Value]) -> Result<bool> {
        let value = self.call(machine, arguments)?;
        value.as_bool().ok_or_else(|| self.body.locate(Error::expected(Wanted::Boolean, value)))
    }
}
