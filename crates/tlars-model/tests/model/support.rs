use std::{collections::HashMap, fmt::Write, io, path::Path};

use tlars_model::{
    Body, Definition, Expr, ExprKind, Failure, Loader, Model, Operator, Overrides, Request, Spec,
};
use tlars_syntax::{Diagnostic, Sources};

/// A loader of these paths and texts, with `lib` as a library folder.
pub(crate) fn loader(files: &[(&str, &str)]) -> Loader {
    let files: HashMap<_, _> =
        files.iter().map(|&(path, text)| (Path::new(path).to_owned(), text.to_owned())).collect();
    let read = move |path: &Path| {
        files.get(path).map(|text| text.clone().into_bytes()).ok_or(io::ErrorKind::NotFound.into())
    };
    Loader::new(read, vec!["lib".into()])
}

pub(crate) fn module(name: &str, body: &str) -> String {
    format!("---- MODULE {name} ----\n{body}\n====\n")
}

pub(crate) fn request() -> Request {
    Request { spec: "M.tla".into(), ..Request::default() }
}

/// The outcome of loading M.tla.
pub(crate) struct Loaded {
    pub(crate) loader: Loader,
    pub(crate) result: Result<Model, Failure>,
}

pub(crate) fn load_files(files: &[(&str, &str)], overrides: Overrides) -> Loaded {
    let mut loader = loader(files);
    let result = loader.load_model(&Request { overrides, ..request() });
    Loaded { loader, result }
}

pub(crate) fn load(body: &str, config: &str) -> Loaded {
    load_files(&[("M.tla", &module("M", body)), ("M.cfg", config)], Overrides::default())
}

/// Loads a module that may leave constants and variables open.
pub(crate) fn resolve(body: &str) -> Loaded {
    resolve_files(&[("M.tla", &module("M", body))])
}

pub(crate) fn resolve_files(files: &[(&str, &str)]) -> Loaded {
    let mut loader = loader(files);
    let result = loader.load_partial_model(Some(&request()));
    Loaded { loader, result }
}

/// What each of these module bodies gives, under its text.
pub(crate) fn reports(bodies: &[&str]) -> String {
    bodies
        .iter()
        .map(|body| format!("{body}\n\n{}\n", resolve(body).report()))
        .collect::<Vec<_>>()
        .join("----\n")
}

impl Loaded {
    /// The model, which must have loaded without a warning.
    #[track_caller]
    pub(crate) fn model(mut self) -> Model {
        assert_eq!(self.report(), "", "this model must load without a warning");
        self.result.unwrap()
    }

    pub(crate) fn report(&mut self) -> String {
        let mut diagnostics = self.loader.take_warnings();
        let mut text = String::new();
        if let Err(failure) = &self.result {
            writeln!(text, "{:?}", failure.kind).unwrap();
            diagnostics.extend(failure.errors.clone());
        }
        text + &describe(&diagnostics, self.loader.sources())
    }
}

pub(crate) fn describe(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    let mut text = String::new();
    for diagnostic in diagnostics {
        writeln!(text, "{:?}: {diagnostic}", diagnostic.severity).unwrap();
        for label in &diagnostic.labels {
            let span = sources.origin(label.span);
            let (path, line) = (sources.path(span.file), sources.start(span).line);
            let remark = label.text.as_ref().map(|text| format!(" {text}")).unwrap_or_default();
            writeln!(text, "  {path}:{line} «{}»{remark}", sources.text(span)).unwrap();
        }
        for line in diagnostic.help.iter().flat_map(|help| help.lines()) {
            writeln!(text, "  help: {line}").unwrap();
        }
    }
    text
}

#[track_caller]
pub(crate) fn definition<'a>(spec: &'a Spec, name: &str) -> &'a Definition {
    spec.definitions.iter().find(|it| &*it.name == name).expect("such a definition")
}

#[track_caller]
pub(crate) fn body<'a>(spec: &'a Spec, name: &str) -> &'a Expr {
    match &definition(spec, name).body {
        Body::Expr(body) => body,
        Body::Native => panic!("{name} is native"),
    }
}

/// The definition that is the whole body of `name`.
#[track_caller]
pub(crate) fn callee<'a>(spec: &'a Spec, name: &str) -> &'a Definition {
    match body(spec, name).kind {
        ExprKind::Apply(Operator::Definition(id), _) => &spec[id],
        _ => panic!("{name} is no application"),
    }
}

/// `(parameters) body`, in prefix notation.
pub(crate) fn show_definition(spec: &Spec, definition: &Definition) -> String {
    let parameters: Vec<&str> = definition.parameters.iter().map(|&it| &*spec[it].name).collect();
    match &definition.body {
        Body::Expr(body) => format!("({}) {}", parameters.join(", "), show(spec, body)),
        Body::Native => "native".to_owned(),
    }
}

pub(crate) fn show(spec: &Spec, expr: &Expr) -> String {
    let head = match &expr.kind {
        ExprKind::Int(value) => value.to_string(),
        ExprKind::String(symbol) => format!("{:?}", &spec[*symbol]),
        ExprKind::ModelValue(symbol) => format!("@{}", &spec[*symbol]),
        ExprKind::Apply(operator, _) => spec.name(*operator).to_owned(),
        ExprKind::Operator(operator) => format!("&{}", spec.name(*operator)),
        ExprKind::Bind { binder, .. } => format!("{binder:?}"),
        ExprKind::Instantiated(instance, _) => {
            let pairs = spec[*instance].substitutions.iter();
            let pairs =
                pairs.map(|(name, value)| format!("{}<-{}", spec.name(*name), show(spec, value)));
            format!("[{}]", pairs.collect::<Vec<_>>().join(", "))
        }
        other => format!("{other:?}").split(['(', ' ']).next().unwrap().to_owned(),
    };
    let mut children = Vec::new();
    expr.for_each_child(|child| children.push(show(spec, child)));
    if children.is_empty() { head } else { format!("{head}({})", children.join(", ")) }
}
