"""How time and memory grow with threads, segments, their length, systems and n-best lists."""

import json
import random
from collections.abc import Iterable
from pathlib import Path

from harness import Run, Word, run
from sets import Part, lines

ROUNDS = 5
# Enough work that starting the program does not count.
COPIES = 10

Hypotheses = list[tuple[str, str]]


def variant(texts: list[str], own: str, chance: random.Random) -> str:
    """A made-up hypothesis: `own`, with three stretches taken from about the same place in others."""
    words = own.split()
    for other in chance.choices(texts, k=3):
        donor, place = other.split(), chance.random()
        at, start = int(place * len(words)), int(place * len(donor))
        words[at : at + 2] = donor[start : start + 2]
    return " ".join(words)


def write(path: Path, segments: Iterable[tuple[str, Hypotheses]]) -> Path:
    with path.open("w") as file:
        for at, (source, pairs) in enumerate(segments):
            hypotheses = [{"system": system, "text": text} for system, text in pairs]
            bundle = {"id": at, "source": source, "hypotheses": hypotheses}
            print(json.dumps(bundle, ensure_ascii=False), file=file)
    return path


def report(syscomb: Path, part: Part, scratch: Path) -> None:
    sources = lines(part.source)
    rows = [list(row) for row in zip(*map(lines, part.files()), strict=True)]
    chance = random.Random(2010)

    def named(texts: list[str]) -> Hypotheses:
        return [(f"system{at}", text) for at, text in enumerate(texts)]

    def joined(start: int) -> tuple[str, Hypotheses]:
        columns = zip(*rows[start : start + 10], strict=True)
        return " ".join(sources[start : start + 10]), named(list(map(" ".join, columns)))

    def more_systems(texts: list[str]) -> Hypotheses:
        return named(texts + [variant(texts, own, chance) for own in texts * 3])

    def lists(texts: list[str]) -> Hypotheses:
        return [
            (system, variant(texts, own, chance) if rank else own)
            for system, own in named(texts)
            for rank in range(200)
        ]

    def fastest(bundles: Path, threads: int = 1, rounds: int = ROUNDS) -> Run:
        arguments: list[Word] = [
            "--lang",
            part.lang,
            "--threads",
            threads,
            "--bundles",
            bundles,
        ]
        runs = [
            run(
                "time",
                "--format=%M",
                syscomb,
                "combine",
                *arguments,
                stdout=scratch / "out",
            )
            for _ in range(rounds)
        ]
        return min(runs, key=lambda it: it.wall_seconds)

    def megabytes(measured: Run) -> str:
        return f"{int(measured.log.split()[-1]) / 1024:.1f} MB"

    plain = list(zip(sources, map(named, rows), strict=True))
    base_file = write(scratch / "base", plain * COPIES)
    base, two = fastest(base_file), fastest(base_file, threads=2)
    each = base.cpu_seconds / len(plain) / COPIES
    many = fastest(write(scratch / "many", plain * COPIES * 10), rounds=2)

    print(f"\n| Change, on {part.name} | Effect | Peak memory |\n| --- | --- | --- |")
    print(f"| None | {each * 1e6:.0f} µs a segment | {megabytes(base)} |")
    speed_up = base.wall_seconds / two.wall_seconds
    print(f"| Two threads | {speed_up:.2f} times the rate by the clock | {megabytes(two)} |")
    growth = many.cpu_seconds / base.cpu_seconds
    print(f"| Ten times the segments | {growth:.1f} times the CPU time | {megabytes(many)} |")
    changes = {
        "Ten times the length": list(map(joined, range(0, len(rows) - 9, 10))) * COPIES,
        "Four times the systems": list(zip(sources, map(more_systems, rows), strict=True)),
        "200-best lists": list(zip(sources[::5], map(lists, rows[::5]), strict=True)),
    }
    for name, segments in changes.items():
        changed = fastest(write(scratch / "changed", segments))
        growth = changed.cpu_seconds / len(segments) / each
        print(f"| {name} | {growth:.1f} times the CPU time | {megabytes(changed)} |")
