"""What a projection is: tables, a function that fills them from a commit, and queries on them.

Rows are only ever added, and each carries its business day and its commit's position. "As of D,
as known at K" is then one filter, `day <= D AND position <= K`, and no later commit can change
an earlier answer. The filter also leaves out the commits that had been withdrawn by K.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeVar

from fundbook.domain.core.events import Event
from fundbook.domain.holder.blocks import Block, Emitted
from fundbook.projections.base.sql import Sql, Table

E = TypeVar("E", bound=Event)
PREFIX = "read_"
KNOWN = "position <= ? AND position NOT IN (SELECT gone FROM read_withdrawn WHERE gone_at <= ?)"
VISIBLE = f"fund = ? AND day <= ? AND {KNOWN}"
LATEST = 2**62


class Batch:
    """One commit, as the projections see it."""

    def __init__(
        self,
        position: int,
        recorded_at: datetime,
        actor: str,
        command: str,
        ref: str | None,
        events: Iterable[tuple[str, Emitted]],
    ) -> None:
        self.position, self.recorded_at = position, recorded_at
        self.actor, self.command, self.ref = actor, command, ref
        self._funds: list[str] = []
        self._events: list[Emitted] = []
        self.blocks: list[tuple[int, str, Block]] = []
        self._places: dict[type[Event], array[int]] = defaultdict(lambda: array("q"))
        for seq, (fund, event) in enumerate(events):
            self._funds.append(fund)
            self._events.append(event)
            if isinstance(event, Block):
                self.blocks.append((seq, fund, event))
            else:
                self._places[event.__class__].append(seq)

    def of(self, kind: type[E], *, indexed: bool = False) -> Iterator[tuple[int, str, E]]:
        """The place in the commit, the fund and the event, for each of a kind outside blocks."""
        found: list[int] = []
        for cls, places in self._places.items():
            if kind in cls.__mro__ and (not indexed or cls.indexed):
                found += places
        found.sort()
        events: Iterator[Any] = map(self._events.__getitem__, found)
        return zip(found, map(self._funds.__getitem__, found), events, strict=True)

    def with_blocks(self, kind: type[Event]) -> list[str]:
        """The funds that have blocks of a kind."""
        return sorted({fund for _, fund, block in self.blocks if issubclass(block.kind, kind)})

    def days(self) -> set[tuple[str, date]]:
        """Each fund with each business day that its events have reached."""
        dated = zip(self._funds, self._events, strict=True)
        return {(fund, e.day) for fund, e in dated if isinstance(e, Block) or not e.foreseen}


@dataclass(frozen=True)
class Projection:
    """What fills `tables`. Raise `version` when it comes to fill them otherwise."""

    project: Callable[[Sql, Batch], None]
    tables: tuple[Table, ...]
    version: int = 1


@dataclass(frozen=True)
class Scope:
    """One fund as of a day, as known at a position."""

    sql: Sql
    fund: str
    as_of: date = date.max
    known: int = LATEST

    @property
    def visible(self) -> tuple[str, str, int, int]:
        """The parameters of `VISIBLE`."""
        return self.fund, str(self.as_of), self.known, self.known

    def at(self, day: date) -> "Scope":
        return Scope(self.sql, self.fund, day, self.known)


iso = lru_cache(maxsize=4096)(date.isoformat)
"""A day as the tables hold it. A commit has few days and many rows."""


def of_holder(holder: str | None) -> tuple[str, tuple[str, ...]]:
    """What narrows a WHERE clause to one holder, if one is named, and its parameters."""
    return ("", ()) if holder is None else (" AND holder = ?", (holder,))


def text(value: Decimal | date | None) -> str | None:
    """A figure that SQL never adds up is kept as its digits, with its decimal places."""
    return None if value is None else str(value)


def number(stored: str | None) -> Decimal | None:
    return None if stored is None else Decimal(stored)


def day_of(stored: str | None) -> date | None:
    return date.fromisoformat(stored) if stored else None
