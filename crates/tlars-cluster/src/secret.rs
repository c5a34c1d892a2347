//! What the processes of one search hold, and a stranger does not.

use std::io;

use sha2::{Digest, Sha256};

/// Whoever overhears a handshake can try out guesses at leisure.
const MIN_BYTES: usize = 16;

#[derive(Clone)]
pub struct Secret(Vec<u8>);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("a secret needs at least {MIN_BYTES} bytes, and this has {0}")]
pub struct SecretError(usize);

impl Secret {
    /// What an editor or a paste puts around it does not count.
    pub fn from_file(content: &[u8]) -> Result<Self, SecretError> {
        let secret = content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(content).trim_ascii();
        match secret.len() {
            length @ ..MIN_BYTES => Err(SecretError(length)),
            _ => Ok(Self(secret.to_vec())),
        }
    }

    /// A new secret, which fits on a line.
    pub fn random() -> io::Result<Self> {
        let mut bytes = [0_u8; 32];
        getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
        let digits = bytes.map(|byte| format!("{byte:02x}"));
        Ok(Self(digits.concat().into_bytes()))
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Noise takes a key of just this length.
    pub(crate) fn key(&self) -> [u8; 32] {
        Sha256::digest(&self.0).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn white_space_around_a_secret_is_no_part_of_it() {
        let read = |content: &str| Secret::from_file(content.as_bytes()).map(|it| it.0);
        assert_eq!(read("0123456789abcdef\r\n"), Ok(b"0123456789abcdef".to_vec()));
        assert_eq!(read("\u{feff} 01234567 9abcdef \n\t\n"), Ok(b"01234567 9abcdef".to_vec()));
        assert_eq!(read("0123456789abcde\n"), Err(SecretError(15)));
        assert_eq!(read("\n"), Err(SecretError(0)));
    }
}
