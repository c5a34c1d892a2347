use std::fs;

use tlars_model::{Model, ModuleOrigin};

use crate::support::*;

#[test]
fn every_module_in_the_folder_is_registered_and_loads_cleanly() {
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/modules")).unwrap() {
        let file = entry.unwrap().file_name();
        let Some(name) = file.to_str().unwrap().strip_suffix(".tla") else { continue };
        let Model { spec, .. } = resolve(&format!("EXTENDS {name}")).model();
        assert!(
            spec.modules.iter().any(|it| &*it.name == name && it.origin == ModuleOrigin::BuiltIn)
        );
    }
}

#[test]
fn tlc_and_sequences_keep_arithmetic_to_themselves() {
    let failure = resolve("EXTENDS TLC, Sequences, FiniteSets  A == 1 + 1").result.unwrap_err();
    assert_eq!(failure.to_string(), "`+` is not defined");
}

#[test]
fn native_is_an_ordinary_name_in_a_users_module() {
    let Model { spec, .. } = resolve("NATIVE == 1  A == NATIVE").model();
    assert_eq!(show(&spec, body(&spec, "A")), "NATIVE");
}

#[test]
fn a_users_namesake_does_not_reach_into_built_in_modules() {
    let Model { spec, .. } = resolve_files(&[
        ("M.tla", &module("M", "EXTENDS NaturalsInduction, TLAPS  A == Zenon  B == Isa")),
        ("TLAPS.tla", &module("TLAPS", "Zenon == 5")),
    ])
    .model();
    assert_eq!(show_definition(&spec, callee(&spec, "A")), "() 5");
    assert_eq!(spec[callee(&spec, "B").module].origin, ModuleOrigin::BuiltIn);
}

#[test]
fn a_definition_may_hide_one_of_a_library_with_a_warning() {
    let mut loaded = resolve("EXTENDS TLAPS  Auto == 5  A == Auto");
    assert!(
        loaded.report().starts_with(
            "Warning(HiddenDefinition): your `Auto` hides the one in the module TLAPS"
        )
    );
    let spec = loaded.model().spec;
    assert_eq!(show_definition(&spec, callee(&spec, "A")), "() 5");
}
