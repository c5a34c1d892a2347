//! JSON's numbers, which are read exactly.

/// A number that would need more zeroes than this is shown with an exponent.
const MOST_ZEROES: i64 = 24;

/// The one way in which all numbers equal to this are shown. An integer of 64 bits is just digits.
pub(super) fn normal_form(text: &str) -> Option<String> {
    let (sign, unsigned) = text.split_at(usize::from(text.starts_with('-')));
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let is_digits = |it: &str| !it.is_empty() && it.bytes().all(|it| it.is_ascii_digit());
    if !is_digits(whole) || !is_digits(fraction) || whole.len() > 1 && whole.starts_with('0') {
        return None;
    }
    let all = [whole, fraction].concat();
    let significant = all.trim_end_matches('0');
    // The number is `digits`, which has no zero at either end, times ten to the `exponent`.
    let digits = significant.trim_start_matches('0');
    let shift = whole.len() as i64 - significant.len() as i64;
    let exponent = i64::from(exponent.parse::<i32>().ok()?) + shift;
    let (point, zeroes) = (digits.len() as i64 + exponent, |count| "0".repeat(count as usize));
    Some(if digits.is_empty() {
        "0".to_owned()
    } else if (0..=MOST_ZEROES).contains(&exponent) {
        format!("{sign}{digits}{}", zeroes(exponent))
    } else if (-MOST_ZEROES..=0).contains(&point) {
        format!("{sign}0.{}{digits}", zeroes(-point))
    } else if exponent < 0 && point > 0 {
        let (whole, fraction) = digits.split_at(point as usize);
        format!("{sign}{whole}.{fraction}")
    } else {
        format!("{sign}{digits}e{exponent}")
    })
}
