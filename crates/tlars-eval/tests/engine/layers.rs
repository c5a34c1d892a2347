//! The crate's modules know only those before them.

use std::fs;
use std::path::PathBuf;

const LAYERS: [&str; 5] = ["runtime", "ir", "compile", "lower", "system"];

#[test]
fn no_layer_names_a_later_one() {
    let source = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("src");
    for (index, layer) in LAYERS.iter().enumerate() {
        let mut pending = vec![source.join(layer), source.join(layer).with_extension("rs")];
        while let Some(path) = pending.pop() {
            if let Ok(entries) = fs::read_dir(&path) {
                pending.extend(entries.map(|entry| entry.unwrap().path()));
                continue;
            }
            for rest in fs::read_to_string(&path).unwrap().split("crate::").skip(1) {
                let is_known = LAYERS[..=index].iter().any(|known| rest.starts_with(known));
                assert!(is_known, "{}: crate::{}", path.display(), rest.lines().next().unwrap());
            }
        }
    }
}
