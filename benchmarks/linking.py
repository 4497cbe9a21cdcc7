"""Match generated names against generated surface forms, and compare with rapidfuzz's cdist over all pairs.

    python benchmarks/linking.py [--names 10000] [--forms 1000000] [--threshold 0.1]

Both run on one thread and get the same normalised keys. The matcher's time includes building its index.
"""

import argparse
import random
import string
import time
from itertools import accumulate

import numpy as np
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from gbsflow.names.matcher import match

SYLLABLES = [
    onset + vowel + coda
    for onset in ("", *"bcdfglmnprstu", "pr", "cl", "st", "tr")
    for vowel in "aeiou"
    for coda in ("", "", "n", "r", "l", "s")
]
ENDINGS = ("us", "ius", "anus", "inus", "o", "a", "es", "")
CELLS_AT_ONCE = 100_000_000


def generate_forms(count: int, rng: random.Random) -> list[str]:
    """Distinct names of one to four words. As with real ones, a few words are in very many of them."""
    words = [
        "".join(rng.choices(SYLLABLES, k=rng.randint(1, 3))) + rng.choice(ENDINGS)
        for _ in range(max(100, count // 10))
    ]
    zipf = list(accumulate(1 / (rank + 10) for rank in range(len(words))))
    forms: dict[str, None] = {}
    while len(forms) < count:
        size = rng.choice((1, 2, 2, 2, 3, 3, 4))
        forms[" ".join(sorted(rng.choices(words, cum_weights=zipf, k=size)))] = None
    return list(forms)


def misspell(form: str, rng: random.Random) -> str:
    for _ in range(rng.choice((0, 1, 1, 2, 3))):
        at = rng.randrange(len(form) + 1)
        form = (
            form[:at] + rng.choice(("", rng.choice(string.ascii_lowercase))) + form[at + rng.randint(0, 1) :]
        )
    return form or "a"


def all_pairs(names: list[str], forms: list[str], threshold: float) -> tuple[set[tuple[int, int]], float]:
    """The pairs, and the seconds spent in cdist alone. The whole matrix would not fit in memory."""
    pairs, seconds = set(), 0.0
    step = max(1, CELLS_AT_ONCE // len(names))
    for first in range(0, len(forms), step):
        some = forms[first : first + step]
        start = time.process_time()
        distances = cdist(names, some, scorer=Levenshtein.normalized_distance, score_cutoff=threshold)
        seconds += time.process_time() - start
        for name, form in zip(*np.nonzero(distances < 1), strict=True):
            # The cutoff is inclusive, and the matrix has single precision.
            longest = max(len(names[name]), len(some[form]))
            if Levenshtein.distance(names[name], some[form]) / longest < threshold:
                pairs.add((int(name), first + int(form)))
    return pairs, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--names", type=int, default=10_000)
    parser.add_argument("--forms", type=int, default=1_000_000)
    parser.add_argument("--threshold", type=float, default=0.1)
    options = parser.parse_args()
    rng = random.Random(1)
    forms = generate_forms(options.forms, rng)
    names = [misspell(form, rng) for form in rng.choices(forms, k=options.names)]

    start = time.process_time()
    found = {(pair.name, pair.form) for pair in match(names, forms, options.threshold)}
    seconds = time.process_time() - start
    print(f"{len(names):,} names, {len(forms):,} forms, threshold {options.threshold}")
    print(f"gbsflow  {seconds:7.1f} s of CPU  {len(found):,} links", flush=True)
    expected, baseline = all_pairs(names, forms, options.threshold)
    print(f"cdist    {baseline:7.1f} s of CPU  {len(expected):,} links")
    if found != expected:
        raise SystemExit(f"The links differ in {len(found ^ expected):,} pairs.")
    print(f"The same links, {baseline / seconds:.0f} times as fast.")


if __name__ == "__main__":
    main()
