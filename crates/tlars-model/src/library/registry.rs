//! The built-in modules. To add one, put `modules/Name.tla` in place.
//!
//! In these modules a definition whose body is the word `NATIVE` is left to the evaluator.

use include_dir::{Dir, include_dir};

pub(super) static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/modules");

/// The modules that ship with TLC. The others come from libraries, whose contents vary by release.
/// A hint suggests the first module that defines a name.
pub(super) const STANDARD: &[&str] = &[
    "Naturals",
    "Integers",
    "Reals",
    "Sequences",
    "FiniteSets",
    "TLC",
    "Bags",
    "RealTime",
    "Randomization",
    "TLCExt",
    "Json",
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
