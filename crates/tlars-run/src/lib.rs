//! Runs a job and writes its report, with no need of a terminal, a signal or a socket.

pub mod exit;
pub mod export;
pub mod print;
pub mod report;
pub mod run;
