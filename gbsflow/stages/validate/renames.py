"""Recognises the files of the last run under another folder, address, date or number."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection

_DATE = r"\d{4}[-_./]?\d\d[-_./]?\d\d(?:[T_-]?\d\d[-_:.]?\d\d(?:[-_:.]?\d\d)?)?"

_SPELLINGS: list[Callable[[str], str]] = [
    lambda name: re.sub(r"\.(gz|bz2|xz)$", "", name.casefold()),
    lambda name: re.sub(_DATE, "0", name),
    lambda name: re.sub(r"\?.*", "", name),
    lambda name: re.sub(r"\d+", "0", name),
    lambda name: re.sub(r"\.\w+$", "", name),
]
"""Each step makes a name less exact than the step before."""


def match_files(earlier: Collection[str], present: Collection[str]) -> dict[str, str]:
    """Return the present name of each earlier file that is still there.

    Two names are one file if they end alike, and no other file of either run ends in that way.
    """
    if len(earlier) == len(present) == 1:
        return dict(zip(earlier, present, strict=True))
    matches = {name: name for name in earlier if name in present}
    taken = set(matches)
    old, new = ({name: name for name in names} for names in (earlier, present))
    for loosen in _SPELLINGS:
        if len(matches) in (len(earlier), len(present)):
            break
        old, new = ({name: loosen(spelt) for name, spelt in names.items()} for names in (old, new))
        old_endings, new_endings = _unique_endings(old), _unique_endings(new)
        for ending in sorted(old_endings.keys() & new_endings.keys(), key=lambda end: (-len(end), end)):
            was, now = old_endings[ending], new_endings[ending]
            if was not in matches and now not in taken:
                matches[was] = now
                taken.add(now)
    return matches


def _unique_endings(spellings: dict[str, str]) -> dict[tuple[str, ...], str]:
    """Map each ending of a path that only one file has to that file's name."""
    owners = defaultdict(list)
    for name, spelt in spellings.items():
        steps = tuple(re.split(r"[/\\]", spelt))
        for start in range(len(steps)):
            owners[steps[start:]].append(name)
    return {ending: names[0] for ending, names in owners.items() if len(names) == 1}
