#!/usr/bin/env python3
"""Refits the consensus method's built-in weights on the dev parts of all sets together.

Each set takes part as it is, and with a random few of its systems and no source. English sets take
part once more with a language model. So the defaults suit all of these uses.
"""

import json
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from sets import ROOT, Part, command_line, lines, parts

DEFAULTS = ROOT / "src/combine/methods/consensus/defaults.toml"
HEADER = "# Written by benches/quality/fit_defaults.py.\n"


def bundles(part: Part, chance: random.Random) -> Iterator[dict[str, object]]:
    # Each tag is a corpus of its own to `tune`, and only `en` gets the model.
    plain = "eng" if part.lang == "en" else part.lang
    columns = map(lines, [part.source, part.reference, *part.files()])
    for source, reference, *texts in zip(*columns, strict=True):
        few = chance.sample(texts, chance.randint(2, len(texts) - 1))
        uses = [(f"{plain}-all", texts, source), (f"{plain}-few", few, None)]
        if part.lang == "en":
            uses.append(("en-model", texts, source))
        for tag, chosen, known_source in uses:
            yield {
                "id": part.name,
                "lang": f"{tag}-{part.name}",
                "source": known_source,
                "references": [reference],
                "hypotheses": [{"system": at, "text": text} for at, text in enumerate(chosen)],
            }


def main() -> None:
    data, syscomb = command_line(__doc__)
    chance = random.Random(2010)
    with tempfile.TemporaryDirectory() as folder:
        pooled, weights = Path(folder, "dev.jsonl"), Path(folder, "weights.toml")
        records = (bundle for part in parts(data, "dev") for bundle in bundles(part, chance))
        pooled.write_text("".join(json.dumps(record) + "\n" for record in records))
        model = f"en={syscomb.english_model(data, Path(folder))}"
        options = ["--general", "--folds", "0", "--lm", model]
        print(syscomb("tune", *options, "--bundles", pooled, "-o", weights), end="")
        DEFAULTS.write_text(HEADER + weights.read_text())


if __name__ == "__main__":
    main()
