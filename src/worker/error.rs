//! What stops a worker, `send` or `collect`.

use std::time::Duration;

use rdkafka::error::RDKafkaErrorCode;

use super::record::Origin;

/// A failure that retrying cannot cure. None of them commits an offset past unfinished work.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Settings(String),

    #[error("cannot connect to Kafka at {brokers}: {cause}")]
    Connect { brokers: String, cause: String },

    #[error("cannot use topic {topic:?}: {cause}")]
    Topic { topic: String, cause: String },

    #[error("cannot {action}: {cause}")]
    Kafka { action: &'static str, cause: String },

    #[error("cannot write the answer to {origin} to topic {topic:?}: {cause}")]
    Unwritable {
        origin: Origin,
        topic: String,
        cause: RDKafkaErrorCode,
    },

    #[error("fenced: another worker has started with the same --instance-id ({0})")]
    Fenced(String),

    #[error("fenced by a request from its own last session")]
    FencedByItself,

    #[error("another member of the group has the same --instance-id")]
    InstanceIdInUse,

    #[error(
        "{letters} of the last {records} records were dead letters, more than \
         --max-dead-letter-share allows; is --input the right topic?"
    )]
    TooManyDeadLetters { letters: usize, records: usize },

    #[error(
        "could not commit the work in flight within {}; the next worker will redo it",
        humantime::format_duration(*.0)
    )]
    DrainTimeout(Duration),

    #[error("the {0} thread failed")]
    Thread(&'static str),

    #[error(transparent)]
    Shards(#[from] crate::shard::Error),

    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl Error {
    /// For `map_err`: names the action that a Kafka call failed at.
    pub(super) fn during<E: ToString>(action: &'static str) -> impl FnOnce(E) -> Self {
        move |cause| Self::Kafka {
            action,
            cause: cause.to_string(),
        }
    }
}

pub type Result<T, E = Error> = std::result::Result<T, E>;
