//! Mutual TLS, with certificates made by OpenSSL.

use super::*;

/// Writes `NAME.pem` and `NAME.key`: an authority, or else a certificate that `signer` has signed.
fn certify(cut: &Cut, name: &str, signer: Option<&str>) {
    let mut arguments = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN={name} \
         -keyout {name}.key -out {name}.pem"
    );
    if let Some(signer) = signer {
        arguments += &format!(
            " -CA {signer}.pem -CAkey {signer}.key -addext subjectAltName=DNS:{name}.test \
             -addext basicConstraints=CA:FALSE"
        );
    }
    let mut openssl = Command::new("openssl");
    run(openssl.current_dir(&cut.0).args(arguments.split(' '))).with_code(0);
}

#[test]
#[ignore = "needs openssl"]
fn only_ends_that_trust_each_other_talk() {
    let cut = Cut::new(1, 1);
    for (name, signer) in [
        ("ours", None),
        ("theirs", None),
        ("shard", Some("ours")),
        ("worker", Some("ours")),
        ("stranger", Some("theirs")),
    ] {
        certify(&cut, name, signer);
    }
    let server = cut.serve_with(
        0,
        "--listen 127.0.0.1:0 --tls-cert shard.pem --tls-key shard.key --tls-client-ca ours.pem",
    );
    let trusting = |authority, name| format!("--lm-tls-ca {authority}.pem --lm-tls-name {name}");
    let showing = |name| format!(" --lm-tls-cert {name}.pem --lm-tls-key {name}.key");
    let shards = remote([&server]);

    for refused in [
        String::new(),
        trusting("ours", "shard.test"),
        trusting("ours", "shard.test") + &showing("stranger"),
        trusting("ours", "other.test") + &showing("worker"),
        trusting("theirs", "shard.test") + &showing("worker"),
    ] {
        let exit = cut.combine(&format!("{shards} --lm-wait 0s {refused}"));
        let exit = exit.wait().with_code(3);
        assert_mentions(&exit.log, "gave up waiting");
        assert_eq!(exit.stdout, "");
    }
    let accepted = trusting("ours", "shard.test") + &showing("worker");
    let results = cut.results(&format!("{shards} {accepted}"));
    assert_eq!(results, cut.results("--lm model"));
}

#[test]
fn a_file_that_is_no_certificate_is_named_at_both_ends() {
    let cut = Cut::new(1, 1);
    let serve = "lm serve --listen 127.0.0.1:0 --tls-cert text --tls-key text shards/0.shard";
    let combine = remote([&cut.serve(0)]) + " --lm-tls-ca text";
    for exit in [run(&mut cut.command(serve)), cut.combine(&combine).wait()] {
        assert_mentions(&exit.with_code(3).log, "text: the file has no PEM block");
    }
}
