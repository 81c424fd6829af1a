//! The Kafka worker: bundles in, results and dead letters out.
//!
//! ```text
//! intake ──batches──▶ decoding ──answers──▶ delivery ──▶ topics, offsets
//!    ▲                 ▲     │                  │
//!    │                 shards◀┘                 │
//!    └─────────────────── window ◀──────────────┘
//! ```
//!
//! Each stage is a plain thread (decoding is several), and they hand over whole batches; tokio only
//! runs the shard calls and the HTTP routes. [`run`] takes a worker with its [`Settings`] from start
//! to exit. A poisoned lock means that a thread has failed, which stops the worker anyway.

mod answer;
mod dead_letter;
mod decoding;
mod delivery;
pub mod demo;
pub mod ends;
mod error;
mod intake;
mod kafka;
mod lifecycle;
mod metrics;
mod monitor;
mod preflight;
mod record;
mod settings;
mod window;

pub use decoding::Combiner;
pub use error::Error;
pub use kafka::{Connection, Property};
pub use lifecycle::run;
pub use preflight::{Preflight, Progress};
pub use settings::{DeadLetterLimit, Delivery, GroupProtocol, Settings, Topics};
pub use window::Load;
