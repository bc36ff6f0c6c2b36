"""Where a SQLite book lives. Nothing is written to a file until it is known to be a book."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path, PurePath
from urllib.parse import quote

from fundbook.domain.core.errors import NotFound
from fundbook.store.driver import Claims, fault, file_fault
from fundbook.store.sqlite.connection import SqliteConnection
from fundbook.store.sqlite.errors import translate
from fundbook.store.sqlite.overlay import Overlay

_SETTINGS = """
    PRAGMA synchronous = FULL;
    PRAGMA fullfsync = ON;
    PRAGMA cache_size = -65536;
    PRAGMA temp_store = MEMORY;
    PRAGMA wal_autocheckpoint = 8192;
    PRAGMA journal_size_limit = 67108864;
"""


def uri_of(path: PurePath) -> str:
    """With every separator quoted: SQLite would refuse `file://server/share` as another host."""
    return f"file:{quote(os.fsencode(path), safe='')}"


def is_remote(path: PurePath) -> bool:
    """A UNC path, which is also what a mapped drive resolves to."""
    return path.drive.removeprefix("\\\\?\\").upper().startswith(("\\\\", "UNC"))


def _link(uri: str, location: str, timeout: float, first: str = "") -> sqlite3.Connection:
    try:
        raw = sqlite3.connect(
            uri,
            uri=True,
            timeout=timeout,
            isolation_level=None,
            check_same_thread=False,
            cached_statements=512,
        )
    except sqlite3.Error as error:
        raise translate(error, location) from error
    try:
        raw.executescript(first + _SETTINGS)
    except sqlite3.Error as error:
        raw.close()
        raise translate(error, location) from error
    return raw


def _create_private(path: Path) -> None:
    """Create an empty file that only its owner can read. FileExistsError if there is one."""
    try:
        os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
    except FileExistsError:
        raise
    except OSError as error:
        raise file_fault(error, path) from error


class Memory:
    location = "the book in memory"
    single = True

    def __init__(self) -> None:
        self._uri = f"file:{os.urandom(16).hex()}?mode=memory&cache=shared"

    def claims(self) -> Claims:
        return Claims()

    def uri(self) -> str | None:
        return self._uri if _shares_memory() else None

    def open(self) -> SqliteConnection:
        return SqliteConnection(_link(self._uri, self.location, 0), self.location, 0)


def _shares_memory() -> bool:
    with closing(sqlite3.connect(":memory:")) as probe:
        return ("OMIT_SHARED_CACHE",) not in probe.execute("PRAGMA compile_options").fetchall()


class Private:
    """A fork's. What does not fit in the page cache goes to a temporary file that has no name."""

    location, single = Memory.location, True

    def __init__(self, timeout: float) -> None:
        self.link = Overlay(_link("", self.location, timeout), self.location, timeout)

    def claims(self) -> Claims:
        return Claims()

    def uri(self) -> None:
        return None

    def open(self) -> Overlay:
        return self.link


class File:
    """Machines cannot share a journal's index, so on a network one link at a time has the book."""

    def __init__(self, path: str | os.PathLike[str], *, create: bool, timeout: float) -> None:
        self.location = os.fspath(path)
        self._timeout = timeout
        try:
            self.path = Path(path).expanduser().resolve()
            self._journal = Path(f"{self.path}-wal")
            self.single = is_remote(self.path)
            self._find(create)
        except OSError as error:
            raise fault("unreachable", self.location, error.strerror) from error

    def _find(self, create: bool) -> None:
        if not self.path.exists():
            if not create:
                raise NotFound("no-book", f"there is no book at {self.location}")
            try:
                return _create_private(self.path)
            except FileExistsError:
                pass
        if not self.path.is_file():
            raise fault("not-a-book", self.location, "it is not a file")
        size = self.path.stat().st_size
        if size == 1:  # SQLite would take it for empty
            raise fault("not-a-book", self.location)
        if create and size == 0:
            self.path.chmod(0o600)
        elif self._journal.exists() and not self.single:
            # Closing a writable link would fold the journal into what may be another's file.
            with closing(SqliteConnection(self._link("mode=ro"), self.location, 0)) as look:
                look.is_book()
        return None

    def claims(self) -> Claims:
        return Claims()

    def uri(self) -> str | None:
        return f"{uri_of(self.path)}?mode=ro" if self._has_locks() and not self.single else None

    def _has_locks(self) -> bool:
        may_write = os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)
        return may_write or self._journal.exists()

    def open(self) -> SqliteConnection:
        if self._has_locks():
            return SqliteConnection(self._link("mode=rw"), self.location, self._timeout)
        return _Unlocked(self, self._link("mode=ro&immutable=1"))

    def state(self) -> tuple[int, int]:
        status = self.path.stat()
        return status.st_mtime_ns, status.st_size

    def _link(self, options: str) -> sqlite3.Connection:
        alone = "PRAGMA locking_mode = EXCLUSIVE;" if self.single else ""
        return _link(f"{uri_of(self.path)}?{options}", self.location, self._timeout, alone)


class _Unlocked(SqliteConnection):
    """Reads a book at rest where no journal may be made, so no lock can keep a writer off.

    It serves one transaction, which stands only if the file did not change meanwhile.
    """

    def __init__(self, file: File, raw: sqlite3.Connection) -> None:
        super().__init__(raw, file.location, 0)
        self._file = file
        self._state = file.state()

    def begin(self, *, write: bool) -> None:
        if write:
            raise fault("read-only", self.location)
        super().begin(write=False)

    def commit(self) -> None:
        if self._file.state() != self._state:
            raise fault("busy", self.location, "it changed while it was read")

    def release(self) -> bool:
        return False
