//! Internal to tlars: TLA+ and .cfg text to syntax trees.
