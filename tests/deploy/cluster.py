"""As much of Kubernetes as it takes to run rendered manifests on a `Node`."""

import math
import re

from chart import pod_labels, pod_spec
from tools import until


class Cluster:
    def __init__(self, node):
        self.node = node
        self.pods = {}
        # What exists before the release: files by key, and folders by claim.
        self.secrets, self.config_maps, self.claims = {}, {}, {}

    def apply(self, manifests):
        """Starts new pods at once, replaces changed ones one by one, and stops those that are gone."""
        self.manifests = manifests
        self.config_maps |= {
            it["metadata"]["name"]: it["data"] for it in manifests.all("ConfigMap")
        }
        for service in manifests.all("Service"):
            for port in service["spec"]["ports"]:
                name = f"{service['metadata']['name']}:{port['port']}"
                self.node.names[name] = list(self._endpoints(service, port).values())

        wanted = {
            name: (workload, index)
            for workload in manifests.workloads()
            for index, name in enumerate(pod_names(workload))
        }
        for name, (workload, index) in wanted.items():
            if name not in self.pods:
                self.pods[name] = Pod(self, name, workload, index)
            elif self.pods[name].workload["spec"]["template"] != workload["spec"]["template"]:
                self.pods[name].stop()
                self.pods[name] = Pod(self, name, workload, index)
                self.pods[name].await_ready()
        for name in self.pods.keys() - wanted.keys():
            self.pods.pop(name).stop()

    def install(self, manifests):
        self.apply(manifests)
        for pod in self.pods.values():
            pod.await_ready()

    def replace(self, pod):
        pod.container.kill()
        self.pods[pod.name] = Pod(self, pod.name, pod.workload, pod.index)
        self.pods[pod.name].await_ready()

    def having(self, component):
        label = "app.kubernetes.io/component"
        return [pod for pod in self.pods.values() if pod.labels[label] == component]

    def endpoints(self, service, port_name):
        (port,) = [it for it in service["spec"]["ports"] if it["name"] == port_name]
        return self._endpoints(service, port)

    def _endpoints(self, service, port):
        """Addresses by pod."""
        return {
            name: f"{self.node.ip(name)}:{port_number(workload, port['targetPort'])}"
            for workload in self.manifests.selected(service["spec"]["selector"])
            for name in pod_names(workload)
        }


def pod_names(workload):
    spec = workload["spec"]
    count = spec.get("parallelism", spec.get("replicas", 1))
    return [f"{workload['metadata']['name']}-{index}" for index in range(count)]


def port_number(workload, name):
    (container,) = pod_spec(workload)["containers"]
    return {port["name"]: port["containerPort"] for port in container["ports"]}[name]


class Pod:
    def __init__(self, cluster, name, workload, index):
        self.cluster, self.name, self.workload, self.index = (cluster, name, workload, index)
        self.labels, self.spec = pod_labels(workload), pod_spec(workload)
        self.empty_dirs = {}
        for init in self.spec.get("initContainers", []):
            self._start(init).finish()
        (self.main,) = self.spec["containers"]
        self.container = self._start(self.main)

    def probe(self, kind):
        request = self.main[f"{kind}Probe"]["httpGet"]
        status, _ = self.container.get(port_number(self.workload, request["port"]), request["path"])
        return 200 <= status < 400

    def await_ready(self):
        until(lambda: self.probe("startup") and self.probe("readiness"), f"{self.name} to be ready")
        assert self.probe("liveness")

    def metrics(self):
        return self.container.get(port_number(self.workload, "metrics"), "/metrics")[1]

    def metric(self, name):
        """The sum over all labels."""
        return sum(
            map(float, re.findall(rf"^{name}(?:{{.*}})? (\S+)$", self.metrics(), re.MULTILINE))
        )

    def stop(self):
        self.container.stop(self.spec["terminationGracePeriodSeconds"])

    def _start(self, spec):
        mounts = spec["volumeMounts"]
        container = self.cluster.node.container(self.name, [it["mountPath"] for it in mounts])
        for mount in mounts:
            self._mount(container, mount)
        variables = {}

        def expand(text):
            return re.sub(r"\$\((\w+)\)", lambda it: variables[it[1]], text)

        for entry in spec["env"]:
            source = entry.get("valueFrom")
            variables[entry["name"]] = (
                self._downward(spec, source) if source else expand(entry["value"])
            )
        container.start(map(expand, spec["command"] + spec.get("args", [])), variables)
        return container

    def _downward(self, container, source):
        if reference := source.get("resourceFieldRef"):
            assert reference["divisor"] == "1"
            side, resource = reference["resource"].split(".")
            quantity = str(container["resources"][side][resource])
            return str(math.ceil(float(quantity.replace("m", "e-3"))))
        fields = {"metadata.name": self.name}
        # A Job's pod has a random name, which must not be relied on.
        if self.workload["spec"].get("completionMode") == "Indexed":
            fields = {
                "metadata.annotations['batch.kubernetes.io/job-completion-index']": self.index
            }
        return str(fields[source["fieldRef"]["fieldPath"]])

    def _mount(self, container, mount):
        (volume,) = [it for it in self.spec["volumes"] if it["name"] == mount["name"]]
        target = container.path(mount["mountPath"])
        if claim := volume.get("persistentVolumeClaim"):
            source = self.cluster.claims[claim["claimName"]] / mount.get("subPath", "")
            return target.symlink_to(source.resolve(strict=True))
        if "emptyDir" in volume:
            shared = self.empty_dirs.setdefault(volume["name"], target)
            return target.mkdir() if shared == target else target.symlink_to(shared)
        if source := volume.get("secret"):
            files = self.cluster.secrets[source["secretName"]]
        else:
            source = volume["configMap"]
            data = self.cluster.config_maps[source["name"]]
            files = {key: container.mapped(text) for key, text in data.items()}
        target.mkdir()
        for item in source.get("items") or [{"key": key, "path": key} for key in files]:
            (target / item["path"]).write_text(files[item["key"]])
