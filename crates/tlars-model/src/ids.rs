//! The numbers by which expressions refer to the tables of a [`Spec`](crate::Spec).

macro_rules! ids {
    ($($id:ident),*) => {$(
        #[derive(Debug, Default, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);
    )*};
}

ids!(ModuleId, DefinitionId, ConstantId, VariableId, LocalId, InstanceId);

/// A string, field name or model value's name. Symbols order as TLC orders them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u32);

/// Lets a type be indexed by the ids of the vectors that it holds.
macro_rules! index_tables {
    ($owner:ty { $($id:ident => $table:ident: $entry:ty),* $(,)? }) => {$(
        impl std::ops::Index<$id> for $owner {
            type Output = $entry;

            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.0 as usize]
            }
        }

        impl std::ops::IndexMut<$id> for $owner {
            fn index_mut(&mut self, id: $id) -> &mut $entry {
                &mut self.$table[id.0 as usize]
            }
        }
    )*};
}

pub(crate) use index_tables;
