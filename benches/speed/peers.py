"""The CPU seconds that other programs take to choose among the same hypotheses."""

import os
import shutil
import time
from pathlib import Path

from harness import Word, run

# Its thread pool reads this when it is first used.
os.environ["RAYON_NUM_THREADS"] = "1"

import fastchrf

ROVER = shutil.which("rover", path=f"{os.environ['PATH']}:/usr/lib/sctk/bin")


def selection_by_chrf(bundles: list[list[str]]) -> float:
    """Only the call is timed: neither starting Python nor reading the files."""
    started = time.process_time()
    fastchrf.pairwise_chrf(bundles, bundles)
    return time.process_time() - started


def rover(bundles: list[list[str]], scratch: Path) -> float:
    """It was made for speech, so words get made-up times, and each segment is a recording."""
    if ROVER is None:
        raise SystemExit("NIST ROVER is not installed; Debian has it in sctk")
    numbers: dict[str, int] = {}
    arguments: list[Word] = []
    for system, texts in enumerate(zip(*bundles, strict=True)):
        timed = scratch / f"{system}.ctm"
        with timed.open("w") as file:
            for segment, text in enumerate(texts):
                for at, word in enumerate(text.lower().split() or [""]):
                    # Some signs are syntax to it.
                    number = numbers.setdefault(word, len(numbers))
                    print(f"s{segment:07} A {at / 10:.2f} 0.10 w{number} 1.0", file=file)
        arguments += ["-h", timed, "ctm"]
    options: list[Word] = [
        "-m",
        "meth1",
        "-a",
        "1.0",
        "-f",
        "0",
        "-o",
        scratch / "voted.ctm",
    ]
    return run(ROVER, *arguments, *options).cpu_seconds
