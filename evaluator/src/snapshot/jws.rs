//! The signature around a snapshot.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use ed25519_dalek::{Signature, VerifyingKey};

use super::json::Json;
use super::{ErrorCode, MAX_BYTES, SnapshotError};

/// The header is the only part that is read before the signature is checked.
const MAX_HEADER_BYTES: usize = 1024;

/// The public keys that snapshots are verified against.
#[derive(Clone, Debug)]
pub struct Keys(Vec<(String, [u8; 32])>);

impl Keys {
    /// Reads a JSON Web Key Set, such as the server's `/.well-known/jwks.json`. Keys of other kinds are skipped.
    pub fn from_jwks(json: &str) -> Result<Self, SnapshotError> {
        let key = |key: Json| {
            let key = key.parts().ok().filter(|key| key.get("crv").word() == Some("Ed25519"))?;
            Some((key.get("kid").string().ok()?, decode(key.get("x").word()?)?.as_slice().try_into().ok()?))
        };
        let listed = Json::new(json, "keys").parts().and_then(|set| set.get("keys").parts());
        let keys: Vec<_> = listed.iter().flat_map(|listed| listed.iter()).filter_map(key).collect();
        if keys.is_empty() {
            let message = "the keys must be a JSON Web Key Set with an Ed25519 key that has a kid";
            return Err(SnapshotError::new(ErrorCode::InvalidKeys, &[message]));
        }
        Ok(Self(keys))
    }
}

#[inline(never)]
fn decode(text: &str) -> Option<Vec<u8>> {
    BASE64.decode(text).ok()
}

/// `rsplit_once('.')`, without the searcher that it would add to the WebAssembly module.
fn last_part(text: &str) -> Option<(&str, &str)> {
    let dot = text.bytes().rposition(|byte| byte == b'.')?;
    Some((text.get(..dot)?, text.get(dot + 1..)?))
}

/// The payload of `jws`, once its signature holds.
pub(super) fn open(jws: &str, keys: &Keys) -> Result<String, SnapshotError> {
    let refuse = |code, message: &str| SnapshotError::new(code, &[message]);
    let malformed = || refuse(ErrorCode::MalformedSnapshot, "the snapshot is not a whole compact JWS");
    let text = |part: &str| String::from_utf8(decode(part)?).ok();
    if jws.len() > MAX_BYTES {
        return Err(refuse(ErrorCode::SnapshotTooLarge, "the snapshot is larger than 16 MiB"));
    }
    let (signed, signature) = last_part(jws.trim_ascii()).ok_or_else(malformed)?;
    let (header, payload) = last_part(signed).filter(|(it, _)| it.len() <= MAX_HEADER_BYTES).ok_or_else(malformed)?;
    let header = text(header).ok_or_else(malformed)?;
    let header = Json::new(&header, "header").parts()?;
    if header.get("alg").word() != Some("EdDSA") || !header.get("crit").is_null() {
        return Err(refuse(ErrorCode::UnsupportedAlgorithm, "the snapshot must be signed with plain EdDSA"));
    }
    let kid = header.get("kid").string()?;
    let Some((_, key)) = keys.0.iter().find(|(id, _)| *id == kid) else {
        return Err(SnapshotError::new(ErrorCode::UnknownKey, &["no key has the snapshot's kid \"", &kid, "\""]));
    };
    let signature = decode(signature).and_then(|bytes| bytes.as_slice().try_into().ok()).ok_or_else(malformed)?;
    VerifyingKey::from_bytes(key)
        .and_then(|key| key.verify_strict(signed.as_bytes(), &Signature::from_bytes(&signature)))
        .map_err(|_| refuse(ErrorCode::InvalidSignature, "the snapshot's signature is wrong"))?;
    text(payload).ok_or_else(malformed)
}
