//! Definitions that differ from their module's algorithm, and whether a model rests on them.

use rustc_hash::FxHashSet;
use tlars_pluscal::{Change, Comparison, Difference, Translation};
use tlars_syntax::{Diagnostic, Doubt, Severity, Span, WarningCode, ast};

use crate::{Binder, Expr, ExprKind, Formula, Level, Model, Operator, Primitive};

pub(crate) struct Mismatch {
    pub(super) warning: Diagnostic,
    differences: Vec<Difference>,
}

/// What a difference does to a model, from harmless to grave.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    None,
    /// The output may be another, but no error is hidden.
    Visible,
    Unsound,
}

impl Mismatch {
    pub(super) fn all(translation: &Translation, module: &ast::Module) -> Vec<Self> {
        let Comparison { differences, is_complete } = translation.compare(module);
        let those = |changes: &[Change]| -> Vec<Difference> {
            differences.iter().filter(|it| changes.contains(&it.change)).cloned().collect()
        };
        let new = |message: &str, help: &str, differences| {
            let warning = Diagnostic::warning(WarningCode::StaleTranslation, message);
            Self { warning: warning.at(translation.algorithm).help(help), differences }
        };
        let calls = translation.faulty_calls.iter().cloned();
        let mut all: Vec<_> = calls
            .map(|warning| Self { warning, differences: those(&[Change::TailCall]) })
            .collect();

        let edits = those(&[Change::Meaning, Change::LessFairness, Change::Printing]);
        if !is_complete || !edits.is_empty() {
            all.push(match translation.present {
                Some(_) => new(
                    "the translation no longer matches the algorithm",
                    "the translation is what is checked; `tlars translate` brings it up to date",
                    edits,
                ),
                None => new(
                    "the algorithm is not checked",
                    "the module defines its own `Next`; delete that and what else a translation \
                     defines, or delete `--algorithm` to make the comment a mere comment",
                    edits,
                ),
            });
        }
        let fairness = those(&[Change::MoreFairness]);
        if !fairness.is_empty() {
            all.push(new(
                "the translation assumes more fairness than the algorithm asks for",
                "if you mean that, write `fair` in the algorithm, or name the translator's option \
                 in a comment, as in `PlusCal options (wf)`; if not, run `tlars translate`",
                fairness,
            ));
        }
        all.extend(Self::of_init(translation, module));
        all
    }

    /// Those that even a new translation has.
    pub(super) fn of_init(
        translation: &Translation,
        module: &ast::Module,
    ) -> impl Iterator<Item = Self> {
        translation.shared_sets.iter().map(move |set| Self {
            warning: set.clone(),
            differences: suspects(module, |name| name.as_str() == "Init"),
        })
    }

    /// `lines` are those between the markers.
    pub(super) fn of_faulty_algorithm(
        error: &Diagnostic,
        lines: Option<Span>,
        module: &ast::Module,
    ) -> Self {
        let message = format!("the algorithm cannot be translated: {error}");
        let warning = Diagnostic { message, ..error.clone() }
            .into_warning(WarningCode::StaleTranslation)
            .help("the TLA+ in the module is what is checked, until `tlars translate` replaces it");
        let is_translation = |name: &ast::Name| {
            name.as_str() == "Next" || lines.is_some_and(|lines| lines.covers(name.span))
        };
        Self { warning, differences: suspects(module, is_translation) }
    }

    /// A doubt if finding no error would prove nothing of the algorithm.
    pub(super) fn judge(self, model: &Model) -> Option<Diagnostic> {
        let in_model = places_used(model, model.formulas());
        let in_properties = places_used(model, &model.properties);
        let checks_liveness = !is_safety(model, &model.properties);
        let effect = |difference: &Difference| {
            let is_in = |places: &[Span]| places.iter().any(|&it| difference.span.covers(it));
            match difference.change {
                _ if !is_in(&in_model) => Effect::None,
                Change::Meaning | Change::TailCall => Effect::Unsound,
                Change::Printing => Effect::Visible,
                Change::MoreFairness | Change::LessFairness if is_in(&in_properties) => {
                    Effect::Unsound
                }
                Change::MoreFairness if checks_liveness => Effect::Unsound,
                Change::LessFairness if checks_liveness => Effect::Visible,
                Change::MoreFairness | Change::LessFairness => Effect::None,
            }
        };
        let effects = self.differences.iter().rev().map(|it| (effect(it), it));
        let (effect, first) = effects.max_by_key(|(effect, _)| *effect)?;
        let severity = match effect {
            Effect::None => return None,
            Effect::Visible => self.warning.severity,
            Effect::Unsound => Severity::Doubt(Doubt::Translation),
        };
        Some(Diagnostic { severity, ..self.warning }.label(first.name.span, "the model uses this"))
    }
}

fn suspects(module: &ast::Module, is_suspect: impl Fn(&ast::Name) -> bool) -> Vec<Difference> {
    let difference = |it: &ast::Definition| Difference {
        name: it.name.clone(),
        span: it.span(),
        change: Change::Meaning,
    };
    module.exported_definitions().filter(|it| is_suspect(&it.name)).map(difference).collect()
}

/// The places of all the expressions that these formulas lead to.
fn places_used<'a>(model: &'a Model, formulas: impl IntoIterator<Item = &'a Formula>) -> Vec<Span> {
    model.exprs_used_by(formulas).map(|expr| expr.span).collect()
}

/// Whether these are plainly properties that fairness cannot make true.
fn is_safety(model: &Model, properties: &[Formula]) -> bool {
    let is_temporal = |expr: &Expr| match expr.operator() {
        Some(Operator::Definition(id)) => model.spec[id].level == Level::Temporal,
        Some(Operator::Primitive(primitive)) => primitive.level() == Level::Temporal,
        _ => false,
    };
    let mut pending: Vec<&Expr> = properties.iter().map(|formula| &formula.expr).collect();
    let mut seen = FxHashSet::default();
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::And(items)
            | ExprKind::Apply(Operator::Primitive(Primitive::Always), items) => {
                pending.extend(items);
            }
            ExprKind::Instantiated(_, body)
            | ExprKind::Bind { binder: Binder::ForAll, body, .. } => {
                pending.push(body);
            }
            ExprKind::Apply(operator @ Operator::Definition(id), arguments)
                if !model.replacements.contains_key(operator)
                    && !arguments.iter().flat_map(Expr::descendants).any(is_temporal) =>
            {
                pending.extend(model.spec[*id].body.expr().filter(|_| seen.insert(*id)));
            }
            _ if expr.descendants().any(is_temporal) => return false,
            _ => {}
        }
    }
    true
}
