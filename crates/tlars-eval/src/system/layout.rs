//! What the codes of a state and of its key stand for.

use std::sync::Arc;

use tlars_check::Code;
use tlars_memory::Replaceable;
use tlars_value::{Digester, Value};

use super::columns::Columns;
use super::fingerprints::Fingerprints;
use super::keys::Keys;
use crate::runtime::Machine;

/// A state is one code for each variable, and each variable has a column of values.
pub(super) struct StateLayout {
    variables: Arc<[Box<str>]>,
    pub(super) keys: Keys,
    pub(super) columns: Replaceable<Columns>,
    fingerprints: Replaceable<Fingerprints>,
}

impl StateLayout {
    pub(super) fn new(variables: &[Box<str>], keys: Keys) -> Self {
        Self {
            variables: variables.into(),
            columns: Replaceable::new(Columns::new(variables.len() + keys.extra_columns())),
            fingerprints: Replaceable::new(Fingerprints::new(&keys)),
            keys,
        }
    }

    /// The number of codes in a state.
    pub(super) fn width(&self) -> usize {
        self.variables.len()
    }

    pub(super) fn variables(&self) -> &[Box<str>] {
        &self.variables
    }

    pub(super) fn values(&self, state: &[Code]) -> Vec<Value> {
        state.iter().enumerate().map(|(column, &code)| self.columns.value(column, code)).collect()
    }

    /// The state as a permanent record.
    pub(super) fn record(&self, machine: &mut Machine, state: &[Code]) -> Value {
        let names = self.variables.iter().map(|name| machine.string(name));
        let points: Vec<_> = names.zip(self.values(state)).collect();
        let record = machine.heap.function(&points).expect("strings are comparable");
        machine.heap.intern(record)
    }

    #[inline]
    pub(super) fn fingerprint(&self, key: &[Code], digester: &mut Digester) -> u128 {
        self.fingerprints.of(key, &self.columns, digester)
    }

    pub(super) fn knows_codes(&self, state: &[Code], key: &[Code]) -> bool {
        let mut codes = (0..).zip(state).chain(self.keys.columns().zip(key));
        codes.all(|(column, &code)| self.columns.has(column, code))
    }

    /// How many codes each variable has, and then the bound names.
    pub(super) fn code_counts(&self) -> impl Iterator<Item = usize> {
        let columns = (0..self.width()).chain([self.columns.of_members()]);
        columns.map(|column| self.columns.count(column))
    }

    pub(super) fn bytes(&self) -> usize {
        self.columns.bytes() + self.fingerprints.bytes(&self.columns)
    }

    /// # Safety
    ///
    /// Nothing is borrowed from the layout, and no other thread uses it meanwhile.
    #[allow(unsafe_code)]
    pub(super) unsafe fn forget_codes(&self) {
        // SAFETY: this is the caller's promise.
        unsafe {
            self.columns.replace(self.columns.emptied());
            self.fingerprints.replace(Fingerprints::new(&self.keys));
        }
    }
}
