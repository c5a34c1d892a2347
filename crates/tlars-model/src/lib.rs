//! Internal to tlars: modules and a configuration resolved to one model.
