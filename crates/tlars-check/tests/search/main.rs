//! The search on toy systems, against a plain sequential one.

mod checkpoints;
mod depth_first;
mod fingerprints;
mod liveness;
mod oracle;
mod safety;
mod sharing;
mod simulation;
mod spilling;
mod toy;
