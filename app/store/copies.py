"""Rebuilding, backing up, exporting and importing: the log passed on through its seals.

A copy appears under its name only once it is whole and on disk, and never replaces a file.
"""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from fundbook.domain.core.errors import Refused
from fundbook.projections.base.facts import fund_codes
from fundbook.store import archive, checkpoints, projector
from fundbook.store.commits import Commit, Stored
from fundbook.store.database import connect, is_url
from fundbook.store.driver import fault, file_fault
from fundbook.store.log import Log
from fundbook.store.projector import Progress
from fundbook.store.seals import Broken, Walk

Commits = Iterable[tuple[Commit, list[Stored]]]


def rebuild(log: Log, progress: Progress | None) -> None:
    sql = log.database.current
    projector.reset(sql)
    for commit, stored in _checked(log, Walk(), progress):
        projector.project_stored(sql, commit, stored)
    log.rebuild_caches()
    for code in fund_codes(sql):
        checkpoints.remake(log, code)


def export(log: Log, path: Path, progress: Progress | None) -> str:
    walk = Walk()
    with _new_file(path) as draft:
        archive.write(_checked(log, walk, progress), walk, draft, compress=path.suffix == ".gz")
    return walk.digest


def fill(log: Log, commits: Commits) -> None:
    """Put checked commits into an empty book, inside `writing()`."""
    if log.position():
        message = f"{log.database.location} already holds commits; a log goes into an empty book"
        raise Refused("book-not-empty", message)
    sql = log.database.current
    projector.catch_up(sql, log)
    for commit, stored in commits:
        log.put(commit, stored)
        projector.project_stored(sql, commit, stored)


def backup(log: Log, target: str | os.PathLike[str], progress: Progress | None) -> str:
    walk = Walk()
    commits = _checked(log, walk, progress)
    if is_url(target):
        _fill_new(target, commits)
        return walk.digest
    with _new_file(Path(target).expanduser()) as draft:
        if log.database.current.copy_pages(draft):
            for _ in commits:  # the copy is of this very snapshot
                pass
        else:
            _fill_new(draft, commits)
    return walk.digest


def _fill_new(location: str | os.PathLike[str], commits: Commits) -> None:
    with closing(connect(location, create=True)) as database:
        with database.writing():
            fill(Log(database), commits)
        database.settle()


def _checked(log: Log, walk: Walk, progress: Progress | None) -> Commits:
    end = log.position()
    try:
        for commit, stored in walk.through(log.scan()):
            yield commit, stored
            if progress:
                progress(commit.position, end)
    except Broken as error:
        raise fault("damaged", log.database.location, error) from None


@contextmanager
def _new_file(path: Path) -> Iterator[Path]:
    """A private draft beside `path`, which takes that name if the block succeeds."""
    _require_free(path)
    try:
        with tempfile.TemporaryDirectory(prefix=".fundbook-", dir=path.parent) as folder:
            draft = Path(folder, "draft")
            draft.touch(0o600)
            yield draft
            _flush(draft, os.O_RDWR)
            _require_free(path)
            draft.rename(path)
        if os.name == "posix":
            _flush(path.parent, os.O_RDONLY)
    except OSError as error:
        raise file_fault(error, path) from error


def _require_free(path: Path) -> None:
    for taken in (str(path), f"{path}-wal"):  # SQLite would apply a stray journal to the copy
        if os.path.lexists(taken):
            raise Refused("file-exists", f"{taken} exists and is never replaced; give a new name")


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
