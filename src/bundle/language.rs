//! Language tags, reduced to what the engine tells apart.

use std::fmt;

/// The primary subtag of a language tag in lower case: `zh-Hans` is `zh`, and `DE_de` is `de`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Language(String);

impl Language {
    pub fn new(tag: &str) -> Self {
        let primary = tag.trim().split(['-', '_', '.']).next().unwrap_or_default();
        Self(primary.to_ascii_lowercase())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Language {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}
