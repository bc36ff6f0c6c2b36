"""Looking after a book as a whole: checking, copying and archiving it.

`progress` is called with how much is done, and the total.
"""

import datetime as dt
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import localcontext
from pathlib import Path

from fundbook.domain.core.errors import Refused, invalid
from fundbook.domain.core.money import CONTEXT
from fundbook.store import archive, copies
from fundbook.store.engine import Engine
from fundbook.store.log import Log
from fundbook.store.projector import Progress
from fundbook.store.verify import Verification, verify
from fundbook.views.base import Date, day_given

Place = str | os.PathLike[str]


class Keeping:
    _engine: Engine

    def verify(
        self,
        *,
        against: str | None = None,
        recompute: bool = False,
        since: Date | None = None,
        progress: Progress | None = None,
    ) -> Verification:
        """Check the seals, every cache against the log, and each fund's invariants.

        `against` is a digest from an earlier check, which the log must still begin with.
        `recompute` also works out again, from its inputs, every close. With `since` only the seals
        and the closes from that day are checked, and the result's `unchecked` names the rest.
        The result is false if it has `faults`.
        """
        if against is not None:
            against = against.strip().lower()
            if not re.fullmatch(r"[0-9]{1,18}:[0-9a-f]{64}", against):
                raise invalid("against", "a digest is a position, a colon and 64 hex digits")
        if since is not None and not recompute:
            raise invalid("since", "it is the first day to recompute; ask for that too")
        first = day_given("since", since, dt.date.min) if recompute else None
        with localcontext(CONTEXT), self._engine.database.reading():
            return verify(self._engine.log, against, first, progress)

    def rebuild(self, *, progress: Progress | None = None) -> None:
        """Make every projection and index again from the log, whose seals must hold."""
        self._engine.database.free_forks()
        with self._engine.writing(catch_up=False):
            self._engine.repository.forget()
            copies.rebuild(self._engine.log, progress)

    def backup(self, target: Place, *, progress: Progress | None = None) -> str:
        """Copy the book to a new file or an empty PostgreSQL book, and give the copy's digest.

        Writers carry on meanwhile. The copy holds whole commits, and opens like any book.
        """
        with self._committed() as log:
            return copies.backup(log, target, progress)

    def export_log(self, path: Place, *, progress: Progress | None = None) -> str:
        """Write the log to a new JSON Lines file, gzipped if it ends in .gz. Gives its digest."""
        with self._committed() as log:
            return copies.export(log, Path(path).expanduser(), progress)

    def import_log(self, path: Place, *, progress: Progress | None = None) -> str:
        """Fill this empty book from an archive, whole or not at all. Gives its digest."""
        reader = archive.Reader(Path(path).expanduser(), progress)
        with self._engine.writing():
            copies.fill(self._engine.log, reader)
        return reader.walk.digest

    @contextmanager
    def _committed(self) -> Iterator[Log]:
        if self._engine.database.in_write:
            raise Refused("in-batch", "a book cannot be copied inside a batch, which may yet fail")
        with localcontext(CONTEXT), self._engine.database.reading():
            yield self._engine.log
