//! Internal to tlars: a model compiled to code.
