"""Peak memory of `gbsflow check latinise` on a generated vertical file.

python benchmarks/latinise.py [TOKENS]
"""

import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

LEMMAS = 40_000
ENDINGS = ("us", "i", "o", "um", "e", "orum", "is", "os", "a", "ae")
SYLLABLES = [consonant + vowel for consonant in "bcdfglmnprst" for vowel in "aeiou"]
DOCUMENT_TOKENS = 8_000


def vocabulary() -> list[str]:
    """400,000 token lines, the commonest lemmas first."""
    stems = ("".join(SYLLABLES[n // 60**place % 60] for place in range(3)) for n in range(LEMMAS))
    tags = ("N", "V", "ADJ", "ADV")
    return [f"{stem}{end}\t{tags[n % 4]}\t{stem}us\n" for n, stem in enumerate(stems) for end in ENDINGS]


def generate(path: Path, tokens: int) -> None:
    """Words follow Zipf's law, in sentences of 5 to 30."""
    random, lines = np.random.default_rng(1), vocabulary()
    shares = np.cumsum(1 / np.arange(10, len(lines) + 10))
    with path.open("w", encoding="utf-8") as stream:
        for number, done in enumerate(range(0, tokens, DOCUMENT_TOKENS)):
            year = number % 1500 - 200 or 1
            date = f"{abs(year)}{'B.C.' if year < 0 else 'A.D.'}"
            stream.write(
                f'<doc id="GEN" n="{number}" author="Auctor {SYLLABLES[number % 60]}" title="Opus {number}" '
                f'genre="prose" date="{date}">\n'
            )
            draws = random.random(min(DOCUMENT_TOKENS, tokens - done)) * shares[-1]
            words = [lines[index] for index in np.searchsorted(shares, draws)]
            start = 0
            while start < len(words):
                end = start + int(random.integers(5, 31))
                stream.write(f"<s n={start}>\n{''.join(words[start:end])}</s>\n")
                start = end
            stream.write("</doc>\n")


def main(tokens: int) -> None:
    with TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus.vert")
        generate(corpus, tokens)
        started = time.perf_counter()
        command = [str(Path(sys.executable).with_name("gbsflow")), "check", "latinise", str(corpus), "--json"]
        environment = {**os.environ, "GBSFLOW_HOME": str(Path(folder, "home"))}
        summary = json.loads(
            subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout
        )
        seconds, usage = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
        print(f"{tokens:,} tokens, {corpus.stat().st_size / 1e6:.0f} MB")
    print(f"{summary['nodes']['created']:,} nodes, {summary['arcs']['created']:,} arcs")
    print(f"{seconds:.0f} s, {usage.ru_utime + usage.ru_stime:.0f} s of CPU")
    print(f"peak memory {usage.ru_maxrss * (1 if sys.platform == 'darwin' else 1024) / 1e9:.2f} GB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000_000)
