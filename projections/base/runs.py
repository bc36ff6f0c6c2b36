"""Blocks as the reports keep them: compressed, and found by holder.

A run is one commit's blocks of one kind of event. Its pages are in the order of their holders,
so one look-up finds a holder's. The registry keeps its sheets in the same pages.
"""

import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from itertools import islice
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar, cast

from fundbook.domain.core.errors import StoreError
from fundbook.domain.core.events import TOPICS
from fundbook.domain.holder.blocks import Block, Columns, gathered, in_runs
from fundbook.domain.holder.columns import Column
from fundbook.domain.holder.events import HolderEvent
from fundbook.domain.holder.payments import Entitled, HolderPaidOut, IncomeReinvested, Reinvested
from fundbook.projections.base.projection import VISIBLE, Batch, Scope
from fundbook.projections.base.sql import Sql, Table

E = TypeVar("E", bound=HolderEvent)
K = TypeVar("K")

RUNS = Table(
    "read_runs",
    "fund TEXT, name TEXT, position BIGINT, seq BIGINT, day TEXT, logged BIGINT",
    "fund, name, position, seq",
)
PAGES = Table(
    "read_pages",
    "fund TEXT, name TEXT, position BIGINT, seq BIGINT, last TEXT, data BLOB",
    "fund, name, position, seq, last",
)
KEPT_IN_RUNS: tuple[type[HolderEvent], ...] = (
    IncomeReinvested,
    Entitled,
    Reinvested,
    HolderPaidOut,
)
"""These have no table of their own, so they are gathered even where the log has them singly."""

_OF_RUN = "FROM read_pages WHERE fund = ? AND name = ? AND position = ? AND seq = ?"
_AT_ONCE = 500  # holders named in one statement
_PAGES_AT_ONCE = 64


class Among(NamedTuple):
    """Some holders: those named, in order, or else all in a range."""

    named: Sequence[str] | None = None
    after: str = ""
    through: str | None = None

    @classmethod
    def these(cls, holders: Iterable[str] | None) -> "Among":
        return cls(None if holders is None else sorted(set(holders)))

    @classmethod
    def one(cls, holder: str | None) -> "Among":
        return cls(None if holder is None else [holder])

    def clauses(self) -> Iterator[tuple[str, Sequence[str]]]:
        """What narrows a WHERE clause to them, and its parameters, in as many parts as it takes."""
        if self.named is not None:
            for start in range(0, len(self.named), _AT_ONCE):
                some = self.named[start : start + _AT_ONCE]
                yield f" AND holder IN ({', '.join('?' * len(some))})", some
        elif self.through is not None:
            yield " AND holder > ? AND holder <= ?", (self.after, self.through)
        else:
            yield (" AND holder > ?", (self.after,)) if self.after else ("", ())

    def places(self, holders: list[str]) -> list[slice]:
        """Where they are in a list that is in order. Neighbours share a slice."""
        if self.named is None:
            end = len(holders) if self.through is None else bisect_right(holders, self.through)
            found = [slice(bisect_right(holders, self.after), end)]
        else:
            near = slice(bisect_left(self.named, holders[0]), bisect_right(self.named, holders[-1]))
            found, some = [], self.named[near]
            for who in some if len(some) < 8 else sorted(set(holders).intersection(some)):
                start, end = bisect_left(holders, who), bisect_right(holders, who)
                if found and found[-1].stop == start:
                    start = found.pop().start
                found.append(slice(start, end))
        return [each for each in found if each.start < each.stop]

    def parts(self, pieces: Iterable[tuple[K, Column]]) -> Iterable[tuple[K, Column]]:
        """Theirs, of each column."""
        if self == EVERYONE:
            return pieces
        return ((key, x.part(places)) for key, x in pieces for places in self.places(x.holders))


EVERYONE = Among()


class Run(NamedTuple):
    """`name` is a topic or a sheet's. `seq` is the place in the commit of its first block."""

    name: str
    position: int
    seq: int
    day: date

    @property
    def kind(self) -> type[HolderEvent]:
        return cast(type[HolderEvent], TOPICS[self.name])


def project(sql: Sql, batch: Batch) -> None:
    for fund in batch.with_blocks(HolderEvent):
        own, done = [(seq, block) for seq, chain, block in batch.blocks if chain == fund], 0
        for blocks in in_runs(block for _, block in own):
            _keep(sql, fund, batch.position, own[done][0], blocks, logged=True)
            done += len(blocks)
    singly: dict[tuple[str, str, date], tuple[int, list[HolderEvent]]] = {}
    for kind in KEPT_IN_RUNS:
        for seq, fund, event in batch.of(kind):
            singly.setdefault((fund, event.topic, event.day), (seq, []))[1].append(event)
    for (fund, _, _), (seq, events) in singly.items():
        blocks = list(gathered(sorted(events, key=attrgetter("holder"))))
        _keep(sql, fund, batch.position, seq, blocks, logged=False)


