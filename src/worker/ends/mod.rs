//! The two ends of a pipeline.
//!
//! A [`Sender`] puts bundles on a topic, and [`resend`] puts dead letters back on it. A [`Reader`]
//! reads whole topics, and a [`Collection`] turns what it reads into one answer for each id.

mod collection;
mod reader;
mod resend;
mod sender;

pub use collection::{Collection, Found};
pub use reader::Reader;
pub use resend::resend;
pub use sender::{Sender, Sent};
