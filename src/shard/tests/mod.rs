//! Real servers on loopback, and a client that must give the whole model's scores or none.

mod faults;
mod handshake;
mod protocol;

use std::net::SocketAddr;
use std::time::Duration;

use tempfile::TempDir;
use tokio::runtime::{Builder, Runtime};

use super::*;
use crate::lm::{self, Model, Part, Queries, Sentences, Tokenization, TrainSettings, Trainer};
use crate::telemetry::Telemetry;

/// A model and its shard files.
struct Cut {
    model: Model,
    folder: TempDir,
    queries: Queries,
}

impl Cut {
    fn new(seed: u64, shards: u32) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut line = || {
            (0..9)
                .map(|_| format!("w{} ", random.u8(..12)))
                .collect::<String>()
        };
        let mut trainer = Trainer::new(TrainSettings::default()).unwrap();
        (0..200).for_each(|_| trainer.add(&line()));
        let model = trainer.finish().unwrap().into_model().unwrap();
        let mut sentences = Sentences::default();
        (0..40).for_each(|_| sentences.push(&model.vocabulary(), Tokenization::Raw, &line()));
        let folder = tempfile::tempdir().unwrap();
        lm::split_model(&model, shards, folder.path()).unwrap();
        Self {
            model,
            folder,
            queries: sentences.queries().clone(),
        }
    }

    fn serve(&self, index: u32) -> Running {
        self.serve_with(index, ServerSettings::default())
    }

    fn serve_at(&self, index: u32, address: SocketAddr) -> Running {
        self.serve_with(
            index,
            ServerSettings {
                listen: address.to_string(),
                ..Default::default()
            },
        )
    }

    fn serve_with(&self, index: u32, settings: ServerSettings) -> Running {
        let part = Part::open(self.folder.path().join(format!("{index}.shard"))).unwrap();
        let (runtime, telemetry) = (runtime(), Telemetry::new());
        let server = runtime
            .block_on(Server::bind(part, &settings, &telemetry))
            .unwrap();
        let address = server.address();
        runtime.spawn(server.serve(std::future::pending()));
        Running {
            address,
            telemetry,
            runtime,
        }
    }

    fn expected(&self) -> Option<Vec<f32>> {
        let mut scores = Vec::new();
        self.model.score(&self.queries, &mut scores).unwrap();
        Some(scores)
    }
}

/// A server on a runtime of its own, so that dropping it cuts its connections as a kill would.
struct Running {
    address: SocketAddr,
    telemetry: Telemetry,
    runtime: Runtime,
}

impl Running {
    fn kill(self) -> SocketAddr {
        self.address
    }

    fn ngrams_served(&self) -> f64 {
        metric(&self.telemetry, "syscomb_shard_ngrams_total")
    }
}

struct Connected {
    client: Client,
    telemetry: Telemetry,
    runtime: Runtime,
}

impl Connected {
    fn new(settings: ClientSettings) -> Result<Self, Error> {
        let (runtime, telemetry) = (runtime(), Telemetry::new());
        let client = runtime.block_on(Client::connect(settings, &telemetry))?;
        Ok(Self {
            client,
            telemetry,
            runtime,
        })
    }

    fn score(&self, queries: &Queries) -> Result<Option<Vec<f32>>, Error> {
        Ok(self
            .runtime
            .block_on(self.client.score(&[queries]))?
            .map(|batches| batches.concat()))
    }

    fn unready(&self) -> String {
        self.telemetry.health.unready().concat()
    }
}

/// With no cache, so that every score needs every shard.
fn settings(addresses: &[SocketAddr]) -> ClientSettings {
    let patience = Some(Duration::from_secs(60));
    let defaults = ClientSettings::new(addresses.iter().map(|&address| address.into()).collect());
    ClientSettings {
        cache: 0,
        startup_wait: patience,
        outage: Outage::Wait(patience),
        ..defaults
    }
}

fn runtime() -> Runtime {
    Builder::new_multi_thread()
        .worker_threads(1)
        .enable_all()
        .build()
        .unwrap()
}

/// The sum of the samples that start with `prefix`.
fn metric(telemetry: &Telemetry, prefix: &str) -> f64 {
    let text = prometheus::TextEncoder::new()
        .encode_to_string(&telemetry.registry.gather())
        .unwrap();
    let samples = text.lines().filter(|line| line.starts_with(prefix));
    samples
        .map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap())
        .sum()
}

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let pause = || std::thread::sleep(Duration::from_millis(20));
    assert!(
        (0..3000).any(|_| holds() || {
            pause();
            false
        }),
        "still false after a minute"
    );
}
