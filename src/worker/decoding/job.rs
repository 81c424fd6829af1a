//! A [`Job`] is one batch on its way through the engine's steps.

use std::mem;
use std::time::{Duration, Instant};

use super::Batch;
use crate::bundle::{Bundle, ErrorCode, Rejection, contained};
use crate::combine::{Engine, Pending, Step};
use crate::lm::Queries;
use crate::shard::Round;
use crate::telemetry::Pulse;
use crate::worker::answer::Answer;
use crate::worker::delivery::Entry;
use crate::worker::metrics::{Metrics, Stage};
use crate::worker::record::Record;

/// What a decoding thread works with.
pub struct Tools<'a> {
    pub engine: &'a Engine,
    pub metrics: &'a Metrics,
    pub topic: &'a str,
    pub pulse: &'a Pulse,
}

pub struct Job {
    number: u64,
    tasks: Vec<Task>,
    gaps: Vec<(i32, i64)>,
    /// The shards' answer to the tasks that need scores.
    round: Option<Round>,
    scoring_time: Duration,
}

enum Task {
    New(Record),
    Needs {
        record: Record,
        id: String,
        pending: Box<Pending>,
    },
    Done(Answer),
}

impl Job {
    pub fn new(
        Batch {
            number,
            records,
            gaps,
            ..
        }: Batch,
    ) -> Self {
        let tasks = records.into_iter().map(Task::New).collect();
        Self {
            number,
            tasks,
            gaps,
            round: None,
            scoring_time: Duration::ZERO,
        }
    }

    /// Takes every bundle as far as it can go without further scores.
    pub fn advance(&mut self, tools: &Tools<'_>) {
        let scores = self
            .round
            .take()
            .and_then(|round| round.scores(&self.queries()));
        let mut scores = scores.into_iter().flatten();
        let advance = |task| {
            tools.pulse.beat();
            match task {
                Task::New(record) => tools.begin(record),
                Task::Needs {
                    record,
                    id,
                    pending,
                } => {
                    tools.metrics.stage(Stage::Shards, self.scoring_time);
                    let scores = scores.next();
                    tools.step(record, id, || {
                        tools.engine.finish(pending, scores.as_deref())
                    })
                }
                done @ Task::Done(_) => done,
            }
        };
        self.tasks = mem::take(&mut self.tasks)
            .into_iter()
            .map(advance)
            .collect();
    }

    pub fn queries(&self) -> Vec<&Queries> {
        let queries = self.tasks.iter().filter_map(|task| match task {
            Task::Needs { pending, .. } => Some(pending.queries()),
            _ => None,
        });
        queries.collect()
    }

    pub fn resume_with(&mut self, round: Round, took: Duration) {
        (self.round, self.scoring_time) = (Some(round), took);
    }

    /// Gives the batch's number and entries, or the job back if it needs scores.
    pub fn into_answers(self) -> Result<(u64, Vec<Entry<Answer>>), Box<Self>> {
        if !self.tasks.iter().all(|task| matches!(task, Task::Done(_))) {
            return Err(Box::new(self));
        }
        let answers = self.tasks.into_iter().map(|task| {
            let Task::Done(answer) = task else {
                unreachable!("all are done")
            };
            let origin = answer.record.origin;
            Entry {
                partition: origin.partition,
                next_offset: origin.offset + 1,
                item: Some(answer),
            }
        });
        let gaps = self.gaps.into_iter().map(|(partition, next_offset)| Entry {
            partition,
            next_offset,
            item: None,
        });
        Ok((self.number, answers.chain(gaps).collect()))
    }
}

impl Tools<'_> {
    fn begin(&self, record: Record) -> Task {
        let started = Instant::now();
        self.metrics.stage(Stage::Queue, started - record.taken);
        let parsed = match &record.value {
            Some(json) => {
                contained(None, || Bundle::from_json(json, self.engine.limits())).and_then(|it| it)
            }
            None => Err(Rejection::new(
                None,
                ErrorCode::Tombstone,
                "the record has no value",
            )),
        };
        self.metrics.stage(Stage::Parse, started.elapsed());
        match parsed {
            Ok(bundle) => self.step(record, bundle.id.clone(), || self.engine.prepare(bundle)),
            Err(rejection) => self.reject(record, rejection),
        }
    }

    fn step(&self, record: Record, id: String, step: impl FnOnce() -> Step) -> Task {
        match contained(Some(&id), step) {
            Ok(Step::Needs(pending)) => Task::Needs {
                record,
                id,
                pending,
            },
            Ok(Step::Done(done)) => match *done {
                Ok(outcome) => {
                    self.metrics.decoded(&outcome);
                    Task::Done(Answer::result(record, &outcome.combined))
                }
                Err(rejection) => self.reject(record, rejection),
            },
            Err(rejection) => self.reject(record, rejection),
        }
    }

    fn reject(&self, record: Record, rejection: Rejection) -> Task {
        Task::Done(Answer::dead_letter(record, rejection, self.topic))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::telemetry::Telemetry;
    use crate::worker::answer::Kind;
    use crate::worker::dead_letter::DeadLetter;

    #[test]
    fn a_panic_in_decoding_becomes_a_dead_letter_and_the_thread_goes_on() {
        let telemetry = Telemetry::new();
        let tools = Tools {
            engine: &Engine::builder().build().unwrap(),
            metrics: &Metrics::new(&telemetry),
            topic: "bundles",
            pulse: &telemetry.health.pulse("decoding", Duration::MAX),
        };
        let json = br#"{"id":"a","hypotheses":[{"system":"s","text":"Fine."}]}"#;

        let failed = tools.step(Record::sample(Some(json)), "a".into(), || {
            panic!("index {} is out", 7)
        });
        let Task::Done(answer) = failed else {
            panic!("no answer")
        };
        let letter = DeadLetter::from_json(&answer.value).unwrap();
        assert_eq!(
            letter.rejection.to_string(),
            r#"bundle "a": syscomb failed on this bundle: index 7 is out (internal)"#
        );
        assert_eq!(letter.into_original().unwrap().unwrap(), json);

        let next = tools.begin(Record::sample(Some(json)));
        assert!(matches!(
            next,
            Task::Done(Answer {
                kind: Kind::Result,
                ..
            })
        ));
    }
}
