"""The rendered manifests, run as local processes against a real broker."""

import json
import re
import shlex
import tomllib

import pytest
from chart import NAMESPACE, notes, render
from pipeline import PARTITIONS, combined_from_files
from tools import PATIENCE, ROOT, fingerprint, syscomb, until


def checked_settings(pod):
    done = pod.container.execute("syscomb", "check")
    assert done.returncode == 0, done.stdout + done.stderr
    return tomllib.loads(done.stdout)


def test_topics_and_brokers_are_enough(cluster, pipeline):
    pipeline.group = f"{NAMESPACE}.syscomb"
    cluster.install(render({"kafka": {"topics": pipeline.topics}}))
    workers = cluster.having("worker")
    members = pipeline.await_members(2)
    assert members.keys() == {f"{NAMESPACE}.{pod.name}" for pod in workers}

    pipeline.send_raw("not a bundle")
    pipeline.send(100)
    pipeline.assert_results()
    assert [it["error"]["code"] for it in pipeline.answers("deadLetter")] == ["invalid_json"]

    # The replacement of a killed pod takes its place, and the other loses nothing.
    revoked = 'syscomb_rebalances_total{event="revoked"}'
    before = workers[1].metric(revoked)
    cluster.replace(workers[0])
    pipeline.send(100)
    pipeline.assert_results()
    assert (pipeline.members(), workers[1].metric(revoked)) == (members, before)
    for pod in cluster.pods.values():
        pod.stop()


def test_the_notes_give_a_first_result(cluster, pipeline):
    cluster.install(render(pipeline.values))
    pattern = (
        r"^  (?:(echo .*) \| )?kubectl --namespace \S+ exec (?:-i )?statefulset/(\S+) -- (.*)$"
    )
    commands = re.findall(pattern, notes(pipeline.values), re.MULTILINE)
    assert [command.split()[1] for _, _, command in commands] == ["check", "send", "collect"]
    for echo, workload, command in commands:
        container = cluster.pods[f"{workload}-0"].container
        done = container.execute(*shlex.split(command), input=echo and shlex.split(echo)[1])
        assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["text"] == "The cat sat on the mat."


def test_threads_follow_the_cpu_limit(cluster, pipeline):
    cluster.install(
        render(
            pipeline.values, {"worker": {"replicas": 1, "resources": {"limits": {"cpu": "4500m"}}}}
        )
    )
    (pod,) = cluster.having("worker")
    logs = map(json.loads, pod.container.log().splitlines())
    assert [line["threads"] for line in logs if line["message"] == "started"] == [5]


def test_a_rollout_passes_a_spare_worker_under_the_consumer_protocol(cluster, pipeline):
    kafka = {"groupProtocol": "consumer", "delivery": "exactly-once"}
    values = {"kafka": kafka, "worker": {"replicas": PARTITIONS + 1}}
    cluster.install(render(pipeline.values, values))
    pipeline.send(100)
    cluster.install(render(pipeline.values, values, {"logs": {"level": "warn"}}))
    pipeline.send(100)
    pipeline.assert_results()
    until(lambda: len(pipeline.members()) == PARTITIONS + 1, "every worker to join")
    assert all(pod.probe("readiness") for pod in cluster.having("worker"))


def test_shards_give_the_results_of_the_whole_model(cluster, pipeline, models, certificate):
    cluster.secrets |= {"server": certificate("syscomb-shard"), "workers": certificate("worker")}
    values = {
        "shards": {"tls": {"secret": "server", "clientSecret": "workers"}},
        "models": {"news": {"fingerprint": fingerprint(models / "news.lm")}},
        "worker": {"settings": {"lm-cache": 0}},
    }
    flags = ["--lm", f"en={models}/news.lm", "--lm", f"de={models}/manuals.lm"]
    cluster.install(render("sharded", pipeline.values, values))
    shards, workers = cluster.having("shard"), cluster.having("worker")
    for pod in shards:
        files = [path.name for path in (pod.container.root / "models").rglob("*.shard")]
        assert files == [f"{pod.labels['syscomb/shard']}.shard"]
    pipeline.await_members(2)
    pipeline.send(50)
    pipeline.assert_results(*flags)
    assert sum(pod.metric("syscomb_shard_ngrams_total") for pod in shards) > 0

    first, second = [pod for pod in shards if pod.labels["syscomb/shard"] == "1"]
    first.stop()
    pipeline.send(50)
    pipeline.assert_results(*flags)

    # With a whole shard gone, workers wait: unready, and no cause for a restart.
    second.stop()
    pipeline.send(50)
    until(lambda: not any(pod.probe("readiness") for pod in workers), "the workers to be unready")
    assert all(pod.probe("liveness") for pod in workers)
    cluster.replace(first)
    pipeline.assert_results(*flags)


