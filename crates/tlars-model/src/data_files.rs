//! What the text of a model tells of the files that a run will read and write.

use rustc_hash::FxHashSet;

use crate::{Body, Expr, ExprKind, Model, Operator};

/// The native operators that take a path, each with the position of that argument.
const FILE_OPERATORS: [(&str, usize); 12] = [
    ("JsonDeserialize", 0),
    ("ndJsonDeserialize", 0),
    ("JsonSerialize", 0),
    ("ndJsonSerialize", 0),
    ("CSVRead", 2),
    ("CSVRecords", 0),
    ("CSVWrite", 2),
    ("CSVWriteRecord", 3),
    ("IODeserialize", 0),
    ("Deserialize", 0),
    ("IOSerialize", 1),
    ("Serialize", 1),
];

#[derive(Default)]
pub struct DataFiles<'a> {
    /// The paths that are written out.
    pub named: Vec<&'a str>,
    /// Whether a run computes some.
    pub has_others: bool,
}

impl Model {
    pub fn may_use_files(&self) -> bool {
        let mut operators = self.exprs_used_by(self.formulas()).filter_map(Expr::operator);
        operators.any(|operator| self.path_position(operator).is_some())
    }

    pub fn data_files(&self) -> DataFiles<'_> {
        let (mut files, mut pending) = (DataFiles::default(), Vec::new());
        for expr in self.exprs_used_by(self.formulas()) {
            let position = expr.operator().and_then(|operator| self.path_position(operator));
            match (position, &expr.kind) {
                (Some(position), ExprKind::Apply(_, arguments)) => {
                    pending.push(&arguments[position])
                }
                (position, _) => files.has_others |= position.is_some(),
            }
        }
        let mut seen = FxHashSet::default();
        while let Some(path) = pending.pop() {
            match &path.kind {
                ExprKind::String(name) => files.named.push(&self.spec[*name]),
                ExprKind::If(parts) => pending.extend(&parts[1..]),
                ExprKind::Apply(operator, _) => match self.dependencies().value_of(*operator) {
                    Some(value) => pending.extend(seen.insert(*operator).then_some(value)),
                    None => files.has_others = true,
                },
                _ => files.has_others = true,
            }
        }
        files
    }

    fn path_position(&self, operator: Operator) -> Option<usize> {
        let Operator::Definition(id) = self.replaced(operator) else { return None };
        let (_, position) = FILE_OPERATORS.iter().find(|it| *it.0 == *self.spec[id].name)?;
        matches!(self.spec[id].body, Body::Native).then_some(*position)
    }
}
