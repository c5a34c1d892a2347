//! Going through the graph. It can be very deep, and as a tree exponentially large.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Graph, Term};

impl Graph {
    /// The outermost parts of `root` that are not open, each once and from left to right.
    pub(crate) fn leaves(
        &self,
        root: Term,
        is_open: impl Fn(Term) -> bool,
    ) -> impl Iterator<Item = Term> {
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    term if !seen.insert(term.node) => {}
                    term if is_open(term) => pending.extend(self.node(term).children.iter().rev()),
                    term => return Some(term),
                }
            }
        })
    }
}

/// What the owner's `table` has for `key`, or else what `derive` gives, which may recurse.
pub(crate) fn memoized<T, K: Hash + Eq, V: Clone>(
    owner: &mut T,
    table: impl Fn(&mut T) -> &mut FxHashMap<K, V>,
    key: K,
    derive: impl FnOnce(&mut T) -> V,
) -> V {
    if let Some(known) = table(owner).get(&key) {
        return known.clone();
    }
    let value = tlars_syntax::with_stack(|| derive(owner));
    table(owner).insert(key, value.clone());
    value
}
