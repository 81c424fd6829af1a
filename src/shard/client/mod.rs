//! [`Client`]: scores queries with a model whose n-grams are on shard servers.
//!
//! The [`handshake`] settles on one model for the client's life. From then on a [`monitor`] keeps
//! taking a [`survey`] of the replicas, and each [`round`] of look-ups goes through the [`cache`]
//! and then the [`router`], which fails over and waits.

mod cache;
mod handshake;
mod metrics;
mod monitor;
mod replica;
mod round;
mod router;
mod settings;
mod survey;

use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, OnceLock};

use tokio::sync::{Notify, watch};
use tokio_util::sync::{CancellationToken, DropGuard};

use self::cache::Cache;
use self::handshake::Agreement;
use self::metrics::Metrics;
use self::monitor::Monitor;
pub use self::round::Round;
use self::round::SparePlans;
use self::router::Router;
pub use self::settings::{Address, ClientSettings, Outage};
pub(super) use self::survey::Resolver;
use self::survey::Surveyor;
use super::Error;
use crate::lm::{LateVocabulary, Queries, Vocabulary};
use crate::telemetry::{Condition, Telemetry};

/// A connection to every shard of one model. Clones share it.
#[derive(Clone)]
pub struct Client {
    shared: Arc<Shared>,
    /// Ends the background task with the last clone.
    _running: Arc<DropGuard>,
}

/// Both are empty until the handshake, which only an optional model can leave for later.
#[derive(Default)]
struct Shared {
    vocabulary: LateVocabulary,
    link: OnceLock<Link>,
}

/// All that a round needs.
struct Link {
    vocabulary: Arc<Vocabulary>,
    cache: Cache,
    spare_plans: SparePlans,
    router: Router,
}

impl Client {
    /// Waits for one complete set of shards and fetches its vocabulary. A mixed set is refused.
    /// If the wait runs out and the model is optional, the handshake goes on in the background.
    ///
    /// Registers the client's metrics with `telemetry`, which is not ready while it waits for a shard.
    pub async fn connect(settings: ClientSettings, telemetry: &Telemetry) -> Result<Self, Error> {
        Self::connect_with(survey::system_resolver(), settings, telemetry).await
    }

    pub(super) async fn connect_with(
        resolver: Resolver,
        settings: ClientSettings,
        telemetry: &Telemetry,
    ) -> Result<Self, Error> {
        let ready = telemetry.health.condition("language model");
        let mut surveyor = Surveyor::new(settings.clone(), resolver);
        let waiting = |problem: &str| {
            tracing::warn!("waiting for the language-model shards: {problem}");
            ready.unmet(problem);
        };
        let outcome = handshake::handshake(&mut surveyor, &settings, waiting).await;

        let (shared, metrics) = (Arc::<Shared>::default(), Metrics::new(telemetry));
        let stop = CancellationToken::new();
        match outcome {
            Ok(agreement) => {
                let monitor = shared.link(agreement, surveyor, settings, ready, metrics);
                tokio::spawn(stop.clone().run_until_cancelled_owned(monitor.run()));
            }
            Err(Error::Unavailable(problem)) if settings.outage == Outage::GoWithout => {
                tracing::warn!("decoding without the language model: {problem}");
                ready.met();
                let shared = shared.clone();
                tokio::spawn(stop.clone().run_until_cancelled_owned(async move {
                    let agreement = handshake::persist(&mut surveyor, &settings).await;
                    let monitor = shared.link(agreement, surveyor, settings, ready, metrics);
                    monitor.run().await;
                }));
            }
            Err(error) => return Err(error),
        }
        Ok(Self {
            shared,
            _running: Arc::new(stop.drop_guard()),
        })
    }

    /// The model's words.
    pub fn vocabulary(&self) -> LateVocabulary {
        self.shared.vocabulary.clone()
    }

    /// The scores of each batch, with the same bits as the whole model gives, in one round of calls.
    ///
    /// Fails over between replicas, and treats a shard that is wholly down as the settings'
    /// [`Outage`] says: `None` means to go on without the model. It may be dropped at any point.
    pub async fn score(&self, batches: &[&Queries]) -> Result<Option<Vec<Vec<f32>>>, Error> {
        Ok(Round::new(self, batches).fetch().await?.scores(batches))
    }

    fn link(&self) -> &Link {
        let link = self.shared.link.get();
        link.expect("queries are made with the vocabulary, which comes after the link")
    }
}

impl Shared {
    /// Opens the client for rounds, and returns the monitor that must run beside them.
    fn link(
        &self,
        Agreement {
            set,
            vocabulary,
            survey,
        }: Agreement,
        surveyor: Surveyor,
        settings: ClientSettings,
        ready: Condition,
        metrics: Metrics,
    ) -> Monitor {
        let (sender, surveys) = watch::channel(survey.clone());
        let alarm = Arc::new(Notify::new());
        let monitor = Monitor {
            surveyor,
            set,
            outage: settings.outage,
            surveys: sender,
            alarm: alarm.clone(),
            ready,
            metrics: metrics.clone(),
        };
        monitor.report(&survey);
        // Clients start at different replicas, so that their first calls do not all meet at one.
        let turns = (0..set.count)
            .map(|_| AtomicUsize::new(fastrand::usize(..)))
            .collect();
        let link = self.link.get_or_init(|| Link {
            vocabulary: Arc::new(vocabulary),
            cache: Cache::new(settings.cache),
            spare_plans: SparePlans::default(),
            router: Router {
                set,
                settings,
                surveys,
                alarm,
                metrics,
                turns,
            },
        });
        self.vocabulary.set(link.vocabulary.clone());
        tracing::info!(replicas = survey.replicas.len(), "using {set}");
        monitor
    }
}
