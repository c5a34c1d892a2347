//! Internal to tlars: state-space search, liveness and simulation.
