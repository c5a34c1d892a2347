//! What a search would destroy by writing to a folder that it does not resume from.

use std::path::Path;

use super::reader::{open_manifest, open_states, read_bytes, read_model};
use super::{DRAFT, MANIFEST, Model};
use crate::Refusal;

/// The number of states in the folder's checkpoint, if that is of this search. It fails unless all
/// that the folder holds is of this search, has no state, or has the `worthless` identity.
pub(super) fn earlier_states(
    folder: &Path,
    model: &Model,
    worthless: Option<&[u8]>,
) -> Result<Option<u64>, Refusal> {
    let published = states_in(folder, MANIFEST, model, worthless)?;
    // A whole draft may be a process's only copy of its part. Any other was cut short.
    let drafted = match states_in(folder, DRAFT, model, worthless) {
        Err(Refusal::Damaged(_)) => None,
        drafted => drafted?,
    };
    Ok(published.map(|states| states.max(drafted.unwrap_or(0))))
}

fn states_in(
    folder: &Path,
    name: &str,
    model: &Model,
    worthless: Option<&[u8]>,
) -> Result<Option<u64>, Refusal> {
    let (mut manifest, format, extent) = match open_manifest(folder, name) {
        Err(Refusal::Missing) => return Ok(None),
        opened => opened?,
    };
    let own = read_model(&mut manifest, format, model).and_then(|saved| {
        let compared = model.notes.map_or(Ok(()), |notes| notes.compare(saved.as_deref()));
        compared.map_err(Refusal::Notes)?;
        open_states(folder, extent)
    });
    let Err(refusal) = own else { return Ok(Some(extent.states)) };
    let identity = read_bytes(&mut open_manifest(folder, name)?.0)?;
    if extent.states == 0 || worthless == Some(&identity) { Ok(None) } else { Err(refusal) }
}
