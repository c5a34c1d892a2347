use insta::assert_snapshot;
use tlars_model::{
    Behavior, Body, Expr, ExprKind, FailureKind, Model, Operator, Overrides, Replacement,
};

use crate::support::*;

const CLOCK: &str = r"EXTENDS Naturals
CONSTANTS Hours, MaxDay
VARIABLE hour
Init == hour \in Hours
Tick(by) == hour' = hour + by
Next == Tick(1)
Spec == Init /\ [][Next]_hour
Valid == hour \in Hours";

fn replacements(model: &Model) -> Vec<String> {
    let spec = &model.spec;
    let entry = |(&target, replacement): (&Operator, &Replacement)| match replacement {
        Replacement::Value(value) => format!("{} = {}", spec.name(target), show(spec, value)),
        Replacement::Operator(other) => format!("{} <- {}", spec.name(target), spec.name(*other)),
        Replacement::Points(points) => format!("{} at {} points", spec.name(target), points.len()),
    };
    model.replacements.iter().map(entry).collect()
}

fn behavior(model: &Model) -> String {
    match &model.behavior {
        Behavior::None => String::new(),
        Behavior::InitNext { init, next } => format!("{}, {}", init.name, next.name),
        Behavior::Specification(formula) => formula.name.to_string(),
    }
}

/// Whether evaluating `name` meets a replaced operator, following bodies that are one application.
fn meets_replacement(model: &Model, name: &str) -> bool {
    let mut expr = body(&model.spec, name);
    loop {
        expr = match &expr.kind {
            ExprKind::Instantiated(_, inner) => inner,
            ExprKind::Apply(operator, _) if model.replacements.contains_key(operator) => {
                return true;
            }
            ExprKind::Apply(Operator::Definition(id), _) => match &model.spec[*id].body {
                Body::Expr(body) => body,
                Body::Native => return false,
            },
            _ => return false,
        };
    }
}

