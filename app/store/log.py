"""The append-only log, kept by eventsourcing's recorders.

Every method works inside the transaction that the calling thread has open, and each is an
indexed look-up, so none slows as history grows.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime

from fundbook.domain.core.errors import NotFound
from fundbook.store.commits import COMMITS, LEAP, Commit, Stored, sealed
from fundbook.store.database import Database
from fundbook.store.driver import EVENTS, PAGE, SNAPSHOTS, fault, pages
from fundbook.store.indexes import CHAINS, INDEXES, REFS, TIMES, index_rows, moment_of, ticks

_COLUMNS = "originator_id, originator_version, topic, state"
_ONE = f"FROM {EVENTS} WHERE originator_id = ? AND originator_version = ?"
_AFTER = (
    f"SELECT {_COLUMNS} FROM {EVENTS} WHERE originator_id = ? AND originator_version > ?"
    " ORDER BY originator_version"
)
_LAST = (
    f"SELECT originator_id, originator_version FROM {EVENTS} WHERE originator_id = ?"
    " AND originator_version > ? ORDER BY originator_version DESC LIMIT 1"
)
_SNAPSHOTS = (
    f"SELECT {_COLUMNS} FROM {SNAPSHOTS} s WHERE originator_id = ? AND originator_version > ?"
    f" AND (SELECT 1 FROM {EVENTS} e WHERE e.originator_id = s.originator_id"
    " AND e.originator_version = s.originator_version) = 1 ORDER BY originator_version"
)
_LATEST = "ORDER BY moment DESC, position DESC LIMIT 1"
_HEAD = f"SELECT seal, position FROM {CHAINS.name} WHERE chain = ? ORDER BY 2 DESC LIMIT 1"


class Log:
    def __init__(self, database: Database) -> None:
        self.database = database

    def position(self) -> int:
        """The last commit's position, or 0 in an empty book."""
        row = self.database.current.one(
            f"SELECT originator_version FROM {EVENTS} WHERE originator_id = '{COMMITS}'"
            " ORDER BY originator_version DESC LIMIT 1"
        )
        return row[0] if row else 0

    def position_at(self, moment: datetime) -> int:
        """The last commit recorded at or before the moment, or 0."""
        sql, by = self.database.current, ticks(moment)
        row = sql.one(f"SELECT position FROM {TIMES.name} WHERE moment <= ? {_LATEST}", (by,))
        if row and row[0] < self.position() and self.commit(row[0] + 1).recorded_at <= moment:
            # It was made under a clock that ran ahead, so its time hides the commits after it.
            row = sql.one(f"SELECT MAX(position) FROM {TIMES.name} WHERE moment <= ?", (by,))
        return row[0] if row else 0

    def _time_of_next(self, last: int, now: datetime) -> datetime:
        """A clock that ran back stands still, unless it was the log's times that leapt ahead."""
        sql, times = self.database.current, f"SELECT moment FROM {TIMES.name} WHERE moment"
        if not (ahead := sql.one(f"{times} > ? ORDER BY moment LIMIT 1", (ticks(now),))):
            return now
        if moment_of(ahead[0]) - now > LEAP and sql.one(f"{times} <= ? LIMIT 1", (ticks(now),)):
            return now
        return max(now, self.commit(last).recorded_at)

    def commit(self, position: int) -> Commit:
        row = self.database.current.one(f"SELECT state {_ONE}", (COMMITS, position))
        if row is None:
            raise NotFound("no-commit", f"the book has no commit {position}")
        return self._parse(position, row[0])

    def find(self, chain: str, ref: str) -> Commit | None:
        row = self.database.current.one(
            f"SELECT position FROM {REFS.name} WHERE chain = ? AND ref = ?", (chain, ref)
        )
        return self.commit(row[0]) if row else None

    def moved(self, chains: Collection[str], since: int) -> bool:
        """Did a commit after `since` touch one of these chains?"""
        return not self.chains_moved(since).isdisjoint(chains)

    def seals_at(self, position: int) -> dict[str, str]:
        """The last seal of each chain, as recorded."""
        statement = f"SELECT chain, MAX(position) FROM {CHAINS.name} WHERE position <= ? GROUP BY 1"
        found = self.database.current.all(statement, (position,))
        return {chain: self.commit(at).seals.get(chain, "") for chain, at in found}

    def chains_moved(self, since: int) -> set[str]:
        statement = f"SELECT chain, position FROM {CHAINS.name} WHERE position > ? ORDER BY 2"
        return {chain for chain, _ in self.database.current.all(statement, (since,))}

    def append(
        self,
        events: Iterable[Stored],
        *,
        chain: str,
        chains: Collection[str],
        command: str,
        actor: str,
        ref: str | None,
        digest: str,
        now: datetime,
    ) -> Commit:
        """Record the events as one commit."""
        last = self.position()
        position, moment = last + 1, self._time_of_next(last, now.astimezone(UTC))
        previous = {name: self._seal(name) for name in {chain, *chains}}
        draft = Commit(position, moment, actor, command, chain, ref, digest, {})
        commit = sealed(draft, self._storing(events), previous)
        self.put(commit, ())
        return commit

    def put(self, commit: Commit, events: Sequence[Stored]) -> None:
        """Store a commit that is already sealed."""
        self.put_rows([*events, commit.stored()])
        self.index(commit)

    def put_rows(self, rows: Iterable[Stored]) -> None:
        for page in pages(rows):
            self._store(page)

    def _storing(self, events: Iterable[Stored]) -> Iterator[Stored]:
        """Store the events as they pass, so that a large commit's bytes are never all held."""
        for page in pages(events):
            self._store(page)
            yield from page

    def _store(self, page: Sequence[Stored]) -> None:
        from eventsourcing.persistence import StoredEvent

        self.database.current.recorders.events.insert_events([StoredEvent(*row) for row in page])

    def index(self, commit: Commit) -> None:
        for table, rows in index_rows([commit]).items():
            self.database.current.insert(table, rows)

    def read(self, after: Mapping[str, int]) -> Iterator[Stored]:
        """For each stream, its events above the given version, in order."""
        return map(Stored._make, self.database.current.probe(_AFTER, after))

    def placed(self, stream: str) -> list[tuple[int, Stored]]:
        """A whole stream, each event with its notification id."""
        sql = self.database.current
        statement = _AFTER.replace("SELECT", f"SELECT {sql.notification_id},")
        return [(row[0], Stored._make(row[1:])) for row in sql.all(statement, (stream, 0))]

    def place_of(self, position: int, seq: int) -> int:
        """The notification id of a commit's event. Only between commits are there gaps."""
        sql = self.database.current
        column = sql.notification_id
        statement = f"SELECT {column} FROM {EVENTS} WHERE {column} > ? ORDER BY {column} LIMIT 1"
        [(first,)] = sql.all(statement, (self.place(position - 1),))
        return int(first) + seq

    def versions(self, streams: Collection[str]) -> dict[str, int]:
        """The last version of each of these streams that exists."""
        return dict(self.database.current.probe(_LAST, dict.fromkeys(streams, 0)))

    def commits(
        self, after: int = 0, through: int | None = None
    ) -> Iterator[tuple[Commit, list[Stored]]]:
        """Whole commits in order, each with its events as they were appended."""
        last = self.position() if through is None else min(through, self.position())
        if after >= last:
            return
        events: list[Stored] = []
        for event in self.scan(self.place(after) if after > 0 else None, self.place(last)):
            if event.stream == COMMITS:
                yield self._parse(event.version, event.data), events
                events = []
            else:
                events.append(event)

    def events_of(self, position: int) -> Iterator[Stored]:
        """One commit's events, a page at a time."""
        after = self.place(position - 1) if position > 1 else None
        return self.scan(after, self.place(position) - 1)

    def scan(self, after: int | None = None, through: int = 2**63 - 1) -> Iterator[Stored]:
        """Every stored row between two notification ids, commits included, unjudged."""
        column = self.database.current.notification_id
        statement = (
            f"SELECT {column}, {_COLUMNS} FROM {EVENTS} WHERE {column} > ? AND {column} <= ?"
            f" ORDER BY {column} LIMIT {PAGE}"
        )
        place = -(2**63) if after is None else after
        while place < through and (rows := self.database.current.all(statement, (place, through))):
            yield from [Stored._make(row[1:]) for row in rows]
            place = rows[-1][0]

    def snapshots(self, streams: Collection[str], shape: str) -> dict[str, tuple[int, bytes]]:
        """Each stream's latest snapshot of this shape, unless it is ahead of the stream."""
        rows = self.database.current.probe(_SNAPSHOTS, dict.fromkeys(streams, 0))
        return {stream: (version, data) for stream, version, kind, data in rows if kind == shape}

    def snapshotted(self) -> list[str]:
        rows = self.database.current.all(f"SELECT DISTINCT originator_id FROM {SNAPSHOTS}")
        return sorted(stream for (stream,) in rows)

    def save_snapshot(self, stream: str, version: int, shape: str, data: bytes) -> None:
        """In place of the stream's earlier ones."""
        self.database.current.run(f"DELETE FROM {SNAPSHOTS} WHERE originator_id = ?", (stream,))
        self.add_snapshot(stream, version, shape, data)

    def add_snapshot(self, name: str, version: int, shape: str, data: bytes) -> None:
        from eventsourcing.persistence import StoredEvent

        row = StoredEvent(name, version, shape, data)
        self.database.current.recorders.snapshots.insert_events([row])

    def rebuild_caches(self) -> None:
        """Drop the snapshots, and make the indexes again from the commits."""
        sql = self.database.current
        sql.drop(SNAPSHOTS)
        sql.create_log()
        commits = (self._parse(each.version, each.data) for each in self.read({COMMITS: 0}))
        rows = index_rows(commits)
        for table in INDEXES:
            sql.drop(table.name)
            sql.create(table)
            sql.insert(table, rows[table])

    def _seal(self, chain: str) -> str:
        row = self.database.current.one(_HEAD, (chain,))
        return row[0] if row else ""

    def place(self, position: int) -> int:
        """The notification id of a commit's own row, which follows its events."""
        sql = self.database.current
        row = sql.one(f"SELECT {sql.notification_id} {_ONE}", (COMMITS, position))
        if row is None:
            raise fault("damaged", self.database.location, f"commit {position} is missing")
        return int(row[0])

    def _parse(self, position: int, data: bytes) -> Commit:
        try:
            return Commit.parse(data)
        except ValueError as error:
            detail = f"commit {position} cannot be read"
            raise fault("damaged", self.database.location, detail) from error