def _keep(sql: Sql, fund: str, at: int, seq: int, blocks: list[Block], *, logged: bool) -> None:
    run = Run(blocks[0].kind.topic, at, seq, blocks[0].day)
    sql.insert(RUNS, [(fund, *run[:3], str(run.day), int(logged))])
    write(sql, fund, run, ((block.last, block.data) for block in blocks))


def write(sql: Sql, fund: str, run: Run, pages: Iterable[tuple[str, bytes]]) -> None:
    """Each page comes with its last holder."""
    rows = ((fund, *run[:3], last, zlib.compress(data, 1)) for last, data in pages)
    while some := list(islice(rows, _PAGES_AT_ONCE)):
        sql.insert(PAGES, some)


def inflated(page: bytes) -> bytes:
    try:
        return zlib.decompress(page)
    except (zlib.error, TypeError) as error:
        message = "a page of read_pages cannot be read; `fundbook rebuild` makes it again"
        raise StoreError("damaged", message) from error


def lasts(scope: Scope, run: Run) -> list[str]:
    """The last holder of each page."""
    rows = scope.sql.all(f"SELECT last {_OF_RUN} ORDER BY last", (scope.fund, *run[:3]))
    return [last for (last,) in rows]


def last_after(scope: Scope, run: Run, holder: str) -> str | None:
    """The last holder of the first page that goes beyond `holder`."""
    statement = f"SELECT last {_OF_RUN} AND last > ? ORDER BY last LIMIT 1"
    row = scope.sql.one(statement, (scope.fund, *run[:3], holder))
    return row[0] if row else None


def pages(scope: Scope, run: Run, among: Among = EVERYONE) -> Iterator[bytes]:
    """Those that may hold any of `among`, in order. No cursor stays open between them."""
    key, named, after = (scope.fund, *run[:3]), among.named, among.after
    if named is not None:
        statement, done = f"SELECT last, data {_OF_RUN} AND last >= ? ORDER BY last LIMIT 1", 0
        while done < len(named) and (row := scope.sql.one(statement, (*key, named[done]))):
            yield inflated(row[1])
            done = bisect_right(named, row[0])
        return
    size = _PAGES_AT_ONCE if among.through is None else 1
    statement = f"SELECT last, data {_OF_RUN} AND last > ? ORDER BY last LIMIT {size}"
    while among.through is None or after < among.through:
        rows = scope.sql.all(statement, (*key, after))
        yield from (inflated(data) for _, data in rows)
        if len(rows) < size:
            return
        after = rows[-1][0]


@cache
def _topics(kinds: tuple[type[HolderEvent], ...], but: type[HolderEvent] | None) -> list[str]:
    found = {topic: cls for topic, cls in TOPICS.items() if issubclass(cls, kinds)}
    return [topic for topic, cls in found.items() if not (but and issubclass(cls, but))]


def visible(
    scope: Scope,
    *kinds: type[HolderEvent],
    since: date = date.min,
    after: int = 0,
    logged: bool = False,
    but: type[HolderEvent] | None = None,
) -> list[Run]:
    """The runs of these classes and their subclasses, from a day on and after a position.

    `logged` leaves out those whose events are also in their holders' own streams.
    """
    topics = _topics(kinds, but)
    rows = scope.sql.all(
        f"SELECT name, position, seq, day FROM read_runs WHERE {VISIBLE} AND day >= ? "
        f"AND position > ? AND logged >= ? AND name IN ({', '.join('?' * len(topics))}) "
        "ORDER BY position, seq",
        (*scope.visible, str(since), after, int(logged), *topics),
    )
    return [Run(name, at, seq, date.fromisoformat(day)) for name, at, seq, day in rows]


def columns(scope: Scope, run: Run, among: Among = EVERYONE) -> Iterator[tuple[Columns, slice]]:
    """The run's blocks, with each stretch of them that is of `among`."""
    for data in pages(scope, run, among):
        block = Columns(run.kind, data)
        for places in among.places(block.holders):
            yield block, places


def fields(
    scope: Scope, run: Run, names: str, among: Among = EVERYONE
) -> Iterator[tuple[Any, ...]]:
    """The named fields of each event, which is quicker than the events."""
    for block, places in columns(scope, run, among):
        yield from zip(*(block.values(name, places) for name in names.split()), strict=True)


def events_of(scope: Scope, run: Run, among: Among = EVERYONE) -> Iterator[HolderEvent]:
    for block, places in columns(scope, run, among):
        yield from block.events(places)


def events(scope: Scope, kind: type[E], holder: str | None = None) -> Iterator[E]:
    """The visible events of a kind, as recorded."""
    for run in visible(scope, kind):
        yield from cast(Iterator[E], events_of(scope, run, Among.one(holder)))
