//! Users' files, in and out.
//!
//! `io` decodes bytes and writes atomically. A [`Reader`] turns files of any [`InputFormat`] into
//! [`Record`]s, [`map_in_order`] spreads those over threads, and `write` spells out results in an
//! [`OutputFormat`]. [`explain`] shows people how the results came about.

mod error;
pub mod explain;
mod io;
mod ordered;
mod read;
pub mod resources;
mod write;

pub use error::Error;
pub use io::{Encoding, Input, Lines, Output, is_closed_pipe};
pub use ordered::map_in_order;
pub use read::{InputFormat, Inputs, Reader, Record};
pub use write::{OutputFormat, Tally, scores, write_json_line};
