//! The module Statistics.

use tlars_value::Value;

use super::Native;
use crate::{Brief, Context, Error, Evaluator, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![Native::general("ChiSquare", chi_square)]
}

fn chi_square<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    _: &[E::Lambda],
) -> Result<Value> {
    let (expected, observed) = (counts(context, arguments[0])?, counts(context, arguments[1])?);
    let (expected_total, total): (f64, f64) = (expected.iter().sum(), observed.iter().sum());
    if expected.len() != observed.len()
        || expected.len() < 2
        || expected.contains(&0.0)
        || total == 0.0
    {
        let (expected, observed) = (Brief(arguments[0]), Brief(arguments[1]));
        return Err(Error::new(format!("ChiSquare cannot test {observed} against {expected}"))
            .help(
                "both need the same number of counts, at least two; every expected count and some \
             observed one must be positive",
            ));
    }
    let level = context.text(arguments[2])?.parse().ok();
    let level: f64 = level.filter(|&level| 0.0 < level && level <= 0.5).ok_or_else(|| {
        Error::new(format!("{} is not a significance level", Brief(arguments[2])))
            .help("write a number above 0 and up to 0.5, as in \"0.05\"")
    })?;
    let scaled = expected.iter().map(|count| count * total / expected_total);
    let statistic = scaled.zip(&observed).map(|(due, seen)| (seen - due).powi(2) / due).sum();
    Ok(Value::bool(upper_tail(statistic, expected.len() - 1) >= level))
}

fn counts<E: Evaluator>(context: &mut Context<E>, function: Value) -> Result<Vec<f64>> {
    let counts = context.function(function)?.values();
    counts.iter().map(|&count| Ok(context.natural(count)? as f64)).collect()
}

/// The chance that a chi-squared variable exceeds `statistic`. For a whole number of degrees of
/// freedom it is a finite sum, whose terms are computed as logarithms lest they overflow.
fn upper_tail(statistic: f64, degrees: usize) -> f64 {
    let half = statistic / 2.0;
    if half == 0.0 {
        return 1.0;
    }
    let first = if degrees % 2 == 1 { libm::erfc(half.sqrt()) } else { 0.0 };
    let powers = (degrees % 2..degrees).step_by(2).map(|twice| twice as f64 / 2.0);
    first
        + powers
            .map(|power| (power * half.ln() - half - libm::lgamma(power + 1.0)).exp())
            .sum::<f64>()
}
