//! The list of built-in modules. To add one, put `modules/Name.tla` in place and name it here.
//!
//! In these modules a definition whose body is the word `NATIVE` is left to the evaluator.

macro_rules! modules {
    ($($name:ident),* $(,)?) => {
        &[$((stringify!($name), include_str!(concat!("../../modules/", stringify!($name), ".tla")))),*]
    };
}

/// The names and texts of the modules that ship with TLC. A hint suggests the first module that
/// defines a name.
pub(super) const STANDARD: &[(&str, &str)] = modules![
    Naturals,
    Integers,
    Reals,
    Sequences,
    FiniteSets,
    TLC,
    Bags,
    RealTime,
    Randomization,
    TLCExt,
    Json,
];

/// The modules that come from libraries, whose contents vary by release.
pub(super) const LIBRARIES: &[(&str, &str)] = modules![
    Folds,
    Functions,
    FiniteSetsExt,
    SequencesExt,
    BagsExt,
    Bitwise,
    Combinatorics,
    DyadicRationals,
    Relation,
    Graphs,
    UndirectedGraphs,
    Statistics,
    VectorClocks,
    CSV,
    IOUtils,
    SVG,
    Toolbox,
    TLAPS,
    NaturalsInduction,
    WellFoundedInduction,
    FunctionTheorems,
    FiniteSetTheorems,
    SequenceTheorems,
    SequencesExtTheorems,
    FiniteSetsExtTheorems,
    FoldsTheorems,
    BagsTheorems,
];

/// More modules of libraries, whose natives never stand in for the definitions in a user's file.
/// Such files were in use before these were built in, and must keep their meaning.
pub(super) const FALLBACKS: &[(&str, &str)] = modules![
    Apalache,
    Variants,
    Quorum,
    GraphViz,
    HTML,
    ShiViz,
    DifferentialEquations,
    QuorumTheorems,
    GraphTheorems,
];
