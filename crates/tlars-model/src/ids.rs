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
