//! Metrics and health, shared by the worker and the shard server.
//!
//! [`Telemetry`] holds one service's metrics and its [`Health`], and serves both over HTTP.

mod health;
mod server;

use prometheus::core::Collector;
use prometheus::{IntGauge, Opts, Registry};

pub use health::{Condition, Health, Pulse};

/// What a running service tells about itself. Clones share their state.
#[derive(Clone)]
pub struct Telemetry {
    /// Served at `/metrics`. Names are registered in full, beginning with `syscomb_`.
    pub registry: Registry,
    /// Served at `/healthz` and `/readyz`.
    pub health: Health,
}

impl Telemetry {
    /// Starts with the version and, on Linux, the process's CPU time and memory.
    pub fn new() -> Self {
        let telemetry = Self {
            registry: Registry::new(),
            health: Health::default(),
        };
        let build = Opts::new(
            "syscomb_build_info",
            "Always 1; the label gives the version.",
        )
        .const_label("version", env!("CARGO_PKG_VERSION"));
        telemetry.register(IntGauge::with_opts(build)).set(1);
        #[cfg(target_os = "linux")]
        {
            use prometheus::process_collector::ProcessCollector;
            let process = ProcessCollector::new(std::process::id() as _, "syscomb");
            telemetry
                .registry
                .register(Box::new(process))
                .expect("the registry is new");
        }
        telemetry
    }

    /// Registers a metric just made, and hands it back.
    ///
    /// Panics if its name is invalid or taken. Names are constants, so any run shows that.
    pub fn register<M: Collector + Clone + 'static>(&self, metric: prometheus::Result<M>) -> M {
        let metric = metric.expect("a valid metric");
        self.registry
            .register(Box::new(metric.clone()))
            .expect("a metric name is used once");
        metric
    }
}

impl Default for Telemetry {
    fn default() -> Self {
        Self::new()
    }
}

/// Starts listening for SIGTERM and Ctrl-C, and returns a future that ends at the first of them.
///
/// Must be called inside a tokio runtime.
pub fn termination() -> std::io::Result<impl Future<Output = ()> + Send + 'static> {
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        let mut terminate = signal(SignalKind::terminate())?;
        let mut interrupt = signal(SignalKind::interrupt())?;
        Ok(async move {
            tokio::select! {
                _ = terminate.recv() => {}
                _ = interrupt.recv() => {}
            }
        })
    }
    #[cfg(not(unix))]
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
