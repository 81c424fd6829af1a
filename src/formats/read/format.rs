//! [`InputFormat`], and telling it from a file's name and first bytes.

use std::path::Path;

use super::{json, nbest};

/// How an input is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum InputFormat {
    /// One system's translations, a segment a line
    Text,
    /// Bundles, as JSON Lines or one JSON array
    #[value(alias = "jsonl")]
    Json,
    /// Results of `syscomb combine` in JSON Lines, taken as one system
    Results,
    /// CSV or TSV with a header and a column for each system
    #[value(aliases = ["csv", "tsv"])]
    Table,
    /// One system's Moses n-best lists
    Nbest,
    /// A WMT test set in XML
    Xml,
    /// A WMT or NIST test set in SGML
    Sgml,
    /// One system's translations for tercom: a segment a line, each followed by `(ID)`
    Trans,
}

/// The extension under any `.gz`, in lower case.
pub fn extension(path: &Path) -> String {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.')
        .map_or("", |(_, extension)| extension)
        .to_owned()
}

impl InputFormat {
    /// The format that `head` or else the name shows. Content decides only where no sentence could
    /// look like it: translations may well begin with a tag, a brace or a number.
    pub(super) fn detect(path: &Path, head: &[u8]) -> Option<Self> {
        let head = String::from_utf8_lossy(head);
        let head = head.trim_start();
        let first_line = head.lines().next().unwrap_or_default();
        let starts_with_tag = |names: &[&str]| {
            let name = head
                .strip_prefix('<')
                .and_then(|tag| tag.split([' ', '>', '\r', '\n']).next());
            name.is_some_and(|name| names.iter().any(|known| name.eq_ignore_ascii_case(known)))
        };
        Some(match extension(path).as_str() {
            _ if json::are_results(head) => Self::Results,
            _ if starts_with_tag(&["srcset", "refset", "tstset"]) => Self::Sgml,
            "json" | "jsonl" | "ndjson" => Self::Json,
            "csv" | "tsv" | "tab" => Self::Table,
            "nbest" => Self::Nbest,
            "trn" | "trans" => Self::Trans,
            "xml" => Self::Xml,
            "sgm" | "sgml" => Self::Sgml,
            _ if starts_with_tag(&["?xml", "dataset", "mteval"]) && head.contains("<seg ") => {
                Self::Xml
            }
            _ if head.starts_with(['{', '[']) && head.contains("\"hypotheses\"") => Self::Json,
            _ if nbest::is_entry(first_line) => Self::Nbest,
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::InputFormat::*;
    use super::*;

    #[test]
    fn names_and_unmistakable_content_decide() {
        let cases = [
            ("a.CSV.gz", "id,a", Some(Table)),
            ("-", "\n[{\"id\": 1, \"hypotheses\": []}]", Some(Json)),
            (
                "out.jsonl",
                r#"{"id":"1","text":"x","method":"m","skeleton":"a"}"#,
                Some(Results),
            ),
            ("run.out", "0 ||| a b ||| LM0= -1 ||| -1", Some(Nbest)),
            ("a.xml", "<TSTSET setid=x>", Some(Sgml)),
            ("a.txt", "{\"error\": \"quota\"}\nThe second line.\n", None),
            ("a.txt", "{name} is here", None),
            ("a.txt", "Red shoe (SKU-1)\nBlue shoe (SKU-2)\n", None),
            ("a.txt", "<b>Stop</b>", None),
            ("a.txt", "3 ||| 4", None),
        ];
        for (name, head, format) in cases {
            assert_eq!(
                InputFormat::detect(Path::new(name), head.as_bytes()),
                format,
                "{head}"
            );
        }
    }
}
