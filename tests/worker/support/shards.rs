//! A small language model, served by two [`Shards`] that are processes of their own.

use std::fs;

use tempfile::TempDir;

use super::bundles::sentence;
use super::{Process, run, syscomb};

pub struct Shards {
    servers: [Option<Process>; 2],
    addresses: [String; 2],
    dir: TempDir,
}

impl Shards {
    pub fn start() -> Self {
        let line = |number| sentence(number).join(" ") + "\n";
        Self::trained_on(&String::from_iter((0..40).map(line)))
    }

    pub fn trained_on(text: &str) -> Self {
        let dir = TempDir::new().unwrap();
        fs::write(dir.path().join("text"), text).unwrap();
        for step in [
            "lm train --order 4 -o model text",
            "lm shard --shards 2 -o shards model",
        ] {
            run(syscomb(step).current_dir(&dir)).with_code(0);
        }
        let mut shards = Self {
            servers: [None, None],
            addresses: ["127.0.0.1:0".into(), "127.0.0.1:0".into()],
            dir,
        };
        (0..2).for_each(|index| shards.revive(index));
        shards
    }

    /// The engine's flags for the sharded model.
    pub fn remote(&self) -> String {
        format!("--lm-shards {}", self.addresses.join(","))
    }

    /// The engine's flags for the same model in one file.
    pub fn local(&self) -> String {
        format!("--lm {}", self.dir.path().join("model").display())
    }

    pub fn server(&self, index: usize) -> &Process {
        self.servers[index].as_ref().unwrap()
    }

    pub fn kill(&mut self, index: usize) {
        self.servers[index] = None;
    }

    pub fn revive(&mut self, index: usize) {
        let address = &mut self.addresses[index];
        let serve = format!("lm serve --threads 1 --listen {address} shards/{index}.shard");
        let server = Process::spawn(syscomb(&serve).current_dir(&self.dir));
        *address = server.address();
        self.servers[index] = Some(server);
    }
}
