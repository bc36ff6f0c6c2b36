"""A book that reads the beginning of another in place, and stores only what is added to it.

Each table is hidden by a view of the same name, which joins it to the other book's. Rows are only
ever added, so no later commit there changes what the views show.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from fundbook.domain.core.errors import StoreError
from fundbook.store.driver import EVENTS
from fundbook.store.sqlite.connection import SqliteConnection

_EVENT = "rowid, originator_id, originator_version, topic, state"


class Overlay(SqliteConnection):
    _shown: Mapping[str, str] = {}
    _attached = False

    def attach(self, uri: str, place: int, row: bytes) -> bool:
        """False unless the log there has this row: an open book's file may have been replaced."""
        try:
            self._execute("PRAGMA read_uncommitted = ON")  # or a book in memory would lock it out
            self._execute("ATTACH ? AS other", (uri,))
            self._attached = True
            return self.one(f"SELECT state FROM other.{EVENTS} WHERE rowid = {place}") == (row,)
        except StoreError:
            return False

    def lay_over(self, place: int, shown: Mapping[str, str]) -> None:
        """Show the other's log through a notification id, and each table's rows that meet a test.

        The log's last row is copied, so that this book's own are numbered on from it.
        """
        self._shown = {EVENTS: f"rowid < {place}", **shown}
        self._take(EVENTS, f"rowid = {place}")
        for name, test in self._shown.items():
            columns = _EVENT.replace("rowid", "rowid AS rowid") if name == EVENTS else "*"
            self.run(
                f"CREATE TEMP VIEW {name} AS SELECT {columns} FROM other.{name} WHERE {test} "
                f"UNION ALL SELECT {columns} FROM main.{name}"
            )

    def stand_alone(self) -> None:
        for name, test in self._shown.items():
            if self.one("SELECT 1 FROM sqlite_temp_master WHERE name = ?", (name,)):
                self._take(name, test)
                self.run(f"DROP VIEW temp.{name}")

    def _take(self, name: str, test: str) -> None:
        into, columns = (f"{name} ({_EVENT})", _EVENT) if name == EVENTS else (name, "*")
        self.run(f"INSERT INTO main.{into} SELECT {columns} FROM other.{name} WHERE {test}")

    def begin(self, *, write: bool) -> None:
        """An immediate transaction would take the other book's write lock too."""
        self._execute("BEGIN" if self._attached or not write else "BEGIN IMMEDIATE")
        self.writable = self._wrote = write

    def commit(self) -> None:
        super().commit()
        if self._attached and not self.one("SELECT 1 FROM sqlite_temp_master"):
            self._execute("DETACH other")
            self._attached = False

    def _set_journal(self) -> None:
        """Nobody else reads it."""

    def copy(self, target: str, rows: Sequence[Sequence[Any]]) -> None:
        super().copy(f"main.{target}", rows)

    def drop(self, name: str) -> None:
        self.run(f"DROP VIEW IF EXISTS temp.{name}")
        super().drop(f"main.{name}")
