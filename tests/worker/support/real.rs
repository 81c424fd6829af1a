//! The [`Real`] cluster that `deploy/kafka/broker` has started in the folder named by `KAFKA_DIR`.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs, thread};

use rdkafka::ClientConfig;
use rdkafka::admin::{AdminClient, AdminOptions, NewTopic, TopicReplication};
use rdkafka::client::DefaultClientContext;

use super::{PATIENCE, Pipeline, run};

pub struct Real {
    pub dir: PathBuf,
}

impl Real {
    pub fn find() -> Self {
        let dir = env::var_os("KAFKA_DIR").expect(
            "run `deploy/kafka/broker --dir DIR start --nodes 3 --secure`, and set KAFKA_DIR=DIR",
        );
        Self { dir: dir.into() }
    }

    /// One of the files in which the script describes the cluster.
    pub fn fact(&self, name: &str) -> String {
        let fact = fs::read_to_string(self.dir.join(name)).expect(name);
        fact.trim().into()
    }

    /// New topics and a new group, so that tests can share the cluster.
    pub fn pipeline(&self, partitions: i32) -> Pipeline {
        self.pipeline_with(partitions, &[])
    }

    /// The same, with settings for the two topics that the worker writes.
    pub fn pipeline_with(&self, partitions: i32, settings: &[(&str, &str)]) -> Pipeline {
        let name = format!("test-{:08x}", fastrand::u32(..));
        let mut pipeline = Pipeline::new(self.fact("address"), &name, partitions);
        pipeline.flags = "-X reconnect.backoff.max.ms=500".into();
        let topic = |name, config| NewTopic {
            config,
            ..NewTopic::new(name, partitions, TopicReplication::Fixed(-1))
        };
        let topics = [
            topic(&pipeline.input, Vec::new()),
            topic(&pipeline.output, settings.into()),
            topic(&pipeline.dead_letters, settings.into()),
        ];
        let admin: AdminClient<DefaultClientContext> = ClientConfig::new()
            .set("bootstrap.servers", &pipeline.brokers)
            .create()
            .unwrap();
        let options = AdminOptions::new().operation_timeout(Some(PATIENCE));
        let runtime = tokio::runtime::Builder::new_current_thread().build();
        let created = runtime
            .unwrap()
            .block_on(admin.create_topics(&topics, &options));
        created
            .unwrap()
            .into_iter()
            .for_each(|it| drop(it.unwrap()));
        // Only now are its leaders sure to take a first write.
        pipeline.ends(&pipeline.input);
        pipeline
    }

    /// One of the script's commands, for this cluster.
    pub fn script(&self, command: &str) -> Command {
        let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/deploy/kafka/broker"));
        script.arg("--dir").arg(&self.dir).arg(command);
        script
    }

    /// Has the script `kill` or `revive` some nodes, all at once.
    pub fn order(&self, command: &str, nodes: &[i32]) {
        thread::scope(|scope| {
            for node in nodes {
                scope.spawn(move || run(self.script(command).arg(node.to_string())).with_code(0));
            }
        });
    }
}
