#!/usr/bin/env python3
"""Compares scores, training, look-ups and memory with KenLM's, side by side. Needs GNU time.

DATA holds monolingual/news.en to train on, *-en/test/reference.txt as unseen text, and
formats/*.arpa. KENLM is the bin folder that build-kenlm makes.
"""

import argparse
import random
import re
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness import Run, Word, build, run

QUERIES = 20_000_000
REPEATS = 3


def figure(label: str, text: str) -> float:
    found = re.search(re.escape(label) + r"\s*([-+.e\d]+)", text)
    if not found:
        raise SystemExit(f"no {label!r} in:\n{text}")
    return float(found.group(1))


def measure(*command: Word, stdin: Path | None = None) -> tuple[Run, float]:
    """Also gives peak memory in MB. A direct child would inherit this script's own peak."""
    done = run("time", "--format=peak: %M", *command, stdin=stdin)
    return done, figure("peak:", done.log) * 1024 / 1e6


def megabytes(path: Path) -> float:
    return path.stat().st_size / 1e6


def compare(what: str, ours: float, theirs: float) -> None:
    print(f"  {what:42} {ours:12.4f} {theirs:12.4f} {ours / theirs:10.5f}", flush=True)


@dataclass(frozen=True)
class Bench:
    syscomb: Path
    lookups: Path
    kenlm: Path
    scratch: Path

    def scores(self, model: Path, arpa: Path, text: Path) -> tuple[float, float, float]:
        """The largest difference in a sentence's score, and both perplexities."""
        ours, theirs = self.scratch / "ours", self.scratch / "theirs"
        log = run(self.syscomb, "lm", "score", "--pretokenized", model, text, stdout=ours).log
        run(
            self.kenlm / "query",
            "-v",
            "sentence",
            "-v",
            "summary",
            arpa,
            stdin=text,
            stdout=theirs,
        )
        report = theirs.read_text()
        pairs = zip(ours.read_text().split(), re.findall(r"Total: (\S+)", report), strict=True)
        largest = max(abs(float(a) - float(b)) for a, b in pairs)
        return largest, figure("perplexity", log), figure("including OOVs:", report)

    def imported(self, arpa: Path, text: Path) -> None:
        model = self.scratch / "imported.lm"
        run(self.syscomb, "lm", "import", arpa, "-o", model)
        print(f"  {arpa.name}: sentence scores differ by {self.scores(model, arpa, text)[0]:.1e}")

    def sample(self, arpa: Path) -> None:
        """Scores random strings of the model's own n-grams, with unknown words between."""
        fields = [line.split("\t") for line in arpa.read_text().splitlines()]
        pieces = [it[1] for it in fields if len(it) > 1 and "s>" not in it[1]] + ["unheard-of"]
        choose, text = random.Random(1).choices, self.scratch / "sample.txt"
        text.write_text("".join(" ".join(choose(pieces, k=n % 5)) + "\n" for n in range(5000)))
        self.imported(arpa, text)

    def model(self, text: Path, unseen: Path, memory: str) -> None:
        print(f"{text.name + ', order 4':44} {'syscomb':>12} {'KenLM':>12} {'ratio':>10}")
        model, arpa, probing = (self.scratch / f"model.{it}" for it in ("lm", "arpa", "probing"))
        ours, our_peak = measure(self.syscomb, "lm", "train", "--pretokenized", "-o", model, text)
        options: list[Word] = [
            "-o",
            4,
            "-S",
            memory,
            "-T",
            self.scratch,
            "--arpa",
            arpa,
        ]
        theirs, their_peak = measure(self.kenlm / "lmplz", *options, stdin=text)
        print(f"  {ours.log.splitlines()[0].split(', ')[-1]}")
        compare("training, CPU seconds", ours.cpu_seconds, theirs.cpu_seconds)
        compare("training, peak MB", our_peak, their_peak)
        run(self.kenlm / "build_binary", "probing", arpa, probing)
        compare("file, MB", megabytes(model), megabytes(probing))
        largest, *perplexities = self.scores(model, probing, unseen)
        compare("perplexity of unseen text", *perplexities)
        print(f"  each side's own model: sentence scores differ by {largest:.1e}")
        self.look_up("training", text, model, probing)
        self.look_up("unseen", unseen, model, probing)
        print(f"  opening the model: {run(self.lookups, 'open', model).log.strip()}")
        self.cut(arpa)

    def look_up(self, name: str, text: Path, model: Path, probing: Path) -> None:
        peer: list[Word] = [self.kenlm / "kenlm_benchmark", "-m", probing]
        numbers = self.scratch / "ours", self.scratch / "theirs"
        run(self.lookups, "number", model, stdin=text, stdout=numbers[0])
        run(*peer, "-v", stdin=text, stdout=numbers[1])
        times = max(1, QUERIES * 4 // numbers[0].stat().st_size)
        for path in numbers:
            path.write_bytes(path.read_bytes() * times)
        ours, theirs = [], []
        for _ in range(REPEATS):
            ours.append(measure(self.lookups, "query", model, stdin=numbers[0]))
            theirs.append(measure(*peer, "-q", "-t", 1, stdin=numbers[1]))
        sums = [figure("Probability sum:", side[0][0].log) for side in (ours, theirs)]
        if abs(sums[0] / sums[1] - 1) > 1e-3:
            raise SystemExit(f"the two sides scored differently: {sums}")
        label = "Queries per second excluding load, CPU:"
        rates = [[figure(label, done.log) / 1e6 for done, _ in side] for side in (ours, theirs)]
        compare(f"{name} text, million words a CPU second", *map(statistics.median, rates))
        compare(f"{name} text, peak MB", ours[0][1], theirs[0][1])

    def cut(self, arpa: Path) -> None:
        folder = self.scratch / "shards"
        done, peak = measure(self.syscomb, "lm", "shard", "--shards", 8, "-o", folder, arpa)
        sizes = [megabytes(path) for path in folder.iterdir()]
        mean = statistics.mean(sizes)
        print(f"  ARPA to 8 shards: {done.cpu_seconds:.1f} CPU seconds, peak {peak:.0f} MB")
        print(f"  shards: mean {mean:.1f} MB, the largest {max(sizes) / mean:.4f} times that")


def generate(path: Path, words: int, seed: int) -> None:
    """Zipf-distributed words, some of which follow the word before in a way that recurs."""
    chance, size = random.Random(seed), 2_000_000
    with path.open("w") as text:
        for _ in range(words // 25):
            line, word = [], 0
            for _ in range(25):
                rank = int(size ** chance.random())
                word = (word * 31 + rank) % (2 * word + 50) if chance.random() < 0.3 else rank
                line.append(f"w{word}")
            print(*line, file=text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", metavar="DATA", type=Path)
    parser.add_argument("kenlm", metavar="KENLM", type=Path)
    parser.add_argument(
        "--generate",
        metavar="WORDS",
        type=int,
        help="also compare on this much generated text",
    )
    args = parser.parse_args()
    programs = build("--bin=syscomb", "--bench=lm_lookups")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        bench = Bench(programs["syscomb"], programs["lm_lookups"], args.kenlm, scratch)
        unseen, references = (
            scratch / "references",
            args.data.glob("*-en/test/reference.txt"),
        )
        unseen.write_bytes(b"".join(path.read_bytes() for path in sorted(references)))
        bench.model(args.data / "monolingual/news.en", unseen, "200M")
        print("imported ARPA files")
        bench.imported(scratch / "model.arpa", unseen)
        for arpa in sorted(args.data.glob("formats/*.arpa")):
            bench.sample(arpa)
        if args.generate:
            generate(scratch / "generated", args.generate, seed=1)
            generate(scratch / "unseen", args.generate // 5, seed=2)
            bench.model(scratch / "generated", scratch / "unseen", "4G")


if __name__ == "__main__":
    main()
