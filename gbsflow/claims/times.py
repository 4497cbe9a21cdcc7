"""The shared time nodes that a run's dates need."""

from dataclasses import dataclass, field
from hashlib import md5

from gbsflow.claims.model import props
from gbsflow.common.sql import join_labels
from gbsflow.dates import HistoricalDate, Point
from gbsflow.gbs.model import TIME_ENTITIES


@dataclass
class Times:
    nodes: list[tuple[int, str, str, str, int]] = field(default_factory=list)
    """id, entity, labels, props, instant"""
    arcs: list[tuple[int, str, int]] = field(default_factory=list)
    _points: dict[Point, int] = field(default_factory=dict)
    _made: set[int] = field(default_factory=set)

    def node_for(self, date: HistoricalDate) -> int:
        if date.end is None:
            return self._point(date.start)
        ends = {"startTime": self._point(date.start), "endTime": self._point(date.end)}
        return self._add("TimeInterval", date.name, props(name=date.name), 0, ends)

    def _point(self, point: Point) -> int:
        if point not in self._points:
            year, month, day = point.year, point.month, point.day
            if day is not None:
                entity, number, parent = "Day", day, self._point(Point(year, month))
            elif month is not None:
                entity, number, parent = "Month", month, self._point(Point(year))
            else:
                timeline = self._add("Timeline", "", props(name="Timeline"), 0, {})
                entity, number, parent = "Year", year, timeline
            instant = year * 10_000 + (month or 0) * 100 + (day or 0)
            values = props(name=point.name, **{entity.lower(): number})
            self._points[point] = self._add(entity, str(instant), values, instant, {"belongsTo": parent})
        return self._points[point]

    def _add(self, entity: str, key: str, values: str, instant: int, arcs: dict[str, int]) -> int:
        digest = md5(f"TemporalSpecification {entity} {key}".encode(), usedforsecurity=False).digest()
        node = int.from_bytes(digest[:8]) >> 1
        if node not in self._made:
            self._made.add(node)
            self.nodes.append((node, entity, join_labels(TIME_ENTITIES[entity]), values, instant))
            self.arcs += [(node, name, target) for name, target in arcs.items()]
        return node
