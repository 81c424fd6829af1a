//! The flags that every command with an engine shares, and the two ways to start from them: a
//! [`Combiner`] for commands on files, and [`EngineArgs::connect`] for a service.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::by_language::ByLanguage;
use super::decoding::DecodingArgs;
#[cfg(feature = "shards")]
use super::shards::ShardArgs;
use crate::bundle::{Bundle, Language, Rejection, contained};
use crate::combine::{Engine, EngineBuilder, Outcome, Step};
use crate::lm::{Model, Queries};
#[cfg(feature = "shards")]
use crate::{shard, telemetry::Telemetry};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Engine")]
pub struct EngineArgs {
    /// The target language of bundles that name none
    #[arg(long, value_name = "LANG")]
    pub lang: Option<String>,

    /// A language model from `lm train` or `lm import`; repeat it with LANG= for one per language
    #[arg(long, value_name = "[LANG=]MODEL")]
    lm: Vec<ByLanguage>,

    /// Decoding threads [default: the available cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    #[command(flatten)]
    pub decoding: DecodingArgs,

    #[cfg(feature = "shards")]
    #[command(flatten)]
    shards: ShardArgs,
}

impl EngineArgs {
    pub fn threads(&self) -> usize {
        let available = || std::thread::available_parallelism().ok();
        self.threads.or_else(available).map_or(1, usize::from)
    }

    #[cfg(feature = "kafka")]
    pub fn model_files(&self) -> impl Iterator<Item = &Path> {
        self.lm.iter().map(|file| file.path.as_path())
    }

    #[cfg(feature = "kafka")]
    pub fn shard_settings(&self) -> Option<shard::ClientSettings> {
        self.shards.for_service()
    }

    /// Opens the models, and waits for the shards if there are any.
    pub fn combiner(&self) -> Result<Combiner> {
        let (builder, models) = self.with_local_models()?;
        #[cfg(feature = "shards")]
        if let Some(settings) = self.shards.for_files() {
            let client = shard::BlockingClient::connect(settings)?;
            let engine = builder
                .remote_model(self.shards.lang(), client.vocabulary())
                .build()?;
            return Ok(Combiner {
                engine,
                models,
                client: Some(client),
            });
        }
        Ok(Combiner {
            engine: builder.build()?,
            models,
            #[cfg(feature = "shards")]
            client: None,
        })
    }

    /// The same for a service, with the models' metrics and readiness in `telemetry`.
    ///
    /// Local models are read whole first, which blocks, so that no bundle can meet a damaged one.
    #[cfg(feature = "shards")]
    pub async fn connect(&self, telemetry: &Telemetry) -> Result<(Engine, Option<shard::Client>)> {
        let (mut builder, models) = self.with_local_models()?;
        models.iter().try_for_each(|model| model.verify())?;
        let mut vocabularies: Vec<_> = models
            .iter()
            .map(|model| model.vocabulary().into())
            .collect();
        let mut client = None;
        if let Some(settings) = self.shards.for_service() {
            let client = client.insert(shard::Client::connect(settings, telemetry).await?);
            builder = builder.remote_model(self.shards.lang(), client.vocabulary());
            vocabularies.push(client.vocabulary());
        }
        shard::report_usage(vocabularies, telemetry);
        Ok((builder.build()?, client))
    }

    fn with_local_models(&self) -> Result<(EngineBuilder, Vec<Arc<Model>>)> {
        let mut builder = self.decoding.builder(self.lang.as_deref())?;
        let mut languages = Vec::new();
        #[cfg(feature = "shards")]
        languages.extend(
            self.shards
                .are_named()
                .then(|| self.shards.lang().map(Language::new)),
        );
        let mut models = Vec::new();
        for ByLanguage { lang, path } in &self.lm {
            let lang = lang.as_deref();
            ensure!(
                !languages.contains(&lang.map(Language::new)),
                "two language models are given for {}; give each language one, with --lm \
                 LANG=MODEL or --lm-shards-lang",
                lang.unwrap_or("all languages")
            );
            languages.push(lang.map(Language::new));
            let model = Arc::new(Model::open(path)?);
            builder = builder.model(lang, model.clone());
            models.push(model);
        }
        Ok((builder, models))
    }
}

/// An engine together with whatever scores for it. Threads can share one.
pub struct Combiner {
    engine: Engine,
    models: Vec<Arc<Model>>,
    #[cfg(feature = "shards")]
    client: Option<shard::BlockingClient>,
}

impl Combiner {
    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// How many bundles to give [`Self::combine_all`] at a time: few, so that threads share the work
    /// evenly, unless there is the latency of shards to hide.
    pub fn batch(&self) -> usize {
        #[cfg(feature = "shards")]
        if self.client.is_some() {
            return 512;
        }
        16
    }

    /// Combines on this thread, and returns the results in order. Calls to shards overlap with
    /// decoding.
    ///
    /// The outer error is a model that is damaged or out of reach, which is no fault of a bundle.
    pub fn combine_all(
        &self,
        bundles: impl IntoIterator<Item = Bundle>,
    ) -> Result<Vec<Result<Outcome, Rejection>>> {
        let prepare = |bundle: Bundle| {
            contained(Some(&bundle.id.clone()), || self.engine.prepare(bundle))
                .unwrap_or_else(|rejection| Step::Done(Box::new(Err(rejection))))
        };
        let results = self.run_steps(bundles.into_iter().map(prepare))?;
        self.models.iter().try_for_each(|model| model.status())?;
        Ok(results)
    }

    /// The shards' scores for a bundle that needs them, or `None` to go on without.
    pub fn fetch(&self, queries: &Queries) -> Result<Option<Vec<f32>>> {
        #[cfg(feature = "shards")]
        if let Some(client) = &self.client {
            return Ok(client
                .score(&[queries])?
                .and_then(|mut batches| batches.pop()));
        }
        anyhow::bail!(
            "{} queries are for shards, and none are named",
            queries.len()
        )
    }

    fn run_steps(
        &self,
        steps: impl Iterator<Item = Step>,
    ) -> Result<Vec<Result<Outcome, Rejection>>> {
        #[cfg(feature = "shards")]
        if let Some(client) = &self.client {
            return Ok(client.run_steps(&self.engine, steps)?);
        }
        let result = |step| match step {
            Step::Done(result) => *result,
            Step::Needs(_) => unreachable!("only a remote model makes a bundle wait"),
        };
        Ok(steps.map(result).collect())
    }
}
