//! Signs a payload. `jws` is its mirror image.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use ed25519_dalek::{Signer as _, SigningKey};

pub struct Signer {
    key: SigningKey,
    #[cfg(target_arch = "x86_64")]
    fast: Option<Fast>,
    kid: String,
    header: String,
}

impl Signer {
    pub fn new(seed: &[u8; 32]) -> Self {
        let key = SigningKey::from_bytes(seed);
        let kid: String =
            BASE64.encode(key.verifying_key()).chars().filter(char::is_ascii_alphanumeric).take(12).collect();
        Self {
            key,
            #[cfg(target_arch = "x86_64")]
            fast: Fast::new(seed),
            header: BASE64.encode(format!(r#"{{"alg":"EdDSA","kid":"{kid}"}}"#)),
            kid,
        }
    }

    pub fn kid(&self) -> &str {
        &self.kid
    }

    /// The public key as a JSON Web Key.
    pub fn jwk(&self) -> serde_json::Value {
        let x = BASE64.encode(self.key.verifying_key());
        serde_json::json!({ "kty": "OKP", "crv": "Ed25519", "alg": "EdDSA", "use": "sig", "kid": self.kid, "x": x })
    }

    pub fn sign(&self, payload: &str) -> String {
        #[cfg(target_arch = "x86_64")]
        if let Some(Fast { key, base64 }) = &self.fast {
            return self.seal(payload, base64, |message| key.sign(message));
        }
        self.seal(payload, &BASE64, |message| self.key.sign(message).to_bytes())
    }

    fn seal(&self, payload: &str, base64: &impl Engine, sign: impl Fn(&[u8]) -> [u8; 64]) -> String {
        let mut jws = String::with_capacity(self.header.len() + payload.len() * 4 / 3 + 96);
        jws.extend([&self.header, "."]);
        base64.encode_string(payload, &mut jws);
        let signature = sign(jws.as_bytes());
        jws.push('.');
        base64.encode_string(signature, &mut jws);
        jws
    }
}

/// Gives the same bytes in three fifths of the time, on processors from about 2014 on.
#[cfg(target_arch = "x86_64")]
struct Fast {
    key: graviola::signing::eddsa::Ed25519SigningKey,
    base64: base64::engine::Simd,
}

#[cfg(target_arch = "x86_64")]
impl Fast {
    fn new(seed: &[u8; 32]) -> Option<Self> {
        macro_rules! has {
            ($($feature:tt),+) => { $(is_x86_feature_detected!($feature))&&+ };
        }
        // Graviola panics without these.
        has!("adx", "aes", "avx", "avx2", "bmi1", "bmi2", "pclmulqdq").then_some(())?;
        let key = graviola::signing::eddsa::Ed25519SigningKey::from_bytes(seed).ok()?;
        Some(Self { key, base64: base64::engine::Simd::url_safe(base64::engine::general_purpose::NO_PAD) })
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::Signer;

    #[test]
    fn every_processor_gives_the_same_snapshot() {
        for length in (0..300).chain([4096, 100_001]) {
            let seed = [length as u8; 32];
            let payload: String = ('!'..='ÿ').cycle().take(length).collect();
            assert_eq!(Signer::new(&seed).sign(&payload), Signer { fast: None, ..Signer::new(&seed) }.sign(&payload));
        }
    }
}
