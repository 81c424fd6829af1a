//! The verdict on a pipeline: what its topics hold, against `syscomb combine` on the same bundles.

use std::collections::HashMap;
use std::io::{BufWriter, Write};

use tempfile::NamedTempFile;

use super::{Pipeline, Record, bundle, is_bad, run, syscomb};

impl Pipeline {
    /// Asserts that every numbered bundle has its answer, on the right topic, under its key, in its
    /// partition's order and equal to file mode. Returns how many answers were repeats.
    #[must_use]
    pub fn audit(&self) -> usize {
        self.audit_with("")
    }

    /// The same, with flags for file mode's engine.
    #[must_use]
    pub fn audit_with(&self, engine: &str) -> usize {
        let expected = self.file_mode(engine);
        let mut copies = vec![0_usize; expected.len()];
        for (topic, holds_letters) in [(&self.output, false), (&self.dead_letters, true)] {
            self.wait_until_stable(topic);
            let mut latest = HashMap::new();
            for answer in self.read(topic) {
                let Ok(number) = answer.json()["id"].as_str().unwrap().parse() else {
                    continue;
                };
                let input = self.record(number);
                assert_eq!(is_bad(number), holds_letters, "{number} is on {topic}");
                assert_eq!(answer.key, input.key, "the key of {number}");
                assert_answers(&answer, number, &expected[number]);
                copies[number] += 1;
                if copies[number] == 1 {
                    let before = latest.insert((input.partition, answer.partition), number);
                    assert!(before < Some(number), "{number} came after {before:?}");
                }
            }
        }
        let lost: Vec<_> = self.sent().filter(|&number| copies[number] == 0).collect();
        assert!(lost.is_empty(), "lost {}, from {}", lost.len(), lost[0]);
        copies.iter().sum::<usize>() - copies.len()
    }

    fn file_mode(&self, engine: &str) -> Vec<String> {
        let file = NamedTempFile::with_suffix(".jsonl").unwrap();
        let mut lines = BufWriter::new(&file);
        self.sent()
            .for_each(|number| writeln!(lines, "{}", bundle(number)).unwrap());
        lines.flush().unwrap();
        let mut combine = syscomb(&format!("combine --log-level error {engine} --bundles"));
        let exit = run(combine.arg(file.path())).with_code(self.sent().any(is_bad).into());
        let results: Vec<_> = exit.stdout.lines().map(String::from).collect();
        assert_eq!(results.len(), self.sent().len());
        results
    }
}

fn assert_answers(answer: &Record, number: usize, in_file_mode: &str) {
    if is_bad(number) {
        let (letter, rejection) = (answer.json(), Record::of(in_file_mode).json());
        assert_eq!(letter["error"]["code"], rejection["error"]["code"]);
        assert_eq!(letter["original"], bundle(number));
    } else {
        let result = str::from_utf8(answer.value.as_ref().unwrap());
        assert_eq!(result, Ok(in_file_mode));
    }
}
