//! Compares the files and environment variables that the processes have read, each on its own host.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use tlars_check::{Group, ProcessFailure};
use tlars_eval::Program;
use tlars_operators::Input;

use super::results::decode;

type Digests = Vec<(Input, Option<String>)>;

/// Of the files, by the names that the specification gives them. A missing one has none.
pub(super) fn digests(program: &Program) -> BTreeMap<String, Option<Vec<u8>>> {
    let of_file = |(input, digest): (_, Option<String>)| match input {
        Input::File(name) => Some((name, digest.map(String::into_bytes))),
        _ => None,
    };
    program.host().inputs.digests().into_iter().filter_map(of_file).collect()
}

/// Has every process read what any has, and fails if they differ. It is chance which process comes
/// to read an input, so each host's copy could have been the one that counted.
pub(in crate::run) fn compare(group: &mut Group, program: &Program) -> Result<(), ProcessFailure> {
    let mut tell = || {
        let mut own: Digests = program.host().inputs.digests().into_iter().collect();
        // No two processes have the same list.
        own.retain(|(input, _)| *input != Input::VariableNames);
        let own = serde_json::to_vec(&own).expect("it has no map");
        let all = group.exchange(vec![own; group.place().processes])?;
        decode::<Digests>(group, &all)
    };
    let read_so_far = tell()?;
    let inputs = read_so_far.iter().flatten().map(|(input, _)| input);
    inputs.unique().for_each(|input| program.host().read_ahead(input));

    let (all, mut firsts) = (tell()?, HashMap::new());
    for (rank, digests) in all.iter().enumerate() {
        for (input, digest) in digests {
            let &mut (first, expected) = firsts.entry(input).or_insert((rank, digest));
            if digest != expected {
                let reason = format!("and {} differ in {input}", group.name(first));
                return Err(ProcessFailure { process: group.name(rank), reason });
            }
        }
    }
    Ok(())
}
