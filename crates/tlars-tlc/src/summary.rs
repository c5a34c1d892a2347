//! The figures in a checker's standard output. tlars prints them as TLC does, so one reader
//! serves both.

/// What a run says about its search. A figure is `None` if it was not printed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Summary {
    pub counts: Option<Counts>,
    pub depth: Option<u64>,
    /// The number of states in the counterexample, without a closing stuttering step.
    pub trace_length: Option<u64>,
    /// Whether the counterexample goes on for ever, by a loop or by stuttering.
    pub has_lasso: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Counts {
    pub generated: u64,
    pub distinct: u64,
}

impl Summary {
    pub fn parse(output: &str) -> Self {
        let last_first = || output.lines().rev();
        Self {
            counts: last_first().find_map(counts),
            depth: last_first().find_map(depth),
            trace_length: last_first().find_map(state_number),
            has_lasso: last_first().any(closes_lasso),
        }
    }
}

fn counts(line: &str) -> Option<Counts> {
    let (generated, rest) = line.split_once(" states generated, ")?;
    let (distinct, _) = rest.split_once(" distinct states found, ")?;
    Some(Counts { generated: generated.parse().ok()?, distinct: distinct.parse().ok()? })
}

fn depth(line: &str) -> Option<u64> {
    let rest = line.strip_prefix("The depth of the complete state graph search is ")?;
    rest.strip_suffix('.')?.parse().ok()
}

fn state_number(line: &str) -> Option<u64> {
    // TLC does not number the only state of such a trace.
    if line.starts_with("Error: ") && line.contains("violated by the initial state") {
        return Some(1);
    }
    let (number, step) = line.strip_prefix("State ")?.split_once(':')?;
    number.parse().ok().filter(|_| step.trim() != "Stuttering")
}

fn closes_lasso(line: &str) -> bool {
    let unnumbered = line.strip_prefix("State ").and_then(|rest| rest.split_once(": "));
    let step = unnumbered.map_or(line, |(_, step)| step);
    step == "Stuttering" || step.starts_with("Back to state ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_lines_and_stuttering_steps_are_not_results() {
        let summary = Summary::parse(
            "State 1: <Initial predicate>\nx = 0\nState 2: <Up>\nx = 1\nState 3: Stuttering\n\
             9 states generated, 4 distinct states found, 0 states left on queue.\n\
             Progress(2) at noon: 7 states generated, 3 distinct states found, 1 states left.\n\
             The depth of the complete state graph search is 3.\n",
        );
        let counts = Some(Counts { generated: 9, distinct: 4 });
        assert_eq!(
            summary,
            Summary { counts, depth: Some(3), trace_length: Some(2), has_lasso: true }
        );
    }

    #[test]
    fn a_violation_in_an_initial_state_is_a_trace_of_one_state_without_counts() {
        let summary = Summary::parse("Error: Invariant Low is violated by the initial state:\n");
        assert_eq!(summary, Summary { trace_length: Some(1), ..Summary::default() });
    }
}
