"""Checks a book against its own log, in one snapshot and without writing to it.

The log is walked once. Each commit that passes its seal is projected into a scratch database,
which is then what the book's tables are compared with and what the invariants are asked of.
A check since some day walks only the commits from that day, and works their closes out again.
"""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date
from itertools import islice, zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fundbook.domain.aggregates import AGGREGATES
from fundbook.domain.core.errors import NotFound, StoreError
from fundbook.domain.core.queries import folded
from fundbook.domain.work import Work
from fundbook.projections.audit.conservation import leaks
from fundbook.projections.base.facts import REACHED, fund_codes
from fundbook.projections.base.projection import Scope
from fundbook.projections.base.sql import Sql, Table
from fundbook.projections.catalogue import INVARIANTS
from fundbook.store import checkpoints, projector, snapshots
from fundbook.store.commits import Commit, Stored
from fundbook.store.database import connect
from fundbook.store.driver import fault
from fundbook.store.engine import Stores
from fundbook.store.indexes import INDEXES
from fundbook.store.log import Log
from fundbook.store.repository import Repository
from fundbook.store.seals import Broken, Walk

Findings = Sequence[tuple[date, str, bool]]
"""Each with its day, and whether an earlier release closed that day."""

_SHOWN = 20  # faults of one check in one fund
_ONLY_IN_FULL = ("the storage and the caches", "the invariants and conservation")
_REBUILD = "`fundbook rebuild` makes it again from the log"


@dataclass(frozen=True, slots=True)
class Fault:
    """`check` is seal, digest, storage, cache, invariant, conservation or recompute."""

    check: str
    message: str
    position: int | None = None
    fund: str | None = None

    def __str__(self) -> str:
        return f"{self.check}: {f'fund {self.fund}: ' if self.fund else ''}{self.message}"


@dataclass(frozen=True, slots=True)
class Verification:
    """True if nothing was found. The counts and the digest cover the commits whose seals hold.

    `earlier` names the days that an earlier release closed with other figures than this one would.
    Their record stands, and they are no fault. `unchecked` is what a partial check left out.
    """

    position: int
    events: int
    digest: str
    faults: tuple[Fault, ...]
    earlier: tuple[Fault, ...] = ()
    unchecked: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return not self.faults


def verify(
    log: Log, against: str | None, since: date | None, progress: projector.Progress | None
) -> Verification:
    """Call it inside `reading()`. The closes from `since`, if it is given, are worked out again."""
    walk, faults, earlier = Walk(), list[Fault](), list[Fault]()
    unchecked = [f"the closes before {since}"] if since and since > date.min else []
    try:
        if since and (before := _commits_before(log, since)):
            unchecked += _ONLY_IN_FULL
            if against is None:  # a digest vouches for the log from its first commit
                walk = _walk_after(log, before)
                unchecked.insert(0, f"the seals of commits 1 to {before:,}")
            faults.extend(_walked(log, walk, against, progress, lambda *_: None))
            for fund in fund_codes(book := log.database.current):
                _sort_out(fund, _recomputed(log, book, fund, since), faults, earlier)
        else:
            with _scratch() as scratch:
                faults.extend(_faults(log, walk, scratch, against, progress))
                for fund in fund_codes(fresh := scratch.database.current):
                    found = _recomputed(log, fresh, fund, since) if since else {}
                    found["conservation"] = list(leaks(Scope(fresh, fund)))
                    _sort_out(fund, found, faults, earlier)
    except Broken as error:
        faults.append(Fault("seal", str(error), error.position))
    except StoreError as error:
        if error.code != "damaged":
            raise
        faults.append(Fault("storage", str(error)))
    lists = tuple(faults), tuple(earlier), tuple(unchecked)
    return Verification(walk.position, walk.events, walk.digest, *lists)


def _commits_before(log: Log, day: date) -> int:
    """How many came before any work for the day or a later one; 0 if the tables are stale.

    A fund's inputs come ahead of their day, so its work begins when it reaches the day before.
    """
    sql, end = log.database.current, log.position()
    if day == date.min or projector.checkpoint(sql) != end:
        return 0
    starts = sql.all(
        "SELECT COALESCE(MAX(CASE WHEN day < ? THEN position END), MIN(position) - 1) "
        f"FROM {REACHED.name} GROUP BY fund HAVING MAX(day) >= ?",
        (str(day), str(day)),
    )
    return int(min((start for (start,) in starts), default=end))


def _walk_after(log: Log, position: int) -> Walk:
    try:
        return Walk(log.commit(position), log.seals_at(position))
    except NotFound as error:
        raise fault("damaged", log.database.location, error) from None


