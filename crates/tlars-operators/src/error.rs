//! Evaluation errors. An operation fails without knowing where it is; the place, the bound
//! names and the chain of definitions are attached as the error travels outwards.

use std::fmt::{self, Display, Write};

use tlars_syntax::{Diagnostic, Sources, Span};
use tlars_value::{Decimal, Incomparable, Kind, Value, View};

pub type Result<T> = std::result::Result<T, Error>;

const SHOWN_CHARACTERS: usize = 300;
const SHOWN_FRAMES: usize = 12;
const SHOWN_BINDINGS: usize = 8;

/// Why an expression has no value.
#[derive(Debug, Clone)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone, Default)]
struct Details {
    kind: ErrorKind,
    misuse: Option<Misuse>,
    /// Of a failed assertion, its own text.
    message: String,
    help: Option<String>,
    span: Option<Span>,
    /// Innermost first, as are the bindings.
    calls: Vec<(String, Span)>,
    omitted_calls: usize,
    bindings: Vec<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum ErrorKind {
    /// The expression has no value, or none that can be computed.
    #[default]
    Undefined,
    /// A variable was read that has no value yet.
    Unassigned,
    /// An `Assert` failed.
    Assertion,
    /// The expression may well have a value, but tlars cannot or may not compute it. This can be
    /// put off until the value is needed, but no operator may turn it into a value.
    Refused,
    /// The stack or the allowed number of steps ran out. Nothing may put this error off.
    Exhausted,
}

/// The causes that `AssertError` tells apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Misuse {
    Expected(Wanted),
    NothingToChoose,
    OutsideDomain,
    Incomparable,
    DivisionByZero,
    EmptySequence,
    NoArmOfCase,
    TooLarge,
    NotPositive,
    Negative,
    NotABag,
    Infinite,
}

/// The kind of value that an operation needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub enum Wanted {
    #[strum(to_string = "TRUE or FALSE")]
    Boolean,
    #[strum(to_string = "an integer")]
    Integer,
    #[strum(to_string = "a string")]
    String,
    #[strum(to_string = "a set")]
    Set,
    #[strum(to_string = "a sequence")]
    Sequence,
    #[strum(to_string = "a record")]
    Record,
    #[strum(to_string = "a function")]
    Function,
    /// A noun phrase.
    #[strum(to_string = "{0}")]
    Other(&'static str),
}

impl Misuse {
    #[cold]
    pub fn error(self, message: impl Into<String>) -> Error {
        let mut error = Error::new(message);
        error.0.misuse = Some(self);
        error
    }
}

