"""Run these tests with .ci/steps/60-deploy, which installs what they need."""

from contextlib import closing
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from types import SimpleNamespace

import pytest

pytest.register_assert_rewrite("node", "cluster", "pipeline", "prometheus", "tools")

from cluster import Cluster
from node import Node
from pipeline import Pipeline
from tools import ROOT, run, syscomb


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kafka")
    script = partial(run, ROOT / "deploy/kafka/broker", "--dir", folder, timeout=600)
    yield SimpleNamespace(
        address=script("start", "--secure").strip(),
        secure_address=(folder / "secure-address").read_text().strip(),
        authority=(folder / "ca.pem").read_text(),
        password=(folder / "password").read_text(),
    )
    script("stop")


@pytest.fixture
def pipeline(broker):
    with Pipeline(broker.address) as pipeline:
        yield pipeline


@pytest.fixture(scope="session")
def models(tmp_path_factory):
    """news.lm and news/{0,1,2}.shard, next.lm and next/{0,1}.shard, and the German manuals.lm."""
    folder = tmp_path_factory.mktemp("models")
    english = (ROOT / "src/worker/demo/corpus.txt").read_text()
    german = "Das Museum ist montags geschlossen.\nDer Garten bleibt das ganze Jahr geöffnet.\n"
    texts = {
        "news": english,
        "next": english + "The apparatus goes off at noon.\n",
        "manuals": german,
    }
    for name, text in texts.items():
        syscomb("lm", "train", "--order", 3, "-o", folder / f"{name}.lm", "-", input=text)
    for name, shards in {"news": 3, "next": 2}.items():
        syscomb("lm", "shard", "--shards", shards, "-o", folder / name, folder / f"{name}.lm")
    return folder


@pytest.fixture(scope="session")
def model_server(models):
    server = ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=models)
    )
    Thread(target=server.serve_forever, daemon=True).start()
    yield f"127.0.0.1:{server.server_port}"
    server.shutdown()


@pytest.fixture
def node(tmp_path):
    with closing(Node(tmp_path / "node")) as node:
        yield node


@pytest.fixture
def cluster(node, broker, models, model_server):
    """Has all that the chart's examples take to exist."""
    node.names["kafka:9092"] = [broker.address]
    node.names["kafka:9093"] = [broker.secure_address]
    node.names["models.example.com:8080"] = [model_server]
    cluster = Cluster(node)
    cluster.claims["models"] = models
    cluster.secrets["kafka-ca"] = {"ca.crt": broker.authority}
    cluster.secrets["kafka-login"] = {"username": "syscomb", "password": broker.password}
    return cluster


@pytest.fixture
def certificate(tmp_path):
    """Makes the data of a TLS Secret, each with an authority of its own."""

    def make(name, passphrase=None):
        folder = tmp_path / name
        folder.mkdir()
        request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -days 1"
        authority = "-subj /CN=authority -nodes -keyout ca.key -out ca.crt"
        own = (
            f"-subj /CN={name} -CA ca.crt -CAkey ca.key -keyout tls.key -out tls.crt"
            f" -addext subjectAltName=DNS:{name} -addext basicConstraints=CA:FALSE"
        )
        own += f" -passout pass:{passphrase}" if passphrase else " -nodes"
        for options in (authority, own):
            run(*request.split(), *options.split(), cwd=folder)
        return {file: (folder / file).read_text() for file in ("ca.crt", "tls.crt", "tls.key")}

    return make
