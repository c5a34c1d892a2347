//! `properties` holds the engine to the reference interpreter, on whatever `generate` makes up.
//! `faults` shows that an audit and a replay notice an engine that answers wrongly.

mod faults;
mod generate;
mod oracle;
mod past_memory;
mod properties;
mod reductions;
mod run;
mod scratch;
