"""Lays out the schema diagram: a card for each entity, with a row and an arrow for each relationship.

The labels are in the cards, so they never collide, however many arrows cross.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import mean

from gbsflow.services.report.counts import ArcCount, EntityCount

COLUMNS = 4
HEAD_HEIGHT = 32
ROW_HEIGHT = 20
_GAP_ACROSS = 56
_GAP_DOWN = 22
_MARGIN = 4
_MIN_WIDTH = 170
_CHARACTER_WIDTH = 6.6
_LABEL_CHARACTERS = 44


@dataclass
class Card:
    kind: EntityCount
    pairs: list[ArcCount] = field(default_factory=list)
    x: float = 0
    y: float = 0
    width: float = 0

    @property
    def height(self) -> float:
        rows = len(self.pairs) + len(self.kind.members)
        return HEAD_HEIGHT + (ROW_HEIGHT * rows + 8 if rows else 0)

    def row_y(self, index: int) -> float:
        return self.y + HEAD_HEIGHT + 4 + ROW_HEIGHT * (index + 0.5)


@dataclass(frozen=True)
class Diagram:
    cards: Sequence[Card]
    arrows: Sequence[str]
    """SVG paths."""
    width: float
    height: float


def shorten(text: str) -> str:
    return text if len(text) <= _LABEL_CHARACTERS else text[: _LABEL_CHARACTERS - 1] + "…"


def target_label(pair: ArcCount) -> str:
    return "↻" if pair.object == pair.subject else f"→ {shorten(pair.object)}"


def lay_out(kinds: Sequence[EntityCount], pairs: Sequence[ArcCount]) -> Diagram:
    cards = {kind.entity: Card(kind) for kind in kinds}
    for pair in sorted(pairs, key=lambda pair: pair.subject == pair.object):
        for end in (pair.subject, pair.object):
            cards.setdefault(end, Card(EntityCount(end, 0, is_time=False, own=False)))
        cards[pair.subject].pairs.append(pair)
    columns = _assign_columns(cards)
    height = max((_height(column) for column in columns), default=0)
    x: float = _MARGIN
    arriving: dict[str, list[float]] = defaultdict(list)
    for column in columns:
        # Cards follow the order of the arrows that reach them, which spares most crossings.
        column.sort(key=lambda card: mean(arriving[card.kind.entity] or [height]))
        width = max(map(_width, column))
        y = _MARGIN + (height - _height(column)) / 2
        for card in column:
            card.x, card.y, card.width = x, y, width
            y += card.height + _GAP_DOWN
            for index, pair in enumerate(card.pairs):
                arriving[pair.object].append(card.row_y(index))
        x += width + _GAP_ACROSS
    arrows = [
        _arrow(card, card.row_y(index), cards[pair.object])
        for card in cards.values()
        for index, pair in enumerate(card.pairs)
        if pair.object != pair.subject
    ]
    return Diagram(list(cards.values()), arrows, x - _GAP_ACROSS / 4, height + 2 * _MARGIN)


def _assign_columns(cards: dict[str, Card]) -> list[list[Card]]:
    """Put subjects left of their objects as far as cycles and the page allow, and time entities last."""
    waiting = {name: card for name, card in cards.items() if not card.kind.is_time}
    layers: list[list[Card]] = []
    while waiting:
        reached = {p.object for card in waiting.values() for p in card.pairs if p.object != p.subject}
        free = [name for name in waiting if name not in reached]
        free = free or [max(waiting, key=lambda name: len(waiting[name].pairs))]
        layers.append([waiting.pop(name) for name in free])
    times = [card for card in cards.values() if card.kind.is_time]
    while len(layers) > COLUMNS - bool(times):
        index = min(range(len(layers) - 1), key=lambda n: _height(layers[n] + layers[n + 1]))
        layers[index] += layers.pop(index + 1)
    return [column for column in [*layers, times] if column]


def _height(column: Sequence[Card]) -> float:
    return sum(card.height + _GAP_DOWN for card in column) - _GAP_DOWN


def _width(card: Card) -> float:
    # The heading is bold, and so wider for its length.
    lengths = [1.25 * len(f"{shorten(card.kind.entity)} {card.kind.nodes:,}")]
    lengths += [len(f"{shorten(p.relationship)} {target_label(p)} {p.arcs:,}") for p in card.pairs]
    lengths += [len(f"{shorten(member.entity)} {member.nodes:,}") for member in card.kind.members]
    return max(_MIN_WIDTH, round(max(lengths) * _CHARACTER_WIDTH) + 28)


def _arrow(start: Card, y: float, end: Card) -> str:
    end_y, pull = end.y + HEAD_HEIGHT / 2, _GAP_ACROSS * 0.7
    x, away = (start.x, -pull) if end.x < start.x else (start.x + start.width, pull)
    end_x, towards = (end.x, -pull) if end.x > start.x else (end.x + end.width, pull)
    return (
        f"M{x:.0f},{y:.0f} C{x + away:.0f},{y:.0f} {end_x + towards:.0f},{end_y:.0f} {end_x:.0f},{end_y:.0f}"
    )
