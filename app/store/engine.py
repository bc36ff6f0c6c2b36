"""Runs commands and opens reads. One command is one commit, with its projections, or nothing.

A command is decided without the write lock, so a long close keeps nobody waiting. It is decided
again, under the lock, only if a chain that it read has moved in the meantime.
"""

import json
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import localcontext
from hashlib import sha256
from typing import TypeVar, cast

from fundbook.calendars import exchange_calendar
from fundbook.domain.commands import Command
from fundbook.domain.core.errors import Conflict, StoreError, invalid
from fundbook.domain.core.events import Aggregate
from fundbook.domain.core.money import CONTEXT
from fundbook.domain.core.queries import Committed, PublishedCalendar, Query, Stream, StreamAfter
from fundbook.domain.core.values import BEIJING
from fundbook.domain.holder.queries import HolderStreams
from fundbook.domain.work import Work
from fundbook.projections.base.projection import Scope
from fundbook.projections.base.sql import Sql
from fundbook.projections.catalogue import ANSWERS
from fundbook.store import projector
from fundbook.store.collector import collector_paused
from fundbook.store.database import Database
from fundbook.store.driver import fault
from fundbook.store.keys import check_keys
from fundbook.store.log import Log
from fundbook.store.repository import Repository, numbered

A = TypeVar("A", bound=Aggregate)
T = TypeVar("T")
Clock = Callable[[], datetime]


@dataclass(frozen=True, slots=True)
class Receipt:
    """`position` serves as a `known_at`. `repeated` means that the book held all this already."""

    position: int
    ref: str | None = None
    repeated: bool = False


@dataclass(frozen=True)
class Stores:
    """What a command reads from: the log for aggregates, and the projections for the rest."""

    repository: Repository
    sql: Sql

    def load(self, kind: type[A], streams: Collection[str]) -> Mapping[str, A]:
        return self.repository.load(kind, streams)

    def ask(self, chain: str, query: Query[T]) -> T:
        if isinstance(query, Stream):
            stream = f"{chain}/{query.kind}/{query.key}"
            return cast(T, self.repository.history(stream, whole=query.whole))
        if isinstance(query, HolderStreams):
            return cast(T, self.repository.histories(chain, query))
        if isinstance(query, StreamAfter):
            return cast(T, self.repository.resumed(chain, query.day))
        if isinstance(query, Committed):
            return cast(T, self.repository.done(chain, query.ref, query.position))
        if isinstance(query, PublishedCalendar):
            return cast(T, exchange_calendar(query.name))
        return cast(T, ANSWERS[type(query)](Scope(self.sql, chain), query))


class _Turn:
    """Guards the repository. It is taken before any transaction, and waited for only so long."""

    def __init__(self, database: Database) -> None:
        self._database, self._lock = database, threading.RLock()

    def __enter__(self) -> None:
        if not self._lock.acquire(timeout=self._database.timeout):
            raise fault("busy", self._database.location, "another thread has it")

    def __exit__(self, *_: object) -> None:
        self._lock.release()


def now() -> datetime:
    return datetime.now(UTC)


def digest(command: Command) -> str:
    """Of what the caller said, in no order, so that a later release's fields change no digest."""
    content = json.dumps(command.model_dump(mode="json", exclude_defaults=True), sort_keys=True)
    return sha256(f"{command.do}\n{content}".encode()).hexdigest()


class Engine:
    def __init__(self, database: Database, clock: Clock) -> None:
        self.database, self.log, self.clock = database, Log(database), clock
        self.repository = Repository(self.log)
        self._turn = _Turn(database)

    @contextmanager
    def reading(self) -> Iterator[Sql]:
        """A snapshot in which the projections are level with the log."""
        with localcontext(CONTEXT):
            for _ in range(3):
                with self.database.reading() as sql:
                    if self.database.in_write or projector.checkpoint(sql) == self.log.position():
                        yield sql
                        return
                self._catch_up()
        raise fault("busy", self.database.location, "another release of fundbook is writing to it")

    def _catch_up(self) -> None:
        try:
            with self.database.writing() as sql:
                projector.catch_up(sql, self.log)
        except StoreError as error:
            if error.code != "read-only":
                raise
            advice = "its reports are out of date: have a user who may write run `fundbook rebuild`"
            raise fault("read-only", self.database.location, advice) from error

    @contextmanager
    def writing(self, *, catch_up: bool = True, whole: bool = False) -> Iterator[Sql]:
        """The write lock. Commands inside share one transaction."""
        with self._turn, localcontext(CONTEXT):
            outermost = not self.database.in_write
            try:
                with self.database.writing(whole=whole) as sql:
                    if outermost and catch_up:
                        projector.catch_up(sql, self.log)
                    yield sql
            except BaseException:
                self.repository.forget()
                raise

    @contextmanager
    def working(self, chain: str) -> Iterator[Work]:
        """The aggregates as they stand. Nothing that is emitted here is recorded."""
        with self._turn, self.reading() as sql:
            yield self._work(sql, chain)

    def execute(self, chain: str, command: Command, *, ref: str | None, actor: str) -> Receipt:
        with self._turn, collector_paused():
            with self.working(chain) as work:
                seen = self.log.position()
                if receipt := self._decide(work, command, ref):
                    return receipt
            with self.writing() as sql:
                position = self.log.position()
                if position != seen and self.log.moved(work.changes.chains, seen):
                    work = self._work(sql, chain)
                    if receipt := self._decide(work, command, ref):
                        return receipt
                self.repository.level(position)
                return self._commit(sql, work, command, ref, actor)

    def today(self) -> date:
        return self._now().astimezone(BEIJING).date()

    def _now(self) -> datetime:
        moment = self.clock()
        if not isinstance(moment, datetime) or moment.utcoffset() is None:
            raise invalid("clock", f"it gave {moment!r}; a datetime with a time zone is needed")
        return moment

    def _work(self, sql: Sql, chain: str) -> Work:
        self.repository.level(self.log.position())
        return Work(chain, Stores(self.repository, sql))

    def _decide(self, work: Work, command: Command, ref: str | None) -> Receipt | None:
        """Fill `work` with the command's events, or give the receipt if there is nothing to add."""
        from fundbook.domain.rules.lifecycle.calendars import update_calendars  # no report needs it

        if ref is not None and (first := self.log.find(work.code, ref)):
            if first.digest != digest(command):
                raise Conflict(
                    "ref-taken",
                    f"{ref} was recorded at position {first.position} as a {first.command} "
                    "with other content",
                )
            return Receipt(first.position, ref, repeated=True)
        update_calendars(work)
        updates = len(work.changes.events)  # which alone are no reason for a commit
        command.decide(work)
        if len(work.changes.events) > updates or ref is not None:
            return None
        return Receipt(command.first_recorded(work) or self.log.position(), repeated=True)

    def _commit(
        self, sql: Sql, work: Work, command: Command, ref: str | None, actor: str
    ) -> Receipt:
        events = work.changes.events
        versions = self.repository.versions(work.changes)
        check_keys(work.changes, versions, ref)
        commit = self.log.append(
            numbered(work.changes, versions),
            chain=work.code,
            chains={work.code, *(chain for chain, _, _ in events)},
            command=command.do,
            actor=actor,
            ref=ref,
            digest=digest(command) if ref is not None else "",
            now=self._now(),
        )
        projector.project(sql, commit, ((chain, event) for chain, _, event in events))
        self.repository.keep(work.changes, versions, commit.position)
        return Receipt(commit.position, ref)
