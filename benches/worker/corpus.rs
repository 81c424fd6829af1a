//! The [`Corpus`]: one set's bundles, repeated to any number. Nothing caches results.

use std::fs;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::support::{Pipeline, run, syscomb};

pub struct Corpus {
    pub systems: Vec<PathBuf>,
    pub bundles: Vec<String>,
}

impl Corpus {
    pub fn read(set: &Path) -> Self {
        let folder = fs::read_dir(set.join("systems")).expect("the set has a folder `systems`");
        let mut systems: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
        systems.sort();
        let mut bundle = syscomb("bundle --lang en --source");
        let exit = run(bundle.arg(set.join("source.txt")).args(&systems)).with_code(0);
        let bundles = exit.stdout.lines().map(String::from).collect();
        Self { systems, bundles }
    }

    pub fn file(&self, count: usize) -> NamedTempFile {
        let file = NamedTempFile::with_suffix(".jsonl").unwrap();
        let mut lines = BufWriter::new(file.as_file());
        for bundle in self.bundles.iter().cycle().take(count) {
            writeln!(lines, "{bundle}").unwrap();
        }
        lines.flush().unwrap();
        drop(lines);
        file
    }
}

pub fn send(file: &NamedTempFile, pipeline: &Pipeline) {
    let Pipeline { brokers, input, .. } = pipeline;
    let send = format!("send --brokers {brokers} --topic {input} --bundles");
    run(syscomb(&send).arg(file.path())).with_code(0);
}
