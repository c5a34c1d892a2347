//! Internal to tlars: PlusCal to TLA+.
