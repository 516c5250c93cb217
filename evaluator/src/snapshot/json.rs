//! Walks JSON as raw slices. Derived readers would be the larger part of the WebAssembly module, and numbers
//! keep every digit this way.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::{ErrorCode, SnapshotError};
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

impl<'de> Deserialize<'de> for Parts<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_struct("", &[], Parts { parts: Vec::new(), name: "" })
    }
}

impl<'de> Visitor<'de> for Parts<'de> {
    type Value = Self;

    fn expecting(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> std::result::Result<Self, A::Error> {
        while let Some(item) = items.next_element::<&RawValue>()? {
            self.parts.push(("", item.get()));
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut fields: A) -> std::result::Result<Self, A::Error> {
        while let Some((name, value)) = fields.next_entry::<&RawValue, &RawValue>()? {
            self.parts.push((name.get().get(1..name.get().len().saturating_sub(1)).unwrap_or_default(), value.get()));
        }
        Ok(self)
    }
}

impl<'a> Parts<'a> {
    #[inline(never)]
    pub fn get(&self, name: &'static str) -> Json<'a> {
        Json { text: self.parts.iter().find(|(key, _)| *key == name).map_or("null", |(_, text)| text), name }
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
        let text = if self.is_null() { "[]" } else { self.text };
        let Parts { parts, .. } = serde_json::from_str(text).map_err(|_| self.malformed())?;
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
        serde_json::from_str(self.text).map_err(|_| self.malformed())
    }

    pub fn optional_string(self) -> Result<Option<String>> {
        self.present().map(Self::string).transpose()
    }

    /// A string that needs no escapes, such as a name of ours.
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

    #[inline(never)]
    pub fn time(self) -> Result<Time> {
        self.integer().map(from_millis)
    }

    #[inline(never)]
    pub fn optional_time(self) -> Result<Option<Time>> {
        self.present().map(Self::time).transpose()
    }
}
