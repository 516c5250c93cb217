//! Finds where JSON values start and end (RFC 8259). serde_json, with the float and error formatting that it
//! brings, would be a sixth of the WebAssembly module. The tests below hold the two to the same grammar.

/// The fields of an object, or the items of an array with empty names. Both are slices of `text`, as written.
pub fn split(text: &str) -> Option<Vec<(&str, &str)>> {
    let mut scanner = Scanner { text, at: 0 };
    let close = scanner.opening()?;
    let mut parts = Vec::new();
    while !scanner.token(close) {
        (parts.is_empty() || scanner.token(b',')).then_some(())?;
        parts.push((scanner.name(close)?, scanner.value()?));
    }
    scanner.skip_space();
    (scanner.at == text.len()).then_some(parts)
}

/// The text of a string that `split` has passed, given without its quotes. `None` for half a surrogate pair.
pub fn unescape(written: &str) -> Option<String> {
    fn code_unit(chars: &mut std::str::Chars) -> Option<u32> {
        (0..4).try_fold(0, |sum, _| Some(sum << 4 | chars.next()?.to_digit(16)?))
    }
    let mut text = String::with_capacity(written.len());
    let mut chars = written.chars();
    while let Some(plain) = chars.next() {
        if plain != '\\' {
            text.push(plain);
            continue;
        }
        text.push(match chars.next()? {
            'b' => '\x08',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'u' => char::from_u32(match code_unit(&mut chars)? {
                high @ 0xd800..0xdc00 if (chars.next()?, chars.next()?) == ('\\', 'u') => {
                    let low = code_unit(&mut chars).filter(|low| (0xdc00..0xe000).contains(low))?;
                    0x10000 + ((high & 0x3ff) << 10 | low & 0x3ff)
                }
                unit => unit,
            })?,
            itself => itself,
        });
    }
    Some(text)
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    /// Zero at the end, which JSON allows nowhere.
    #[inline(always)]
    fn peek(&self) -> u8 {
        match self.text.as_bytes().get(self.at) {
            Some(byte) => *byte,
            None => 0,
        }
    }

    #[inline(always)]
    fn take(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.at += usize::from(found);
        found
    }

    fn skip_space(&mut self) {
        while matches!(self.peek(), b' ' | b'\t' | b'\n' | b'\r') {
            self.at += 1;
        }
    }

    fn token(&mut self, byte: u8) -> bool {
        self.skip_space();
        self.take(byte)
    }

    /// Passes an opening bracket, and gives the one that will close it.
    fn opening(&mut self) -> Option<u8> {
        if self.token(b'[') { Some(b']') } else { self.take(b'{').then_some(b'}') }
    }

    /// Passes what comes before a value: in an object its name, and in an array nothing.
    fn name(&mut self, close: u8) -> Option<&'a str> {
        if close == b']' {
            return Some("");
        }
        self.token(b'"').then_some(())?;
        let start = self.at;
        self.rest_of_string()?;
        let name = self.text.get(start..self.at - 1);
        name.filter(|_| self.token(b':'))
    }

    /// A loop with a stack of its own, so that no nesting can overflow the real one.
    fn value(&mut self) -> Option<&'a str> {
        self.skip_space();
        let start = self.at;
        let mut open = Vec::new();
        loop {
            match self.opening() {
                Some(close) if !self.token(close) => {
                    open.push(close);
                    self.name(close)?;
                    continue;
                }
                Some(_) => {}
                None => self.scalar()?,
            }
            loop {
                let Some(&close) = open.last() else { return self.text.get(start..self.at) };
                if self.token(b',') {
                    self.name(close)?;
                    break;
                }
                self.take(close).then(|| open.pop())?;
            }
        }
    }

    fn scalar(&mut self) -> Option<()> {
        let word = match self.peek() {
            b't' => "true",
            b'f' => "false",
            b'n' => "null",
            _ => return if self.take(b'"') { self.rest_of_string() } else { self.number() },
        };
        word.bytes().all(|byte| self.take(byte)).then_some(())
    }

    fn rest_of_string(&mut self) -> Option<()> {
        let mut hex_digits_due = 0;
        loop {
            let byte = self.peek();
            self.at += 1;
            match byte {
                _ if hex_digits_due > 0 => hex_digits_due = byte.is_ascii_hexdigit().then_some(hex_digits_due - 1)?,
                b'"' => return Some(()),
                b'\\' if self.take(b'u') => hex_digits_due = 4,
                b'\\' => b"\"\\/bfnrt".iter().find(|escape| self.take(**escape)).map(drop)?,
                ..b' ' => return None,
                _ => {}
            }
        }
    }

    fn number(&mut self) -> Option<()> {
        self.take(b'-');
        if !self.take(b'0') {
            self.digits()?;
        }
        if self.take(b'.') {
            self.digits()?;
        }
        if self.take(b'e') || self.take(b'E') {
            _ = self.take(b'+') || self.take(b'-');
            self.digits()?;
        }
        Some(())
    }

    fn digits(&mut self) -> Option<()> {
        let start = self.at;
        while self.peek().is_ascii_digit() {
            self.at += 1;
        }
        (self.at > start).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use serde_json::value::RawValue;

    use super::{split, unescape};

    const PIECES: &[&str] = &[
        "[",
        "]",
        "{",
        "}",
        "[]",
        "{}",
        ",",
        ":",
        " ",
        "\n",
        "\"",
        "\"a\"",
        "\"a\":",
        "{\"é\":1",
        "[0",
        "0",
        "12",
        "-",
        "+",
        ".",
        ".5",
        "e",
        "E3",
        "true",
        "false",
        "null",
        "nul",
        "\\",
        "\"\\n\"",
        "\"\\u00e9\"",
        "\"\\u0g00\"",
        "\"\\x\"",
        "\"\t\"",
        "\0",
    ];
    const ESCAPES: &[&str] =
        &["a", "é", "😀", "\\\"", "\\\\", "\\/", "\\b", "\\f", "\\n", "\\r", "\\t", "\\u0041", "\\ud83d", "\\uDE00"];

    fn joined(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
        prop::collection::vec(prop::sample::select(pieces), 0..6).prop_map(|pieces| pieces.concat())
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn splits_what_serde_json_reads(inner in joined(PIECES)) {
            for text in [format!("[{inner}]"), format!("[[{inner}],1]"), format!("[{{\"k\":{inner}}}] ")] {
                let theirs = serde_json::from_str::<Vec<&RawValue>>(&text).ok();
                let theirs = theirs.map(|items| items.iter().map(|item| ("", item.get())).collect());
                prop_assert_eq!(split(&text), theirs, "{}", text);
            }
        }

        #[test]
        fn unescapes_as_serde_json_does(written in joined(ESCAPES)) {
            prop_assert_eq!(unescape(&written), serde_json::from_str(&format!("\"{written}\"")).ok());
        }
    }

    #[test]
    fn any_depth_is_passed() {
        let deep = "[".repeat(200_000) + &"]".repeat(200_000);
        assert_eq!(split(&format!("{{\"deep\":{deep},\"b\":1}}")), Some(vec![("deep", deep.as_str()), ("b", "1")]));
    }
}
