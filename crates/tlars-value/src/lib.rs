//! Internal to tlars: interned TLA+ values.