def test_a_model_is_changed_under_load_as_the_guide_says(cluster, pipeline, models):
    def model(name, shards, standby=False):
        url = f"http://models.example.com:8080/{name}/{{shard}}.shard"
        return {name: {"shards": shards, "url": url, "standby": standby}}

    steps = [
        model("news", 3),
        model("news", 3) | model("next", 2, standby=True),
        model("news", 3, standby=True) | model("next", 2),
        {"news": None} | model("next", 2),
    ]
    starts = []
    for step in steps:
        pipeline.send(200)
        cluster.install(render(pipeline.values, {"models": step}))
        pipeline.await_members(2)
        starts.append([pod.container.process.pid for pod in cluster.having("worker")])
        pipeline.send(200)
    assert starts[0] == starts[1] != starts[2] == starts[3]

    old, new = (
        combined_from_files(pipeline.sent, "--lm", models / f"{it}.lm") for it in ("news", "next")
    )
    answers = pipeline.answers()
    assert {it["id"] for it in answers} == old.keys()
    assert all(it in (old[it["id"]], new[it["id"]]) for it in answers)
    results = {it["id"]: it for it in answers}
    last = pipeline.sent[-1]["id"]
    assert results["0"] == old["0"] != new["0"]
    assert results[last] == new[last]


def test_weights_come_from_the_values_or_a_config_map(cluster, pipeline, tmp_path):
    sample = ROOT / "docs/sample"
    systems = sorted((sample / "systems").iterdir())
    general, german = tmp_path / "general.toml", tmp_path / "german.toml"
    syscomb("tune", "--reference", sample / "reference.txt", "-o", general, *systems)
    syscomb("tune", "--reference", systems[0], "-o", german, *systems)
    cluster.config_maps["tuned"] = {"de.toml": german.read_text()}
    weights = {
        "default": {"text": general.read_text()},
        "de": {"configMap": "tuned", "key": "de.toml"},
    }

    cluster.install(
        render(pipeline.values, {"engine": {"weights": weights}, "worker": {"replicas": 1}})
    )
    pipeline.send(10)
    results = {it["id"]: it for it in pipeline.answers()}
    assert results == combined_from_files(
        pipeline.sent, "--weights", general, "--weights", f"de={german}"
    )
    assert results != combined_from_files(pipeline.sent)


def test_another_method_reads_a_file_of_its_own(cluster, pipeline, models, tmp_path):
    synonyms = tmp_path / "synonyms.txt"
    synonyms.write_text("change switch\n")
    cluster.config_maps["words"] = {synonyms.name: synonyms.read_text()}
    worker = {
        "replicas": 1,
        "volumes": [{"name": "words", "configMap": {"name": "words"}}],
        "volumeMounts": [{"name": "words", "mountPath": "/words"}],
        "settings": {"synonyms": "/words/synonyms.txt"},
    }
    model = {"volume": {"persistentVolumeClaim": {"claimName": "models"}}, "path": "news.lm"}
    values = {"engine": {"method": "majority"}, "models": {"news": model}, "worker": worker}
    cluster.install(render(pipeline.values, values))
    pipeline.send(10)
    results = {it["id"]: it for it in pipeline.answers()}
    flags = ["--method=majority", f"--lm={models}/news.lm"]
    assert results == combined_from_files(pipeline.sent, *flags, f"--synonyms={synonyms}")
    assert results != combined_from_files(pipeline.sent, *flags)


def test_exactly_once_over_tls_survives_a_kill_and_a_check(cluster, pipeline, broker):
    manifests = render("exactly-once-tls", pipeline.values)
    cluster.install(manifests)
    pipeline.await_members(2)
    first, second = cluster.having("worker")
    pipeline.send(600)
    cluster.replace(first)

    # Run in a pod, the check has that worker's identity, and must not fence it.
    assert checked_settings(second)["delivery"] == "exactly-once"
    pipeline.send(100)
    pipeline.assert_results()
    assert second.probe("readiness")
    assert broker.password not in second.container.log()