#[test]
fn constants_take_values_points_and_replacements() {
    let model = load(
        "CONSTANTS A, B, C, F(_)  D == 1  E == 2",
        r#"CONSTANTS A = {r1, "s"}  B = <<-1, 2..3>>  C <- D  E = 4  F(1) = 2  F(2) = 3"#,
    )
    .model();
    let expected =
        [r#"A = Set(@r1, "s")"#, "B = Tuple(-1, ..(2, 3))", "E = 4", "F at 2 points", "C <- D"];
    assert_eq!(replacements(&model), expected);
}

#[test]
fn the_names_that_the_language_defines_may_replace_and_be_checked() {
    let model = load(
        "CONSTANTS A, B  VARIABLE v  Fail == v' = 0  Test(e) == e  Same == v = v",
        "CONSTANTS A <- TRUE  B <- BOOLEAN  Fail <- FALSE  Test <- TRUE
         INIT Same  NEXT Fail  CONSTRAINT TRUE",
    )
    .model();
    assert_eq!(replacements(&model), ["A = Bool", "B = BOOLEAN", "Fail = Bool", "Test <- Test"]);
    let values = model.replacements.values().filter_map(|it| match it {
        Replacement::Value(Expr { kind: ExprKind::Bool(value), .. }) => Some(*value),
        _ => None,
    });
    assert_eq!(values.collect::<Vec<_>>(), [true, false]);
}

#[test]
fn an_unknown_alias_is_ignored_with_a_warning() {
    let mut loaded = load(CLOCK, "CONSTANTS Hours = {} MaxDay = 1 SPECIFICATION Spec ALIAS Face");
    assert!(
        loaded.report().starts_with(
            "Warning(IgnoredEntry): the module `M` has no constant or definition `Face`"
        )
    );
    assert!(loaded.model().alias.is_none());
}

#[test]
fn a_replacement_reaches_an_instances_definition_only_if_it_names_the_module_or_the_instance() {
    let root =
        module("M", "EXTENDS Base  I == INSTANCE Base  Small == 1  Own == Size  Theirs == I!Size");
    for base in ["Size == 9", "CONSTANT C  Size == C"] {
        for (entry, expected) in [
            ("Size <- Small", [true, false]),
            ("Size <-[Base] Small", [true, true]),
            ("I!Size <- Small", [false, true]),
        ] {
            let text = root.clone() + &module("Base", base);
            let model =
                resolve_files(&[("M.tla", &text), ("M.cfg", &format!("CONSTANT {entry}"))]).model();
            assert_eq!(
                ["Own", "Theirs"].map(|it| meets_replacement(&model, it)),
                expected,
                "{entry}"
            );
        }
    }
}

#[test]
fn a_replacement_may_close_a_recursion_that_can_end() {
    let text = "EXTENDS Naturals  CONSTANT Down(_)  Step(n) == n = 0 \\/ Down(n - 1)";
    assert_eq!(replacements(&load(text, "CONSTANT Down <- Step").model()), ["Down <- Step"]);
}

#[test]
fn symmetry_may_be_written_in_the_configuration_without_extending_tlc() {
    let model =
        load("CONSTANT S", r"CONSTANT S = {a} SYMMETRY Permutations(S) \cup Permutations({b})")
            .model();
    let symmetry = show(&model.spec, &model.symmetry.as_ref().unwrap().expr);
    assert_eq!(symmetry, r"\cup(Permutations(S), Permutations(Set(@b)))");
}

#[test]
fn without_a_file_the_configuration_is_embedded_or_conventional() {
    let parts = "VARIABLE v  Init == v = 0  Next == v' = v";
    let whole = module("M", &format!(r"{parts}  Spec == Init /\ [][Next]_v"));
    let embedded = format!("{whole}---- CONFIG M ----\nINIT Init NEXT Next\n====\n");
    for (text, expected) in
        [(module("M", parts), "Init, Next"), (whole, "Spec"), (embedded, "Init, Next")]
    {
        assert_eq!(
            behavior(&load_files(&[("M.tla", &text)], Overrides::default()).model()),
            expected
        );
    }
}

#[test]
fn the_starter_configuration_loads() {
    let loaded = load_files(&[("M.tla", &module("M", CLOCK))], Overrides::default());
    let starter = loaded.result.unwrap_err().starter_config.unwrap();
    assert_eq!(behavior(&load(CLOCK, &starter).model()), "Spec");
    assert_snapshot!(starter);
}

#[test]
fn the_starter_gives_a_number_to_a_constant_that_is_used_in_arithmetic() {
    let body = "EXTENDS Naturals\nCONSTANTS Term, Node\nEnd(now) == [n \\in Node |-> now + Term]";
    let loaded = load_files(&[("M.tla", &module("M", body))], Overrides::default());
    let starter = loaded.result.unwrap_err().starter_config.unwrap();
    assert!(starter.contains("Term = 3\nCONSTANT Node = {node1, node2}"), "{starter}");
}

#[test]
fn the_command_line_prevails_over_the_file() {
    let overrides = Overrides {
        constants: vec!["Hours={1, 2}".into()],
        invariants: vec!["Cardinality({hour}) = 1".into()],
        init: Some("Valid".into()),
        ..Overrides::default()
    };
    let config = "CONSTANTS Hours = {} MaxDay = 1 SPECIFICATION Spec INVARIANT Valid";
    let mut loaded = load_files(&[("M.tla", &module("M", CLOCK)), ("M.cfg", config)], overrides);
    assert!(loaded.report().starts_with("Warning(IgnoredSpecification): `Spec` is set aside"));
    let model = loaded.model();
    assert_eq!(replacements(&model), ["MaxDay = 1", "Hours = Set(1, 2)"]);
    assert_eq!(behavior(&model), "Valid, Next");
    assert_eq!(show(&model.spec, &model.invariants[1].expr), "=(Cardinality(Set(hour)), 1)");
}

#[test]
fn a_typed_constant_must_exist_and_stand_alone() {
    for (text, kind) in
        [("Nope=1", FailureKind::ConfigMismatch), ("C=1 INVARIANT C", FailureKind::ConfigSyntax)]
    {
        let overrides = Overrides { constants: vec![text.into()], ..Overrides::default() };
        let loaded = load_files(&[("M.tla", &module("M", "C == 1"))], overrides);
        assert_eq!(loaded.result.unwrap_err().kind, kind);
    }
}

#[test]
fn expressions_resolve_one_after_another_even_after_an_error() {
    let Loaded { mut loader, result } = resolve("CONSTANT Open  Len(a, b) == a");
    let mut model = result.unwrap();
    assert_eq!(
        loader.expression(&mut model, "Nope").unwrap_err().to_string(),
        "`Nope` is not defined"
    );
    let expr = loader.expression(&mut model, r"\E Head \in Open : Len(-1, Tail(Head))").unwrap();
    assert_eq!(show(&model.spec, &expr), "Exists(Open, Len(-.(1), Tail(Head)))");
}

#[test]
fn expressions_need_no_specification() {
    let mut loader = loader(&[]);
    let mut model = loader.load_partial_model(None).unwrap();
    let expr = loader.expression(&mut model, r#""k" :> 1 + 2"#).unwrap();
    assert_eq!(show(&model.spec, &expr), r#":>("k", +(1, 2))"#);
}

#[test]
fn configurations_that_do_not_fit_are_explained() {
    let given = "CONSTANTS Hours = {} MaxDay = 1";
    let configs = [
        "CONSTANTS Hour = {} MaxDay <- Valid hour = 1 Tick <- Init SPECIFICATION Spec".to_owned(),
        given.to_owned(),
        format!("{given} SPECIFICATION Spec INIT Init"),
        format!("{given} INIT Init"),
        format!("{given} INIT Next NEXT Spec CONSTRAINT Next VIEW Tick PROPERTY valid"),
        format!("{given} SPECIFICATION Spec INVARIANTS Spec Next"),
        format!("{given} Init <- Spec SPECIFICATION Spec"),
        format!("{given} Init <- Valid Valid <- Init Nat <-[Natural] Hours SPECIFICATION Spec"),
        format!("{given} SPECIFICATION Spec _PERIODIC Valid"),
    ];
    let report = |config: String| format!("{config}\n\n{}", load(CLOCK, &config).report());
    assert_snapshot!(configs.map(report).join("\n----\n"));
}

#[test]
fn a_syntax_error_in_the_configuration_is_told_from_a_mismatch() {
    assert_eq!(load("", "CONSTANT C = {").result.unwrap_err().kind, FailureKind::ConfigSyntax);
}
