//! Markdown tables, printed a row at a time.

pub(super) enum Target {
    AtLeast(f64),
    AtMost(f64),
    /// A figure that is shown only to explain another.
    None,
}

/// Starts a table whose first column is text and whose others are numbers.
pub(super) fn header(columns: &[&str]) {
    row(columns);
    println!("|---|{}", "--:|".repeat(columns.len() - 1));
}

pub(super) fn row(cells: &[&str]) {
    println!("| {} |", cells.join(" | "));
}

pub(super) fn title(text: &str) {
    println!("### {text}\n");
}

/// Starts a table of [`figure`]s.
pub(super) fn figures(text: &str) {
    title(text);
    header(&["Figure", "Measured", "Target", "Met"]);
}

pub(super) fn figure(name: &str, value: f64, unit: &str, target: Target) {
    let answer = |met| if met { "yes" } else { "**no**" };
    let (target, met) = match target {
        Target::AtLeast(bound) => (format!("at least {bound} {unit}"), answer(value >= bound)),
        Target::AtMost(bound) => (format!("at most {bound} {unit}"), answer(value <= bound)),
        Target::None => (String::new(), ""),
    };
    row(&[name, &format!("{} {unit}", number(value)), &target, met]);
}

/// About three significant digits, which is more than a timing can be trusted for.
pub(super) fn number(value: f64) -> String {
    let decimals = [100.0, 10.0, 1.0].iter().filter(|&&bound| value < bound).count();
    format!("{value:.decimals$}")
}
