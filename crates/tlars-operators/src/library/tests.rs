//! The text of the built-in modules and the tables of natives must agree.

use std::path::Path;

use tlars_model::{Body, Definition, Loader, Request, Spec};
use tlars_value::{Heap, Mark, Value};

use crate::{Context, Evaluator, Implementation, Lambda, Native, Result};

/// An evaluator of which there is none: the tables are only looked at.
enum Nobody {}

#[allow(unsafe_code)]
// SAFETY: it runs no code and keeps no value.
unsafe impl Evaluator for Nobody {
    type Lambda = Self;

    fn run_closure(context: &mut Context<Self>, _: &[Value], _: Value) -> Result<Value> {
        match context.evaluator {}
    }

    fn now(&self) -> u64 {
        match *self {}
    }

    fn holds_scratch(&self, _: &Heap, _: Mark, _: u64) -> bool {
        match *self {}
    }
}

impl Lambda<Self> for Nobody {
    fn call(&self, _: &mut Context<Self>, _: &[Value]) -> Result<Value> {
        match *self {}
    }
}

/// Declared so that specifications load, and refused by name when evaluated.
const UNSUPPORTED: &[&str] = &["Gen", "Infinity", "Integrate", "TLCEvalDefinition"];

#[test]
fn every_native_has_an_implementation_that_takes_its_parameters() {
    let spec = all_modules();
    let natives =
        spec.definitions.iter().filter(|definition| matches!(definition.body, Body::Native));
    let mut missing = Vec::new();
    for Definition { name, module, parameters, .. } in natives {
        let Some(native) = Native::<Nobody>::find(&spec[*module].name, name) else {
            missing.push(&**name);
            continue;
        };
        let count = match native.implementation {
            Implementation::Unary(_) => 1,
            Implementation::Binary(_) => 2,
            Implementation::General(_) => continue,
        };
        let arities: Vec<_> = parameters.iter().map(|&parameter| spec[parameter].arity).collect();
        assert_eq!(arities, vec![0; count], "{name}");
    }
    missing.sort_unstable();
    assert_eq!(missing, UNSUPPORTED, "a NATIVE operator is missing from its `natives`");
}

fn all_modules() -> Spec {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tlars-model/modules");
    let mut text = String::from("---- MODULE All ----\nCONSTANT now\n");
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if let Some(name) = path.file_name().unwrap().to_str().unwrap().strip_suffix(".tla") {
            text += &format!("Of{name} == INSTANCE {name}\n");
        }
    }
    text += "====";
    let files = move |path: &Path| match path.ends_with("All.tla") {
        true => Ok(text.clone().into_bytes()),
        false => Err(std::io::ErrorKind::NotFound.into()),
    };
    let request = Request { spec: "All.tla".into(), ..Request::default() };
    Loader::new(files, Vec::new()).load_partial_model(Some(&request)).unwrap().spec
}