impl Error {
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self::of_kind(ErrorKind::Undefined, message)
    }

    #[cold]
    pub fn refusal(message: impl Into<String>) -> Self {
        Self::of_kind(ErrorKind::Refused, message)
    }

    #[cold]
    pub fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), ..Details::default() }))
    }

    #[cold]
    pub fn expected(wanted: Wanted, found: Value) -> Self {
        if let Some(error) = Self::of_decimal(found) {
            return error;
        }
        let error = Misuse::Expected(wanted).error(format!(
            "expected {wanted}, but {} is {}",
            Brief(found),
            found.kind()
        ));
        match (wanted, found.kind()) {
            (Wanted::Set, _) if found.as_sequence().is_some() => error.help(
                "a sequence `<<...>>` is no set: it grows with `Append` or `\\o`, and its items are `{s[i] : i \\in DOMAIN s}`",
            ),
            (Wanted::Set, Kind::Function) => error.help("a function or record is no set; the set of its keys is `DOMAIN f`"),
            (Wanted::Sequence, Kind::Set) => error.help(
                "a set `{...}` has no order: it grows with `\\cup`, and its size is `Cardinality(S)`; the empty sequence is `<<>>`",
            ),
            _ => error,
        }
    }

    /// The error for using this value, if it is a number that tlars can only pass on.
    #[cold]
    pub(crate) fn of_decimal(value: Value) -> Option<Self> {
        let View::Decimal(Decimal { digits, place }) = value.view() else { return None };
        let message = format!(
            "cannot compare or calculate with {digits}, which is no integer of 64 bits; it is \
             first read from {place}"
        );
        let help = "have the file give it as an integer of a suitable unit, or as a string";
        Some(Self::refusal(message).help(help))
    }

    /// `name` is that of a variable, with its prime if it has one.
    #[cold]
    pub fn unassigned(name: &str) -> Self {
        Self::of_kind(ErrorKind::Unassigned, format!("{name} is used before it has a value")).help(
            format!(
                "conjuncts are taken in order, so `{name} = ...` or `{name} \\in ...` must come \
                 before any other use"
            ),
        )
    }

    #[must_use]
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.0.help = Some(text.into());
        self
    }

    /// Gives the error a place, unless it has a closer one.
    #[cold]
    pub fn at(mut self, span: Option<Span>) -> Self {
        self.0.span = self.0.span.or(span);
        self
    }

    /// Notes the use of a definition on the way to the error.
    #[cold]
    pub fn within(mut self, call: &dyn Display, span: Span) -> Self {
        if self.0.calls.len() == SHOWN_FRAMES {
            self.0.omitted_calls += 1;
        } else {
            self.0.calls.push((call.to_string(), span));
        }
        self
    }

    #[cold]
    pub fn with_binding(mut self, name: &str, value: Value) -> Self {
        if self.0.bindings.len() < SHOWN_BINDINGS && !value.is_placeholder() {
            self.0.bindings.push(format!("{name} = {}", Brief(value)));
        }
        self
    }

    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub(crate) fn misuse(&self) -> Option<Misuse> {
        self.0.misuse
    }

    /// The text that a failed `Assert` was given.
    pub(crate) fn assertion(&self) -> Option<&str> {
        (self.0.kind == ErrorKind::Assertion).then_some(&self.0.message)
    }

    pub fn diagnostic(&self, sources: &Sources) -> Diagnostic {
        let details = &self.0;
        let mut diagnostic = Diagnostic::error(self.to_string());
        if let Some(span) = details.span.or(details.calls.first().map(|call| call.1)) {
            diagnostic = diagnostic.label(span, "while evaluating this");
        }
        if let Some(help) = &details.help {
            diagnostic = diagnostic.help(help);
        }
        for binding in &details.bindings {
            diagnostic = diagnostic.help(format!("with {binding}"));
        }
        for (call, span) in &details.calls {
            let span = sources.origin(*span);
            let (path, line) = (sources.path(span.file), sources.start(span).line);
            diagnostic = diagnostic.help(format!("in {call}, used at {path}:{line}"));
        }
        if details.omitted_calls > 0 {
            diagnostic = diagnostic.help(format!("and {} more", details.omitted_calls));
        }
        diagnostic
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.assertion() {
            Some(text) => write!(out, "an assertion failed: {text}"),
            None => out.write_str(&self.0.message),
        }
    }
}

impl std::error::Error for Error {}

impl From<Incomparable> for Error {
    #[cold]
    fn from(Incomparable(a, b): Incomparable) -> Self {
        let (left, right) = (Brief(a), Brief(b));
        if let Some(error) = Self::of_decimal(a).or_else(|| Self::of_decimal(b)) {
            error
        } else if a.is_model_value() || b.is_model_value() {
            Misuse::Incomparable.error(format!("cannot compare {left} with {right}")).help(
                "a model value named like `T_name` has the type T, and can be compared only \
                 with model values of that type or of none",
            )
        } else if a.kind() == b.kind() {
            Self::new(format!("cannot decide whether {left} equals {right}"))
                .help("values are compared by writing them out, and these are too large for that")
        } else {
            Misuse::Incomparable
                .error(format!("cannot compare {left}, {}, with {right}, {}", a.kind(), b.kind()))
                .help(
                    "TLA+ does not say whether values of different kinds are equal; for a value \
                     such as \"none\" that differs from all others, use a model value",
                )
        }
    }
}

/// Prints a value, cut short if it is long.
pub struct Brief(pub Value);

impl Display for Brief {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match clipped(self.0, SHOWN_CHARACTERS) {
            Ok(whole) => out.write_str(&whole),
            Err(start) => write!(out, "{start} ..."),
        }
    }
}

/// The text of a value, or else as much of it as there is `room` for. A large one costs no more.
pub fn clipped(value: Value, room: usize) -> std::result::Result<String, String> {
    struct Bounded(String, usize);

    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for character in text.chars() {
                self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
                self.0.push(character);
            }
            Ok(())
        }
    }

    let mut text = Bounded(String::new(), room);
    if write!(text, "{value}").is_ok() { Ok(text.0) } else { Err(text.0) }
}
