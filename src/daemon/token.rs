//! The bearer token.

use std::{env, fs, path::Path};

use ring::digest::{SHA256, digest};
use subtle::ConstantTimeEq;

use crate::{Error, Result};

const VARIABLE: &str = "EDSTREAM_TOKEN";

/// A secret. It has no `Debug` or `Display`, so that it cannot get into a log.
#[derive(Clone)]
pub(crate) struct Token(String);

impl Token {
    /// The token in `file`, or else in the environment, if there is one.
    pub fn find(file: Option<&Path>) -> Result<Option<Self>> {
        let (bytes, origin) = match (file, env::var_os(VARIABLE)) {
            (Some(file), _) => {
                let bytes =
                    fs::read(file).map_err(|error| Error::from(error).in_file(file.display()));
                (bytes?, file.display().to_string())
            }
            (None, Some(value)) => (value.into_encoded_bytes(), VARIABLE.into()),
            (None, None) => return Ok(None),
        };
        let token = bytes.trim_ascii();
        if token.is_empty() || !token.iter().all(u8::is_ascii_graphic) {
            return Err(Error::input("a token is one word of visible ASCII characters")
                .cure("make one with `openssl rand -hex 32`")
                .in_file(origin));
        }
        Ok(Some(Self(String::from_utf8_lossy(token).into_owned())))
    }

    /// The value of an `authorization` header.
    pub(super) fn header(&self) -> String {
        format!("Bearer {}", self.0)
    }

    /// Compares digests, so that the time shows neither the token's bytes nor its length.
    pub(super) fn is_in(&self, header: &[u8]) -> bool {
        let Some((scheme, given)) = header.split_at_checked("Bearer ".len()) else { return false };
        let (given, ours) =
            (digest(&SHA256, given.trim_ascii()), digest(&SHA256, self.0.as_bytes()));
        scheme.eq_ignore_ascii_case(b"Bearer ") && bool::from(given.as_ref().ct_eq(ours.as_ref()))
    }
}
