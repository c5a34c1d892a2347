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

/// By module, the operators whose published definitions only hold the place of Java.
pub(super) const PLACEHOLDERS: &[(&str, &str)] = &[
    ("Naturals", r"Nat + - * ^ < > <= >= % \div .."),
    ("Integers", "Int"),
    ("Reals", "Real / Infinity"),
    ("TLC", "Print PrintT Assert JavaTime TLCGet TLCSet RandomElement Any ToString"),
    ("Randomization", "RandomSubset RandomSetOfSubsets TestRandomSetOfSubsets"),
    ("TLCExt", "AssertError TLCGetOrDefault TLCGetAndSet Trace CounterExample ToTrace"),
    ("TLCExt", "TLCModelValue TLCDefer PickSuccessor TLCFP TLCEvalDefinition"),
    ("Json", "ToJson ToJsonArray ToJsonObject"),
    ("Json", "JsonSerialize JsonDeserialize ndJsonSerialize ndJsonDeserialize"),
    ("Statistics", "ChiSquare"),
    ("CSV", "CSVWrite CSVWriteRecord CSVRead CSVRecords"),
    ("IOUtils", "IOSerialize IODeserialize Serialize Deserialize IOEnv"),
    ("IOUtils", "IOExec IOEnvExec IOExecTemplate IOEnvExecTemplate"),
    ("SVG", "SVGElemToString NodeOfRingNetwork NodesOfDirectedMultiGraph"),
    ("GraphViz", "DotDiGraph"),
];
