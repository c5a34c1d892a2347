//! Compares the files that the processes have read, each on its own host.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use sha2::{Digest, Sha256};
use tlars_check::{Peers, ProcessFailure};
use tlars_eval::Program;

use super::results::decode;

/// By the name that the specification gives a file, since paths may differ from host to host. A
/// missing one has no digest.
type Digests = BTreeMap<String, Option<[u8; 32]>>;

pub(super) fn digests(program: &Program) -> Digests {
    let mut files = Digests::new();
    program.settings().first_contents.for_each(|name, _, bytes| {
        files.insert(name.to_owned(), bytes.map(|bytes| Sha256::digest(bytes).into()));
    });
    files
}

/// Has every process read what any has, and fails if they differ. It is chance which process comes
/// to read a file, so each host's copy could have been the one that counted.
pub(in crate::run) fn compare(peers: &dyn Peers, program: &Program) -> Result<(), ProcessFailure> {
    let tell = || {
        let own = serde_json::to_vec(&digests(program)).expect("its keys are strings");
        decode::<Digests>(peers, &peers.exchange(vec![own; peers.count()])?)
    };
    let read_so_far = tell()?;
    let names = read_so_far.iter().flat_map(Digests::keys);
    names.unique().for_each(|name| program.settings().read_ahead(name));

    let (all, mut firsts) = (tell()?, HashMap::new());
    for (rank, files) in all.iter().enumerate() {
        for (name, digest) in files {
            let &mut (first, expected) = firsts.entry(name).or_insert((rank, digest));
            if digest != expected {
                let reason = format!("and {} differ in the file {name}", peers.name(first));
                return Err(ProcessFailure { process: peers.name(rank), reason });
            }
        }
    }
    Ok(())
}
