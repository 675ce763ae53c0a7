//! The version of a stored file. A file of a later format is refused by name, whether or not its
//! fields happen to parse.

use std::fmt;
use std::sync::Arc;

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, Visitor};

use super::ron_text;
use crate::base::error::{Error, Result, Source};

/// A kind of file, and the newest version of it that this release reads.
pub struct Format {
    pub kind: &'static str,
    pub newest: u32,
}

impl Format {
    /// Passes on what was read from `source`, unless the file is of a version that is not known.
    pub fn admit<T>(
        &self,
        source: &Arc<Source>,
        read: Result<T>,
        version: fn(&T) -> u32,
    ) -> Result<T> {
        let declared = match &read {
            Ok(record) => Some(u64::from(version(record))),
            Err(_) => declared_version(&source.text),
        };
        let Format { kind, newest } = self;
        let name = &source.name;
        match declared {
            Some(0) => Err(Error::input(format!(
                "{name}: there is no {kind} format version 0"
            ))),
            Some(later) if later > u64::from(*newest) => {
                let message = format!(
                    "{name} is in {kind} format version {later}, but this kbp-synth reads version {newest}"
                );
                Err(Error::input(message).help("upgrade kbp-synth"))
            }
            _ => read,
        }
    }
}

/// The `version` field of the outermost record. What follows it may be cut short or unknown.
fn declared_version(text: &str) -> Option<u64> {
    let mut version = None;
    // The search stops at the field, so the parser always ends by complaining of the rest.
    let _ = ron_text::options().from_str_seed(text, VersionField(&mut version));
    version
}

/// Skips fields up to `version`, and keeps its value.
struct VersionField<'a>(&'a mut Option<u64>);

impl<'de> DeserializeSeed<'de> for VersionField<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for VersionField<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a record with a version")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        while let Some(name) = fields.next_key::<String>()? {
            if name == "version" {
                *self.0 = Some(fields.next_value()?);
                break;
            }
            fields.next_value::<IgnoredAny>()?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::declared_version;

    #[test]
    fn only_the_outermost_field_counts_however_it_is_spelt() {
        for (text, version) in [
            ("/* version: 2 */ (version: 1)", Some(1)),
            (
                "( // version: 2\n version /* 3 */ :\n 0x10, novelty: <",
                Some(16),
            ),
            (
                "(source: \"version: 1\", version: 2, claims: [(name: \"cut sh",
                Some(2),
            ),
            (
                "(model: (version: 1, kind: New(a: [1])), subversion: 1, version: 3)",
                Some(3),
            ),
            (
                "#![enable(implicit_some)] Later(source: r#\"\nversion: 1\"#, version: 4)",
                Some(4),
            ),
            ("(claims: [(version: 2)])", None),
        ] {
            assert_eq!(declared_version(text), version, "{text}");
        }
    }
}
