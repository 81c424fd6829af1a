//! What every Kafka client here has in common.
//!
//! A [`Connection`] turns the user's properties into clients, [`Diagnostics`] carries their logs
//! and errors, and a [`Cluster`] answers questions about topics and offsets.

mod cluster;
mod connection;
mod diagnostics;
mod property;

pub use cluster::{Cluster, Offsets};
pub use connection::Connection;
pub use diagnostics::{Diagnostics, needs_an_operator};
pub use property::Property;

use rdkafka::message::{BorrowedMessage, Message};
use rdkafka::{Offset, TopicPartitionList};

/// Whether a write that librdkafka reports as delivered was in fact confirmed by the broker.
///
/// When one batch fails and the next succeeds, librdkafka concludes that the first was stored after
/// all, and reports it without an offset. That is wrong for a producer's first batch to a partition,
/// since the broker has no sequence to hold the second against (confluent-kafka-go issue 921).
pub fn is_confirmed(delivered: &BorrowedMessage<'_>) -> bool {
    delivered.offset() >= 0
}

/// Lists partitions of one topic, each with an offset.
pub fn partition_list(
    topic: &str,
    offsets: impl IntoIterator<Item = (i32, Offset)>,
) -> TopicPartitionList {
    let mut list = TopicPartitionList::new();
    for (partition, offset) in offsets {
        list.add_partition(topic, partition)
            .set_offset(offset)
            .expect("offsets are not negative");
    }
    list
}

/// The partitions of a list that have a definite offset.
pub fn offsets_in(list: &TopicPartitionList) -> Offsets {
    let definite = |element: &rdkafka::topic_partition_list::TopicPartitionListElem<'_>| {
        match element.offset() {
            Offset::Offset(offset) => Some((element.partition(), offset)),
            _ => None,
        }
    };
    list.elements().iter().filter_map(definite).collect()
}
