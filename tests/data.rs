//! What a model reads besides its modules.
