//! JSON's numbers, which are read exactly.

use std::fmt::{self, Display};

/// A number that would need more zeroes than this is shown with an exponent.
const MOST_ZEROES: i64 = 24;

/// Equal numbers have equal fields, and so are shown alike.
pub(super) struct Number {
    is_negative: bool,
    /// With no zero at either end.
    digits: String,
    /// The power of ten that they are multiplied by.
    exponent: i64,
}

impl Number {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
        let is_digits = |it: &str| !it.is_empty() && it.bytes().all(|it| it.is_ascii_digit());
        if !is_digits(whole) || !is_digits(fraction) || whole.len() > 1 && whole.starts_with('0') {
            return None;
        }
        let all = [whole, fraction].concat();
        let significant = all.trim_end_matches('0');
        let shift = whole.len() as i64 - significant.len() as i64;
        let exponent = i64::from(exponent.parse::<i32>().ok()?) + shift;
        let digits = significant.trim_start_matches('0').to_owned();
        Some(Self { is_negative: text.starts_with('-'), digits, exponent })
    }

    pub(super) fn as_int(&self) -> Option<i64> {
        if self.digits.is_empty() {
            return Some(0);
        }
        let scale = 10_i128.checked_pow(self.exponent.try_into().ok()?)?;
        let size = self.digits.parse::<i128>().ok()?.checked_mul(scale)?;
        (if self.is_negative { -size } else { size }).try_into().ok()
    }
}

impl Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { is_negative, digits, exponent } = self;
        let sign = if *is_negative { "-" } else { "" };
        let (point, zeroes) = (digits.len() as i64 + exponent, |count| "0".repeat(count as usize));
        if (0..=MOST_ZEROES).contains(exponent) {
            write!(out, "{sign}{digits}{}", zeroes(*exponent))
        } else if (-MOST_ZEROES..=0).contains(&point) {
            write!(out, "{sign}0.{}{digits}", zeroes(-point))
        } else if *exponent < 0 && point > 0 {
            let (whole, fraction) = digits.split_at(point as usize);
            write!(out, "{sign}{whole}.{fraction}")
        } else {
            write!(out, "{sign}{digits}e{exponent}")
        }
    }
}
