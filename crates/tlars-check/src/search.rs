use crate::{Options, Outcome, System};

pub fn search<S: System>(_system: &S, _options: Options<'_>) -> Outcome<S::Fault> {
    unimplemented!()
}
