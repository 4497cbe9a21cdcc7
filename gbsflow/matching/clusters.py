"""Union-find with pairs that must stay apart."""

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)


class Clusters(Generic[K]):
    """Groups of keys. The two keys of a `different` pair never come into one group, even through others."""

    def __init__(self, different: Iterable[tuple[K, K]] = ()) -> None:
        self._parents: dict[K, K] = {}
        self._sizes: dict[K, int] = {}
        self._apart: dict[K, set[K]] = {}
        for a, b in different:
            self.keep_apart(a, b)

    def find(self, a: K) -> K:
        """Return the key that stands for the group of `a`. A key that was never united stands for itself."""
        parents = self._parents
        root = a
        while root in parents:
            root = parents[root]
        while a != root:
            parents[a], a = root, parents[a]
        return root

    def size(self, a: K) -> int:
        """Count the keys in the group of `a`."""
        return self._sizes.get(self.find(a), 1)

    def keep_apart(self, a: K, b: K) -> None:
        """Forbid the union of two groups. Keys that are already in one group stay so."""
        a, b = self.find(a), self.find(b)
        if a != b:
            self._apart.setdefault(a, set()).add(b)
            self._apart.setdefault(b, set()).add(a)

    def is_vetoed(self, a: K, b: K) -> bool:
        return bool(self._apart) and self.find(b) in self._apart.get(self.find(a), ())

    def unite(self, a: K, b: K) -> bool:
        """Join the groups of two keys. Return False, and change nothing, if they must stay apart."""
        a, b = self.find(a), self.find(b)
        if a == b:
            return True
        if b in self._apart.get(a, ()):
            return False
        if self._sizes.get(a, 1) < self._sizes.get(b, 1):
            a, b = b, a
        self._parents[b] = a
        self._sizes[a] = self._sizes.get(a, 1) + self._sizes.pop(b, 1)
        for other in self._apart.pop(b, ()):
            self._apart[other].remove(b)
            self.keep_apart(a, other)
        return True

    def groups(self) -> list[list[K]]:
        """Return the groups of two keys or more."""
        groups = {root: [root] for root in self._sizes}
        for key in list(self._parents):
            groups[self.find(key)].append(key)
        return list(groups.values())
