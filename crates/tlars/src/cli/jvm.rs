//! What the options of a Java virtual machine mean for the tools that tlars stands in for.

use std::collections::BTreeMap;
use std::env;
use std::path::PathBuf;
use std::time::Duration;

use tlars_check::Order;
use tlars_run::run::jars_in;
use tlars_world::{Native, folder_of};

const LIBRARY: &str = "TLA-Library";
const STOP_AFTER: &str = "tlc2.TLC.stopAfter";
const QUEUE: &str = "tlc2.tool.queue.IStateQueue";
const PROBABILISTIC: &str = "tlc2.tool.impl.Tool.probabilistic";
/// Its value lists the classes that replace operators, and the usual one has the property's name.
const OVERRIDES: &str = "tlc2.overrides.TLCOverrides";

/// Options that tune a virtual machine, each with or without `:` and more after it.
const TUNING: &[&str] = &[
    "-ea",
    "-da",
    "-esa",
    "-dsa",
    "-enableassertions",
    "-disableassertions",
    "-server",
    "-client",
    "-verbose",
    "-showversion",
    "--enable-preview",
];

#[derive(Default)]
pub(super) struct Jvm {
    pub(super) properties: BTreeMap<String, String>,
    pub(super) class_path: String,
}

impl Jvm {
    /// Takes an option of one word, and says whether it was one.
    pub(super) fn take(&mut self, word: &str) -> bool {
        let Some(property) = word.strip_prefix("-D").filter(|it| !it.is_empty()) else {
            let name = word.split_once(':').map_or(word, |(name, _)| name);
            return word.starts_with("-X") || TUNING.contains(&name);
        };
        let (name, value) = property.split_once('=').unwrap_or((property, ""));
        self.properties.insert(name.to_owned(), value.to_owned());
        true
    }

    /// The folders to search for modules. Those of the usual jars are built in.
    pub(super) fn libraries(&self) -> Vec<PathBuf> {
        let lists = self.property(LIBRARY).into_iter().chain([self.class_path.as_str()]);
        lists.flat_map(env::split_paths).filter(|path| path.is_dir()).collect()
    }

    pub(super) fn jars(&self) -> Vec<PathBuf> {
        let jars = |path: PathBuf| match path.ends_with("*") {
            true => jars_in(&Native, folder_of(&path)),
            false => Vec::from_iter(path.is_file().then_some(path)),
        };
        env::split_paths(&self.class_path).flat_map(jars).collect()
    }

    pub(super) fn time_limit(&self) -> Result<Option<Duration>, String> {
        let Some(value) = self.property(STOP_AFTER) else { return Ok(None) };
        let seconds: i32 =
            value.parse().map_err(|_| refusal(STOP_AFTER, value, "expected whole seconds"))?;
        // As in TLC, a number below zero means no limit.
        Ok(seconds.try_into().ok().map(Duration::from_secs))
    }

    pub(super) fn order(&self) -> Result<Option<Order>, String> {
        let Some(class) = self.property(QUEUE) else { return Ok(None) };
        match class.trim_start_matches("tlc2.tool.queue.") {
            "StateDeque" => Ok(Some(Order::DepthFirst)),
            "MemStateQueue" | "DiskStateQueue" | "DiskByteArrayQueue" => {
                Ok(Some(Order::BreadthFirst))
            }
            _ => Err(refusal(QUEUE, class, "tlars does not know the order of that queue")),
        }
    }

    /// Fails for a property with which TLC would check something else than tlars does.
    pub(super) fn refuse_unsupported(&self, is_simulation: bool) -> Result<(), String> {
        if let Some(classes) = self.property(OVERRIDES).filter(|&it| it != OVERRIDES) {
            return Err(refusal(OVERRIDES, classes, "tlars cannot run operators written in Java"));
        }
        if self.is_probabilistic() && !is_simulation {
            return Err(refusal(PROBABILISTIC, "true", "a search takes every step; add -simulate"));
        }
        Ok(())
    }

    /// That is all that TLC's `-generate` adds to `-simulate`.
    pub(super) fn set_probabilistic(&mut self) {
        self.properties.insert(PROBABILISTIC.to_owned(), "true".to_owned());
    }

    pub(super) fn is_probabilistic(&self) -> bool {
        self.property(PROBABILISTIC).is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    fn property(&self, name: &str) -> Option<&str> {
        self.properties.get(name).map(String::as_str)
    }
}

fn refusal(name: &str, value: &str, reason: &str) -> String {
    format!("The property {name} cannot be `{value}`: {reason}.")
}
