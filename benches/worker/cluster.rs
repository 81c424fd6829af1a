//! A [`Cluster`] of real brokers that lives as long as its value.

use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::support::Real;

pub struct Cluster {
    pub kafka: Real,
    _dir: TempDir,
}

impl Cluster {
    pub fn start(nodes: u8) -> Self {
        let dir = TempDir::new().unwrap();
        let kafka = Real {
            dir: dir.path().into(),
        };
        let cluster = Self { kafka, _dir: dir };
        let mut start = cluster.script("start");
        let status = start.args(["--nodes", &nodes.to_string()]).status();
        assert!(status.unwrap().success(), "the brokers did not start");
        cluster
    }

    fn script(&self, command: &str) -> Command {
        let mut script = self.kafka.script(command);
        script.stdout(Stdio::null());
        script
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self.script("stop").status();
    }
}
