//! The definitions that were expanded on the way to an expression, kept for messages.

use std::fmt::{self, Display};
use std::sync::Arc;

use tlars_model::Level;
use tlars_operators::{Brief, Error};
use tlars_syntax::Span;
use tlars_value::Value;

/// Frames from the outermost to the innermost.
#[derive(Clone, Default)]
pub(crate) struct Trail(Option<Arc<(Frame, Trail)>>);

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Frame {
    Call(Call),
    /// A quantifier was unrolled, and this is the copy for one member.
    Bound(Arc<str>, Value),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    pub(crate) name: Arc<str>,
    /// Empty unless all are constants.
    pub(crate) arguments: Box<[Value]>,
    /// Where the definition is used.
    pub(crate) span: Span,
    /// Where its body is written.
    pub(crate) body: Span,
    pub(crate) level: Level,
}

impl Trail {
    pub(crate) fn within(&self, frame: Frame) -> Self {
        Self(Some(Arc::new((frame, self.clone()))))
    }

    pub(crate) fn frames(&self) -> impl Iterator<Item = &Frame> {
        std::iter::successors(self.0.as_deref(), |(_, rest)| rest.0.as_deref()).map(|link| &link.0)
    }

    /// The error, having left through these frames.
    #[cold]
    pub(crate) fn locate(&self, error: Error) -> Error {
        let frames: Vec<_> = self.frames().collect();
        frames.into_iter().rev().fold(error, |error, frame| match frame {
            Frame::Call(call) => error.within(call, call.span),
            Frame::Bound(name, value) => error.with_binding(name, *value),
        })
    }

    pub(crate) fn calls(&self) -> impl Iterator<Item = &Call> {
        self.frames().filter_map(|frame| match frame {
            Frame::Call(call) => Some(call),
            Frame::Bound(..) => None,
        })
    }
}

impl Display for Call {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let arguments = self.arguments.iter().map(|&value| Brief(value).to_string());
        match arguments.collect::<Vec<_>>().join(",").as_str() {
            "" => out.write_str(&self.name),
            arguments => write!(out, "{}({arguments})", self.name),
        }
    }
}
