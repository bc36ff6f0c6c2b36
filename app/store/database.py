"""A book's database: transactions that belong to a thread, over either store.

The log and the projections share one transaction, so a commit and what it changes in the reports
land together. A book has one write lock, which gives commits one order with no gaps.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from weakref import WeakSet

from fundbook.domain.core.errors import NotFound, StoreError
from fundbook.projections.base.sql import Sql
from fundbook.store.driver import Connection, Driver, fault
from fundbook.store.indexes import INDEXES

Location = str | os.PathLike[str] | None
_IDLE = 8  # connections kept for later


class _Thread(threading.local):
    def __init__(self) -> None:
        self.open: list[Connection] = []  # innermost last
        self.writes = 0
        self.whole = False


class Database:
    """Safe to use from several threads."""

    def __init__(self, driver: Driver, timeout: float) -> None:
        self.location = driver.location
        self.driver = driver
        self.timeout = timeout
        self._thread = _Thread()
        self._idle: list[Connection] = []
        self._pool = threading.Lock()
        self._turn = threading.RLock()  # a fair queue for this process's writers
        self._closed = False
        self.forks = WeakSet[Database]()  # that read this book's rows in place

    @property
    def in_write(self) -> bool:
        return self._thread.writes > 0

    @property
    def current(self) -> Connection:
        """The transaction that this thread has open."""
        if not self._thread.open:
            raise RuntimeError("open reading() or writing() first")
        return self._thread.open[-1]

    @contextmanager
    def reading(self) -> Iterator[Sql]:
        """One consistent snapshot. Inside another transaction, it joins that one."""
        if self._thread.open:
            yield self.current
            return
        with self._transaction(write=False) as connection:
            yield connection

    @contextmanager
    def writing(self, *, whole: bool = False) -> Iterator[Sql]:
        """Hold the write lock and commit durably on exit. Inside writing(), it is a savepoint.

        Inside reading() it is a transaction apart, which the outer snapshot may not see.
        `whole` promises that any error inside comes out, so nothing there needs a savepoint.
        """
        thread = self._thread
        if thread.whole:
            yield self.current
            return
        nested = thread.writes or (thread.open and self.driver.single)
        with self._savepoint() if nested else self._transaction(write=True) as connection:
            thread.writes, thread.whole = thread.writes + 1, whole
            try:
                yield connection
            finally:
                thread.writes, thread.whole = thread.writes - 1, False

    def settle(self) -> None:
        """Closing does this too, but keeps quiet if it fails."""
        with self._pool:
            kept = self._idle.pop() if self._idle else None
        with closing(kept or self.driver.open()) as connection:
            connection.settle()

    def free_forks(self) -> None:
        """Have each copy the rows that it reads here. One that cannot goes on reading them."""
        while self.forks:
            with suppress(KeyError, StoreError), (fork := self.forks.pop()).writing():
                fork.current.stand_alone()

    def close(self) -> None:
        """Transactions that other threads have open run to their end."""
        self.free_forks()
        with self._pool:
            self._closed = True
            idle, self._idle = self._idle, []
        for connection in idle:
            connection.close()

    @contextmanager
    def _transaction(self, *, write: bool) -> Iterator[Connection]:
        queued = write or self.driver.single
        if queued and not self._turn.acquire(timeout=self.timeout):
            raise fault("busy", self.location)
        try:
            connection, stack = self._begin(write), self._thread.open
            stack.append(connection)
            try:
                yield connection
                connection.commit()
            finally:
                stack.remove(connection)
                self._give_back(connection)
        finally:
            if queued:
                self._turn.release()

    @contextmanager
    def _savepoint(self) -> Iterator[Connection]:
        connection = self.current
        was_writable, connection.writable = connection.writable, True
        try:
            connection.run("SAVEPOINT nested")
            try:
                yield connection
            except BaseException:
                with suppress(StoreError):  # the whole transaction is lost, and will not commit
                    connection.run("ROLLBACK TO SAVEPOINT nested")
                    connection.run("RELEASE SAVEPOINT nested")
                raise
            connection.run("RELEASE SAVEPOINT nested")
        finally:
            connection.writable = was_writable

    def _begin(self, write: bool) -> Connection:
        while True:
            with self._pool:
                if self._closed:
                    raise fault("closed", self.location)
                kept = self._idle.pop() if self._idle else None
            connection = kept or self.driver.open()
            try:
                connection.begin(write=write)
            except BaseException as error:
                fit = self._give_back(connection)
                stale = isinstance(error, StoreError) and error.code == "unreachable"
                if kept and stale and not fit:  # the server dropped it while it lay idle
                    continue
                raise
            return connection

    def _give_back(self, connection: Connection) -> bool:
        fit = connection.release()
        with self._pool:
            if fit and not self._closed and len(self._idle) < _IDLE:
                self._idle.append(connection)
                return True
        connection.close()
        return fit


def is_url(location: Location) -> bool:
    """`D://funds/book.db` is a path."""
    return isinstance(location, str) and location.find("://") not in (-1, len("D"))


def connect(location: Location, *, create: bool, timeout: float = 30.0) -> Database:
    """Open a book: a file, a `postgresql://` URL, or None for one in memory.

    `timeout` is how many seconds a writer waits for the write lock.
    """
    database = Database(_driver(location, create, timeout), timeout)
    try:
        with database.reading():
            found = database.current.is_book()
        if not found:
            if not create and location is not None:
                raise NotFound("no-book", f"there is no book at {database.location}")
            create_book(database)
    except BaseException:
        database.close()
        raise
    return database


def create_book(database: Database) -> None:
    with database.writing() as sql:
        if not database.current.is_book():  # another process may have come first
            database.current.create_log()
            for table in INDEXES:
                sql.create(table)


def _driver(location: Location, create: bool, timeout: float) -> Driver:
    if not is_url(location):
        from fundbook.store.sqlite.files import File, Memory

        return Memory() if location is None else File(location, create=create, timeout=timeout)
    scheme = str(location).partition("://")[0]
    if scheme not in ("postgresql", "postgres"):
        raise StoreError("unreachable", f"a book is a file or a postgresql:// URL, not {scheme}://")
    try:
        from fundbook.store.postgres.server import Server
    except ImportError as error:
        advice = "PostgreSQL needs the extra: pip install 'fundbook[postgres]'"
        raise StoreError("unreachable", advice) from error
    return Server(str(location), timeout)
