#!/usr/bin/env python3
"""Tunes on each set's dev part, combines its test part, and prints the tables of docs/quality.md.

Scores are sacreBLEU's own. Needs sacrebleu and fastchrf from PyPI.
"""

import json
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

import fastchrf
import sacrebleu
from sets import Part, Syscomb, command_line, lines, parts, split


@dataclass(frozen=True)
class Measured:
    """The cells of one set, by column."""

    scores: dict[str, tuple[float, float]]
    confidence: dict[str, float]


def selection(systems: list[list[str]]) -> list[str]:
    """For each segment, the hypothesis with the highest mean chrF against all of them."""
    bundles = [list(texts) for texts in zip(*systems, strict=True)]
    totals = (list(map(sum, matrix)) for matrix in fastchrf.pairwise_chrf(bundles, bundles))
    return [texts[sums.index(max(sums))] for texts, sums in zip(bundles, totals, strict=True)]


def usefulness(
    confidences: list[float], texts: list[str], references: list[str]
) -> dict[str, float]:
    pairs = zip(texts, references, strict=True)
    chrfs = [sacrebleu.sentence_chrf(text, [reference]).score for text, reference in pairs]
    by_confidence = sorted(zip(confidences, chrfs, strict=True), key=lambda pair: pair[0])
    tenth = len(chrfs) // 10
    return {
        "Pearson's r": statistics.correlation(confidences, chrfs),
        "chrF of the least confident tenth": statistics.mean(it[1] for it in by_confidence[:tenth]),
        "Of the most confident": statistics.mean(it[1] for it in by_confidence[-tenth:]),
    }


def measure(syscomb: Syscomb, dev: Part, test: Part, model: Path, scratch: Path) -> Measured:
    references = lines(test.reference)
    tokenize = {"zh": "zh", "ja": "char"}.get(test.lang, "13a")
    bleu = sacrebleu.BLEU(references=[references], tokenize=tokenize, force=True)
    chrf = sacrebleu.CHRF(references=[references])

    def score(texts: list[str]) -> tuple[float, float]:
        return bleu.corpus_score(texts, None).score, chrf.corpus_score(texts, None).score

    def best(files: list[Path]) -> tuple[float, float]:
        bleus, chrfs = zip(*(score(lines(file)) for file in files), strict=True)
        return max(bleus), max(chrfs)

    weights, lm = scratch / "weights.toml", ["--lm", f"en={model}"]
    syscomb(
        "tune",
        *lm,
        "--folds=0",
        "--reference",
        dev.reference,
        "-o",
        weights,
        *dev.arguments(),
    )
    output = syscomb(
        "combine", *lm, "--weights", weights, "--output-format=jsonl", *test.arguments()
    )
    results = list(map(json.loads, split(output)))
    texts = [result["text"] for result in results]
    scores = {
        "Best input": best(test.files()),
        "chrF MBR": score(selection(list(map(lines, test.files())))),
        "Untuned": score(split(syscomb("combine", *test.arguments()))),
        "Tuned": score(texts),
    }
    (tuned_bleu, tuned_chrf), (best_bleu, best_chrf) = (
        scores["Tuned"],
        scores["Best input"],
    )
    scores["Gain"] = (tuned_bleu - best_bleu, tuned_chrf - best_chrf)
    if peers := test.files("peers"):
        print(f"{test.name}: the best submitted combination has BLEU {best(peers)[0]:.2f}")
    if weak := test.files("weak"):
        diluted, _ = score(split(syscomb("combine", *test.arguments(), *weak)))
        print(f"{test.name}: untuned with {len(weak)} broken systems added, BLEU {diluted:.2f}")
    confidences = [result["confidence"] for result in results]
    return Measured(scores, usefulness(confidences, texts, references))


def print_table(title: str, rows: dict[str, dict[str, float]]) -> None:
    columns = list(next(iter(rows.values())))
    mean = {column: statistics.mean(row[column] for row in rows.values()) for column in columns}
    print(f"\n| {title} | {' | '.join(columns)} |\n| --- |{' ---: |' * len(columns)}")
    for name, row in {**rows, "mean": mean}.items():
        print(f"| {name} | {' | '.join(f'{value:.2f}' for value in row.values())} |")


def main() -> None:
    data, syscomb = command_line(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        model = syscomb.english_model(data, Path(folder))
        sets = {
            test.name: measure(syscomb, dev, test, model, Path(folder))
            for dev, test in zip(parts(data, "dev"), parts(data, "test"), strict=True)
        }
    for at, metric in enumerate(["BLEU", "chrF"]):
        rows = {
            name: {column: pair[at] for column, pair in measured.scores.items()}
            for name, measured in sets.items()
        }
        print_table(metric, rows)
    print_table("Confidence", {name: measured.confidence for name, measured in sets.items()})


if __name__ == "__main__":
    main()
