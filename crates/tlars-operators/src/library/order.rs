//! Which natives can tell model values apart by their order or their names. The proof of a symmetry
//! rests on this, so a native that is not listed is taken to do so.

use super::Native;
use crate::Evaluator;

/// How a result may fail to be renamed along with the model values in the arguments.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OrderUse {
    /// It goes in order through the members, or the domain, of this value argument.
    Traversal {
        argument: usize,
        /// Of a fold: the parameter of its operator that holds the result so far.
        accumulator: Option<usize>,
    },
    /// Any model value in an argument or in the result may matter.
    Unknown,
}

impl<E: Evaluator> Native<E> {
    /// Whether `(a . x) . y` is `(a . y) . x`, and on which sides `a` may stand for that.
    pub fn commuting_sides(&self) -> &'static [usize] {
        match (self.module, self.name) {
            (Some("Naturals" | "Integers"), "+" | "*")
            | (None, "\\cup" | "\\cap")
            | (Some("Bags"), "\\oplus") => &[0, 1],
            (Some("Naturals" | "Integers"), "-")
            | (None, "\\")
            | (Some("BagsExt"), "BagAdd" | "BagRemove") => &[0],
            _ => &[],
        }
    }

    /// Absent if renaming the arguments just renames the result.
    pub fn order_use(&self) -> Option<OrderUse> {
        let fold = |argument, result| OrderUse::Traversal { argument, accumulator: Some(result) };
        Some(match (self.module?, self.name) {
            ("FiniteSetsExt", "FoldSet")
            | ("Functions", "FoldFunction")
            | ("SequencesExt", "FoldSeq") => fold(1, 1),
            ("Functions", "FoldFunctionOnSet") => fold(2, 1),
            ("BagsExt", "FoldBag") | ("Apalache", "ApaFoldSet") => fold(1, 0),
            ("SequencesExt", "SetToSeq") => OrderUse::Traversal { argument: 0, accumulator: None },
            (module, name) if ignores_order(module, name) => return None,
            _ => OrderUse::Unknown,
        })
    }
}

fn ignores_order(module: &str, name: &str) -> bool {
    let names = match module {
        "Naturals" | "Integers" | "Reals" | "Bitwise" | "Combinatorics" | "DyadicRationals"
        | "Sequences" | "FiniteSets" | "Bags" | "Relation" | "Graphs" | "UndirectedGraphs"
        | "Randomization" => return true,
        "TLC" => "Print PrintT Assert TLCSet :> @@ Permutations SortSeq RandomElement Any TLCEval",
        "TLCExt" => "AssertEq Trace TLCDefer PickSuccessor TLCCache",
        "BagsExt" => "BagAdd BagRemove SumBag",
        // Its order is that of an operator which it is given.
        "Folds" => "MapThenFoldSet",
        "Functions" => "Range IsInjective ExistsInjection ExistsSurjection SumFunction",
        "FiniteSetsExt" => "SumSet Quantify kSubset Max Min ChooseUnique",
        "SequencesExt" => {
            "ToSet ToBag SetToSeqs SetToAllKPermutations AllSubSeqs Contains Reverse SelectInSeq \
             SelectInSubSeq SelectLastInSeq SelectLastInSubSeq FoldLeft FoldRight FoldLeftDomain \
             FoldRightDomain IsPrefix IsSuffix LongestCommonPrefix FlattenSeq IndexFirstSubSeq \
             ReplaceFirstSubSeq ReplaceAllSubSeqs"
        }
        "Apalache" => "ApaFoldSeqLeft Repeat",
        "Json" => "JsonSerialize ndJsonSerialize JsonDeserialize ndJsonDeserialize",
        "CSV" => "CSVWrite CSVWriteRecord CSVRead CSVRecords",
        "IOUtils" => "IOEnv atoi",
        _ => "",
    };
    names.split(' ').any(|listed| listed == name)
}
