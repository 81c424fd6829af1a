//! The [`Usage`] of a child process, from Linux's `/proc`.

use std::process::{Command, Stdio};
use std::{fs, thread};

use crate::support::{Pipeline, millis};

/// The unit of times in `/proc`, on every architecture in use.
const TICKS_PER_SECOND: f64 = 100.0;

pub struct Usage {
    pub cpu_seconds: f64,
    pub peak_megabytes: f64,
}

impl Usage {
    /// Runs a command to a successful end. No other child may end meanwhile.
    pub fn of(command: &mut Command) -> Self {
        let before = cpu_seconds_of_children();
        command.args(["--log-level", "error"]).stdout(Stdio::null());
        let mut child = command.spawn().unwrap();
        let mut peak_megabytes = 0.0;
        while child.try_wait().unwrap().is_none() {
            peak_megabytes = peak_megabytes_of(child.id()).unwrap_or(peak_megabytes);
            thread::sleep(millis(20));
        }
        assert!(child.wait().unwrap().success(), "{command:?} failed");
        Self {
            cpu_seconds: cpu_seconds_of_children() - before,
            peak_megabytes,
        }
    }

    /// Runs one worker over all the input, in a new group.
    pub fn of_worker(pipeline: &mut Pipeline, flags: &str) -> Self {
        pipeline.group = format!("bench-{:08x}", fastrand::u32(..));
        Self::of(&mut pipeline.command(&format!("--until-end {flags}")))
    }
}

fn peak_megabytes_of(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn cpu_seconds_of_children() -> f64 {
    let stat = fs::read_to_string("/proc/self/stat").unwrap();
    let after_name = stat.rsplit_once(')').unwrap().1.split_whitespace();
    let user_and_system = after_name.skip(13).take(2);
    let ticks = user_and_system.map(|ticks| ticks.parse::<f64>().unwrap());
    ticks.sum::<f64>() / TICKS_PER_SECOND
}
