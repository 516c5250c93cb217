//! Walks JSON as raw slices. Derived readers would be the larger part of the WebAssembly module, and numbers
//! keep every digit this way.

use super::{ErrorCode, SnapshotError, scan};
use crate::calendar::{Time, from_millis};
use crate::{Amount, Named};

pub type Result<T> = std::result::Result<T, SnapshotError>;

/// A value and the name that errors call it by. A missing value is `null`.
#[derive(Clone, Copy)]
pub struct Json<'a> {
    pub text: &'a str,
    name: &'static str,
}

/// An object's fields, or an array's items with empty names.
pub struct Parts<'a> {
    parts: Vec<(&'a str, &'a str)>,
    name: &'static str,
}

impl<'a> Parts<'a> {
    #[inline(never)]
    pub fn get(&self, name: &'static str) -> Json<'a> {
        Json { text: self.written(name).unwrap_or("null"), name }
    }

    /// A field's text, for where `null` and missing differ.
    pub fn written(&self, name: &str) -> Option<&'a str> {
        self.parts.iter().find(|(key, _)| *key == name).map(|(_, text)| *text)
    }

    #[inline(never)]
    pub fn at(&self, index: usize) -> Json<'a> {
        Json { text: self.parts.get(index).map_or("null", |(_, text)| text), name: self.name }
    }

    pub fn iter(&self) -> impl Iterator<Item = Json<'a>> {
        (0..self.parts.len()).map(|index| self.at(index))
    }
}

impl<'a> Json<'a> {
    pub fn new(text: &'a str, name: &'static str) -> Self {
        Self { text, name }
    }

    #[inline(never)]
    pub fn malformed(self) -> SnapshotError {
        SnapshotError::new(ErrorCode::MalformedSnapshot, &["the snapshot's ", self.name, " is missing or unreadable"])
    }

    pub fn is_null(self) -> bool {
        self.text == "null"
    }

    pub fn present(self) -> Option<Self> {
        (!self.is_null()).then_some(self)
    }

    /// `null` has no parts.
    #[inline(never)]
    pub fn parts(self) -> Result<Parts<'a>> {
        let parts = if self.is_null() { Vec::new() } else { scan::split(self.text).ok_or_else(|| self.malformed())? };
        Ok(Parts { parts, name: self.name })
    }

    pub fn list<T>(self, read: impl Fn(Self) -> Result<T>) -> Result<Vec<T>> {
        let parts = self.parts()?;
        let mut list = Vec::with_capacity(parts.parts.len());
        for item in parts.iter() {
            list.push(read(item)?);
        }
        Ok(list)
    }

    #[inline(never)]
    pub fn string(self) -> Result<String> {
        self.word().and_then(scan::unescape).ok_or_else(|| self.malformed())
    }

    pub fn optional_string(self) -> Result<Option<String>> {
        self.present().map(Self::string).transpose()
    }

    /// A string as it is written, which will do for a name of ours.
    pub fn word(self) -> Option<&'a str> {
        self.text.strip_prefix('"')?.strip_suffix('"')
    }

    pub fn named<T: Named>(self) -> Result<T> {
        self.word().and_then(T::from_name).ok_or_else(|| self.malformed())
    }

    pub fn flag(self) -> bool {
        self.text == "true"
    }

    #[inline(never)]
    pub fn integer(self) -> Result<i64> {
        self.text.parse().map_err(|_| self.malformed())
    }

    #[inline(never)]
    pub fn count_or(self, default: u32) -> Result<u32> {
        if self.is_null() { Ok(default) } else { self.integer()?.try_into().map_err(|_| self.malformed()) }
    }

    pub fn revision(self) -> Result<u64> {
        self.integer()?.try_into().map_err(|_| self.malformed())
    }

    /// `null` is zero.
    #[inline(never)]
    pub fn amount(self) -> Result<Amount> {
        if self.is_null() { Ok(Amount::ZERO) } else { self.text.parse().map_err(|_| self.malformed()) }
    }

    /// No earlier than 1970, which bounds the renewals between a period and the present.
    #[inline(never)]
    pub fn time(self) -> Result<Time> {
        self.integer().map(|millis| from_millis(millis.max(0)))
    }

    #[inline(never)]
    pub fn optional_time(self) -> Result<Option<Time>> {
        self.present().map(Self::time).transpose()
    }
}
