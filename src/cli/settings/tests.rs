use std::io::Write;

use clap::{CommandFactory, Parser};

use super::*;

#[derive(Parser)]
struct Program {
    #[arg(long, global = true)]
    config: Vec<PathBuf>,
    #[command(subcommand)]
    command: Subcommand,
}

#[derive(clap::Subcommand)]
enum Subcommand {
    Serve {
        #[arg(long)]
        topic: String,
        #[arg(long)]
        max_bytes: Option<u32>,
        #[arg(long)]
        until_end: bool,
        #[arg(long, conflicts_with = "shards")]
        model: Option<String>,
        #[arg(long, value_delimiter = ',')]
        shards: Vec<String>,
        #[arg(long, value_name = "NAME=VALUE")]
        kafka: Vec<String>,
        files: Vec<String>,
    },
    Other {
        #[arg(short, long)]
        output: Option<String>,
    },
}

/// The flags that are added to `arguments`, sorted.
fn added(arguments: &str, variables: &[(&str, &str)], toml: &str) -> Result<String, String> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(toml.as_bytes()).unwrap();
    let path = file.path().to_str().unwrap();
    let given = ["syscomb", "--config", path]
        .into_iter()
        .chain(arguments.split(' '));
    let given: Vec<OsString> = given.map(Into::into).collect();
    let variables = variables
        .iter()
        .map(|&(name, value)| (name.into(), value.into()));
    let mut all =
        apply(Program::command, given.clone(), variables).map_err(|e| e.0.replace(path, "FILE"))?;
    Program::try_parse_from(&all).map_err(|error| error.to_string())?;
    all.retain(|argument| !given.contains(argument));
    all.sort();
    Ok(all.join(" ".as_ref()).into_string().unwrap())
}

#[test]
fn flags_win_over_variables_and_variables_over_the_file() {
    let toml = "topic = 'file'\nmax_bytes = 1\nuntil-end = true\nshards = ['a', 'b']";
    let from_file = "--max-bytes=1 --shards=a --shards=b --topic=file --until-end";
    assert_eq!(added("serve", &[], toml).unwrap(), from_file);
    let variables = [
        ("SYSCOMB_TOPIC", "variable"),
        ("SYSCOMB_MAX_BYTES", "2"),
        ("SYSCOMB_UNTIL_END", "false"),
        ("SYSCOMB_SHARDS", "c,d"),
    ];
    assert_eq!(
        added("serve --topic flag -- -x", &variables, toml).unwrap(),
        "--max-bytes=2 --shards=c,d"
    );
}

#[test]
fn a_flag_displaces_a_setting_that_it_excludes() {
    assert_eq!(
        added("serve --model m", &[], "topic = 't'\nshards = 'a'").unwrap(),
        "--topic=t"
    );
    assert_eq!(
        added("serve --shards a", &[("SYSCOMB_MODEL", "m")], "topic = 't'").unwrap(),
        "--topic=t"
    );
}

#[test]
fn a_map_takes_entries_from_every_layer() {
    let toml = "[kafka]\nsasl.username = 'me'\n'linger.ms' = 5\n'sasl.password' = 'old'\nacks = 1";
    let variables = [
        ("SYSCOMB_KAFKA__SASL_PASSWORD", "a=b, c\n"),
        ("SYSCOMB_KAFKA", "x=1\ny=2"),
    ];
    assert_eq!(
        added("serve --topic t --kafka acks=all", &variables, toml).unwrap(),
        "--kafka=linger.ms=5 --kafka=sasl.password=a=b, c --kafka=sasl.username=me --kafka=x=1 --kafka=y=2"
    );
}

#[test]
fn keys_of_other_subcommands_and_service_links_are_passed_over() {
    let variables = [
        ("SYSCOMB_PORT", "tcp://192.0.2.1:9090"),
        ("SYSCOMB_PORT_9090_TCP_PROTO", "tcp"),
        ("SYSCOMB_SERVICE_HOST", "192.0.2.1"),
        ("SYSCOMB_LM_0_SERVICE_PORT_GRPC", "7000"),
        ("SYSCOMB_LM_0_PORT", "tcp://192.0.2.2:7000"),
        ("SYSCOMB_MAX_BYTES", ""),
    ];
    assert_eq!(
        added("other", &variables, "topic = 't'\noutput-file = 'f'").unwrap(),
        "--output=f"
    );
}

#[test]
fn mistakes_are_named_with_their_origin_but_never_their_value() {
    let refusal = |variables, toml| added("serve --topic t", variables, toml).unwrap_err();
    assert_eq!(
        refusal(&[], "max_byte = 1"),
        "FILE: `max_byte` is not a setting; did you mean `max-bytes`?"
    );
    assert!(refusal(&[("SYSCOMB_PORT", "80")], "").starts_with("SYSCOMB_PORT is not a setting"));
    assert_eq!(
        refusal(&[("SYSCOMB_MAX_BYTES", "hunter2")], ""),
        "SYSCOMB_MAX_BYTES: invalid digit found in string"
    );
    assert_eq!(
        refusal(&[], "model = ['a']"),
        "FILE: `model`: expected one value, not a list"
    );
    let syntax = refusal(&[], "\n[kafka]\npassword = \"hunter2");
    assert!(
        syntax.contains("line 3") && !syntax.contains("hunter2"),
        "{syntax}"
    );
}

#[test]
fn the_real_parser_is_consistent() {
    crate::cli::Cli::command().debug_assert();
}
