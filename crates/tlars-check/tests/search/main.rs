//! The search on toy systems, against a plain sequential one.

mod channels;
mod checkpoints;
mod depth_first;
mod fingerprints;
mod liveness;
mod observers;
mod oracle;
mod safety;
mod sharing;
mod simulation;
mod spilling;
mod toy;
