//! What the reader takes each bound name to stand for, which need not be said twice.

use rustc_hash::FxHashMap;

/// Each name has the value that it was last said to have, as it was shown.
#[derive(Clone, Default)]
pub(super) struct Witnesses(FxHashMap<String, String>);

impl Witnesses {
    pub(super) fn value(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// `p = a`
    pub(super) fn tell(&mut self, name: &str, value: String) -> String {
        let binding = format!("{name} = {value}");
        self.0.insert(name.to_owned(), value);
        binding
    }

    /// For a name that is bound again without a word.
    pub(super) fn forget(&mut self, name: &str) {
        self.0.remove(name);
    }

    /// Goes back to an outer scope. A name that has had another value since is no longer clear.
    pub(super) fn leave_for(&mut self, outer: &Self) {
        self.0.retain(|name, value| outer.value(name) == Some(value));
    }
}
