//! What the codes stand for, and what the workers have learnt of them together.

use std::sync::OnceLock;

use tlars_check::Code;
use tlars_value::Digester;

use super::columns::Columns;
use super::fingerprints::Fingerprints;
use super::keys::Keys;
use super::rows::Rows;

/// It is replaced as a whole when the codes are forgotten.
pub(super) struct Codebook {
    pub(super) columns: Columns,
    pub(super) rows: Rows,
    /// For the workers that look at renamed states, and note no ties.
    observers_rows: OnceLock<Rows>,
    fingerprints: Fingerprints,
}

impl Codebook {
    pub(super) fn new(variables: usize, keys: &Keys, rows: Rows) -> Self {
        let columns = Columns::new(variables + keys.extra_columns());
        Self {
            columns,
            rows,
            observers_rows: OnceLock::new(),
            fingerprints: Fingerprints::new(keys),
        }
    }

    pub(super) fn observers_rows(&self) -> &Rows {
        self.observers_rows.get_or_init(|| self.rows.emptied())
    }

    #[inline]
    pub(super) fn fingerprint(&self, key: &[Code], digester: &mut Digester) -> u128 {
        self.fingerprints.of(key, &self.columns, digester)
    }

    pub(super) fn bytes(&self) -> usize {
        let rows = std::iter::once(&self.rows).chain(self.observers_rows.get());
        let rows: usize = rows.map(|rows| rows.bytes(&self.columns)).sum();
        rows + self.columns.bytes() + self.fingerprints.bytes(&self.columns)
    }
}
