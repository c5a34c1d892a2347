//! Prints the lines that `modules/digests.txt` lacks for some published modules.
//!
//! `cargo run -p tlars-model --example digests -- FILE...`

use std::{fs, io, path::Path};

use tlars_model::{Failure, Loader};
use tlars_syntax::Namesakes;

fn main() -> Result<(), Failure> {
    for file in std::env::args_os().skip(1) {
        let (path, only) = (Path::new(&file), file.clone());
        // A user may copy a module with those beside it, or alone.
        let alone = move |path: &Path| match path == only {
            true => fs::read(path),
            false => Err(io::ErrorKind::NotFound.into()),
        };
        for mut loader in [
            Loader::new(|path: &Path| std::fs::read(path), Vec::new()),
            Loader::new(alone, Vec::new()),
        ] {
            loader.check_modules(path, Namesakes::MustAgree)?;
            loader.missing_digests().iter().for_each(|line| println!("{line}"));
        }
    }
    Ok(())
}
