"""What a kind of database must supply, and the faults that every kind reports alike."""

import errno
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

from fundbook.domain.core.errors import StoreError
from fundbook.projections.base.sql import Sql, Table

if TYPE_CHECKING:
    from eventsourcing.persistence import AggregateRecorder, ApplicationRecorder

FORMAT = 1
EVENTS = "log_events"
SNAPSHOTS = "log_snapshots"
PAGE = 5000  # rows fetched or written at a time
POLL = 0.001  # seconds between a waiting writer's tries, where the store keeps no queue
T = TypeVar("T")

_FAULTS = {
    "busy": "is busy with another writer. Nothing was recorded; try again",
    "closed": "is closed",
    "damaged": "is damaged; `fundbook verify` says where",
    "disk-full": "cannot be written: its disk is full or failing. Free some space and try again",
    "newer-format": "is of a newer format than this release reads. Upgrade fundbook",
    "not-a-book": "is not a fundbook book, and was left as it is",
    "overflow": "cannot hold a figure this large",
    "read-only": "may not be written with these permissions",
    "store-failed": "refused a statement",
    "unreachable": "cannot be reached",
}


def fault(code: str, location: str, detail: object = None) -> StoreError:
    cause = f" ({' '.join(str(detail).split())})" if detail else ""
    return StoreError(code, f"{location} {_FAULTS[code]}{cause}")


def file_fault(error: OSError, path: Path) -> StoreError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return fault("disk-full", str(path), error.strerror)
    denied = error.errno in (errno.EACCES, errno.EPERM, errno.EROFS)
    return fault("read-only" if denied else "unreachable", str(path), error.strerror)


def pages(rows: Iterable[T], size: int = PAGE) -> Iterator[list[T]]:
    remaining = iter(rows)
    while page := list(islice(remaining, size)):
        yield page


class Recorders(NamedTuple):
    """eventsourcing's recorders, working inside one connection's open transaction."""

    events: "ApplicationRecorder"
    snapshots: "AggregateRecorder"


class Connection(Sql, ABC):
    """One link to the database, used by one thread at a time. It raises only StoreError."""

    notification_id: str
    """The column of EVENTS that gives the order of appending."""

    writable = False

    @abstractmethod
    def begin(self, *, write: bool) -> None: ...

    @abstractmethod
    def commit(self) -> None: ...

    @abstractmethod
    def release(self) -> bool:
        """Roll back whatever is open, without failing. Is the link fit to be used again?"""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def probe(self, statement: str, pairs: Mapping[str, int]) -> Iterator[tuple[Any, ...]]:
        """The rows of a query with two placeholders, asked once for each pair."""

    @abstractmethod
    def copy(self, target: str, rows: Sequence[Sequence[Any]]) -> None:
        """Add one page of whole rows."""

    def insert(self, table: Table, rows: Iterable[Sequence[Any]]) -> None:
        for page in pages(rows):
            self.copy(table.name, page)

    @property
    @abstractmethod
    def recorders(self) -> Recorders: ...

    @abstractmethod
    def is_book(self) -> bool:
        """True for a book and False for an empty place. Anything else is refused."""

    @abstractmethod
    def create_log(self) -> None:
        """Create the recorders' tables and mark the place as a book of this FORMAT."""

    def storage_faults(self) -> list[str]:
        """What the store's own check of its pages and indexes finds, if it has one."""
        return []

    def copy_pages(self, path: Path) -> bool:
        """Copy the open snapshot into an empty file, if the store has a way of its own."""
        return False

    def stand_alone(self) -> None:
        """Copy whatever rows are read from another book, and let go of it on committing."""
        return

    def settle(self) -> None:
        """Outside a transaction: leave nothing in a side file, so that the book can be moved."""
        return


class Claims:
    """Who is working on what, among the processes that share a book. A claim ends with its process.

    These are for a store that has no locks to lend, and grant everything.
    """

    def claim(self, name: str, *, wait: bool) -> bool:
        """False if another has it, and with `wait` still has it when the book's timeout is up."""
        return True

    def give_up(self, name: str) -> None:
        return

    def close(self) -> None:
        return


class Driver(Protocol):
    location: str
    single: bool
    """Only one connection can exist, so readers take turns with the writer."""

    def open(self) -> Connection: ...

    def claims(self) -> Claims: ...

    def uri(self) -> str | None:
        """By which a SQLite connection of this process can read it beside its writers, if any."""


def column_types(table: Table) -> Sequence[tuple[str, str]]:
    pairs = (column.split() for column in table.columns.split(","))
    return [(name, kind.upper()) for name, kind in pairs]


def index_statements(table: Table) -> Iterable[str]:
    for number, columns in enumerate(table.indexes, 1):
        yield f"CREATE INDEX IF NOT EXISTS {table.name}_by_{number} ON {table.name} ({columns})"