def _walked(
    log: Log,
    walk: Walk,
    against: str | None,
    progress: projector.Progress | None,
    each: Callable[[Commit, list[Stored]], None],
) -> Iterator[Fault]:
    """The rest of the log, handing `each` every commit whose seal holds."""
    end, matched = log.position(), against in (None, walk.digest)
    start = log.place(walk.position) if walk.position else None
    for commit, stored in walk.through(log.scan(start)):
        each(commit, stored)
        matched = matched or against == walk.digest
        if progress:
            progress(commit.position, end)
    if against and not matched:
        yield _unmatched(int(against.partition(":")[0]), end)


@contextmanager
def _scratch() -> Iterator[Log]:
    with (
        TemporaryDirectory(prefix="fundbook-") as folder,
        closing(connect(Path(folder, "verify.db"), create=True)) as database,
        database.writing() as sql,
    ):
        projector.reset(sql)
        yield Log(database)


def _faults(
    log: Log, walk: Walk, scratch: Log, against: str | None, progress: projector.Progress | None
) -> Iterator[Fault]:
    book, fresh = log.database.current, scratch.database.current
    end, projected = log.position(), projector.checkpoint(book)
    stale = list(_differences(projector.tables(), book, fresh)) if projected == 0 else []

    def project(commit: Commit, stored: list[Stored]) -> None:
        scratch.index(commit)
        projector.project_stored(fresh, commit, stored)
        if commit.position == projected:
            stale.extend(_differences(projector.tables(), book, fresh))

    yield from _walked(log, walk, against, progress, project)
    if projected and projected > end:
        message = f"commit {end + 1} is missing: the reports had reached commit {projected}"
        yield Fault("seal", message, end + 1)
    yield from (Fault("storage", message) for message in book.storage_faults())
    yield from stale
    yield from _differences(INDEXES, book, fresh)
    yield from _wrong_snapshots(log)
    for fund in fund_codes(fresh):
        for day in islice(checkpoints.false_ones(log, fund), 1):
            yield Fault("cache", f"the checkpoint of {day} is false; {_REBUILD}", fund=fund)
        for check in INVARIANTS:
            for message in islice(check(Scope(fresh, fund)), _SHOWN):
                yield Fault("invariant", message, fund=fund)


def _recomputed(log: Log, sql: Sql, fund: str, since: date) -> dict[str, Findings]:
    from fundbook.domain.rules.audit.recompute import recompute_since

    return {"recompute": list(recompute_since(Work(fund, Stores(Repository(log), sql)), since))}


def _sort_out(
    fund: str, by_check: dict[str, Findings], faults: list[Fault], earlier: list[Fault]
) -> None:
    """A day of an earlier release is named once, by the first check that finds it."""
    days: dict[date, Fault] = {}
    for check, found in by_check.items():
        wrong = [message for _, message, is_earlier in found if not is_earlier]
        faults += (Fault(check, message, fund=fund) for message in wrong[:_SHOWN])
        for day, message, _ in (each for each in found if each[2]):
            days.setdefault(day, Fault(check, message, fund=fund))
    earlier += (days[day] for day in sorted(days))


def _unmatched(position: int, end: int) -> Fault:
    if position > end:
        message = f"the log was cut off: it ends at commit {end}, and the digest is of {position}"
        return Fault("digest", message, end + 1)
    return Fault("digest", f"commits 1 to {position} are not those that the digest was taken of")


def _differences(tables: Iterable[Table], book: Sql, fresh: Sql) -> Iterator[Fault]:
    """The first row of each table that the log does not account for."""
    present = book.tables()
    for table in tables:
        if table.name not in present:
            yield Fault("cache", f"the table {table.name} is missing; {_REBUILD}")
            continue
        statement = f"SELECT * FROM {table.name} ORDER BY {table.key}"
        for found, due in zip_longest(book.each(statement), fresh.each(statement)):
            if found != due and _content(found) != _content(due):
                rows = f"has {_brief(found)} where the log gives {_brief(due)}"
                yield Fault("cache", f"{table.name} {rows}; {_REBUILD}")
                break


def _content(row: tuple[Any, ...] | None) -> list[object] | None:
    """Another machine's zlib may have compressed the same page to other bytes."""
    try:
        return [zlib.decompress(x) if isinstance(x, bytes) else x for x in row or ()]
    except zlib.error:
        return None


def _brief(row: tuple[Any, ...] | None) -> str:
    if row is None:
        return "no row"
    cells = (cell if len(cell) <= 40 else f"{cell[:39]}…" for cell in map(str, row))
    return f"({', '.join(cells)})"


def _wrong_snapshots(log: Log) -> Iterator[Fault]:
    """Commands decide on snapshots, so a false one would put false events in a sound log."""
    for stream in log.snapshotted():
        for version, data in log.snapshots([stream], snapshots.shape()).values():
            kind = AGGREGATES.get([*stream.split("/"), ""][1])
            if kind is None or (saved := snapshots.load(kind, data)) is None:
                continue  # no command would use it either
            if folded(kind, Repository(log).history(stream, whole=True)[:version]) != saved:
                yield Fault("cache", f"the snapshot of {stream} is false; {_REBUILD}")