def test_keda_logs_in_and_sees_the_lag_go_to_zero(cluster, pipeline, certificate):
    cluster.secrets["client"] = certificate("worker", passphrase="sesame") | {"phrase": "sesame"}
    del cluster.secrets["kafka-login"]["username"]
    kafka = {
        "tls": {"clientSecret": "client"},
        "sasl": {"username": "syscomb"},
        "secretProperties": {"ssl.key.password": {"secret": "client", "key": "phrase"}},
    }
    manifests = render("keda", "exactly-once-tls", pipeline.values, {"kafka": kafka})
    (trigger,) = manifests.one("ScaledObject")["spec"]["triggers"]
    metadata = trigger["metadata"]
    sources = manifests.one("TriggerAuthentication", trigger["authenticationRef"]["name"])["spec"]
    given = {
        it["parameter"]: cluster.secrets[it["name"]][it["key"]] for it in sources["secretTargetRef"]
    }
    for it in sources["configMapTargetRef"]:
        given[it["parameter"]] = manifests.one("ConfigMap", it["name"])["data"][it["key"]]
    assert metadata["tls"] == "enable"
    scaler = {
        "bootstrap.servers": cluster.node.names[metadata["bootstrapServers"]][0],
        "security.protocol": "sasl_ssl",
        "sasl.mechanism": {"scram_sha512": "SCRAM-SHA-512"}[metadata["sasl"]],
        "sasl.username": given["username"],
        "sasl.password": given["password"],
        "ssl.ca.pem": given["ca"],
        "ssl.certificate.pem": given["cert"],
        "ssl.key.pem": given["key"],
        "ssl.key.password": given["keyPassword"],
    }

    def is_active():
        lag = pipeline.lag(scaler, metadata["consumerGroup"], metadata["topic"])
        return lag > int(metadata["activationLagThreshold"])

    assert not is_active()
    pipeline.send(1)
    assert is_active()
    cluster.install(manifests)
    until(lambda: not is_active(), "KEDA's lag to be zero")

    # Offsets that hold no record must not keep the workers from being scaled away.
    pipeline.send_aborted(partition=0)
    pipeline.send_aborted(partition=PARTITIONS - 1)
    until(lambda: not is_active(), "KEDA's lag to pass the transactions' markers")
    pipeline.assert_results()

    # Membership is not static here, but the transactional id is still the pod's own.
    (pod,) = cluster.having("worker")
    assert pipeline.members().keys() == {None}
    expected = f"transactional.id={pipeline.group}-{NAMESPACE}.{pod.name}"
    assert checked_settings(pod)["producer-property"] == [expected]


def test_a_job_works_to_the_end_and_completes(cluster, pipeline):
    pipeline.send(300)
    cluster.apply(render("job", pipeline.values, {"kafka": {"delivery": "exactly-once"}}))
    summaries = [json.loads(pod.container.finish()) for pod in cluster.pods.values()]
    assert [it["reached_end"] for it in summaries] == [True] * 3
    assert sum(it["combined"] for it in summaries) == 300
    assert (
        len({pod.container.environment["SYSCOMB_INSTANCE_ID"] for pod in cluster.pods.values()})
        == 3
    )
    pipeline.assert_results()


@pytest.mark.parametrize(
    ("mistake", "named"),
    [
        ({"worker": {"settings": {"max-in-flihgt": 5}}}, "max-in-flihgt"),
        ({"worker": {"settings": {"max-in-flight": "many"}}}, "max-in-flight"),
        ({"engine": {"method": "guess"}}, "method"),
        ({"kafka": {"properties": {"lingr.ms": 5}}}, "lingr.ms"),
        ({"kafka": {"consumerProperties": {"max.poll.interval.ms": 1000}}}, "max.poll.interval.ms"),
    ],
)
def test_a_setting_that_helm_cannot_judge_fails_a_job_at_once(cluster, pipeline, mistake, named):
    manifests = render("job", pipeline.values, {"worker": {"replicas": 1}}, mistake)
    rules = manifests.workers()["spec"]["podFailurePolicy"]["rules"]
    (fatal,) = [rule["onExitCodes"]["values"] for rule in rules if rule["action"] == "FailJob"]
    cluster.apply(manifests)
    (pod,) = cluster.having("worker")
    assert pod.container.process.wait(PATIENCE) in fatal, pod.container.log()
    assert named in pod.container.log()
