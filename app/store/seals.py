"""Walks a log from its first row and checks every seal.

`verify`, `export`, `import` and `backup` all take their commits from this one walk, so none of
them can pass on what another would refuse.
"""

from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from hashlib import sha256

from fundbook.store import codec
from fundbook.store.commits import COMMITS, LEAP, Commit, Stored, sealed


class Broken(Exception):
    """The first commit that is not as it was recorded."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(f"commit {position} {cause}")
        self.position = position


class Walk:
    """What is known after the commits checked so far. Those through `last` are taken on trust."""

    def __init__(self, last: Commit | None = None, heads: Mapping[str, str] | None = None) -> None:
        self.position = last.position if last else 0
        self.events = 0
        self._last, self._midway = last, last is not None
        self._heads = dict(heads or {})
        self._versions: dict[str, int] = {}

    @property
    def digest(self) -> str:
        """Stands for the whole log so far: its length, and the last seal of every chain."""
        heads = "".join(f"{chain}\n{seal}\n" for chain, seal in sorted(self._heads.items()))
        return f"{self.position}:{sha256(heads.encode()).hexdigest()}"

    def through(self, rows: Iterable[Stored]) -> Iterator[tuple[Commit, list[Stored]]]:
        """Each commit once it has passed. Raises Broken at the first that does not."""
        events: list[Stored] = []
        for row in rows:
            if row.stream != COMMITS:
                events.append(row)
                continue
            commit = self._read(row)
            self._check_events(events)
            self._check_seals(commit, events)
            self._heads.update(commit.seals)
            self.position, self._last = commit.position, commit
            self.events += sum(map(codec.count, events))
            yield commit, events
            events = []
        if events:
            raise self._broken(f"is missing: {len(events):,} events stand after the last commit")

    def _read(self, row: Stored) -> Commit:
        if row.version != self.position + 1:
            raise self._broken(f"is missing: commit {row.version} stands in its place")
        try:
            commit = Commit.parse(row.data)
            intact = commit.stored() == row and commit.chain in commit.seals
        except (ValueError, TypeError, OverflowError):
            intact = False
        if not intact:
            raise self._broken("has a record that was changed")
        if self._last and timedelta() < self._last.recorded_at - commit.recorded_at <= LEAP:
            raise self._broken("is dated before the commit that it follows")
        return commit

    def _check_events(self, events: list[Stored]) -> None:
        versions = self._versions
        for stream, version, _, data in events:
            expected = versions.get(stream, version - 1 if self._midway else 0) + 1
            if version != expected:
                raise self._broken(f"has version {version} of {stream} where {expected} is due")
            if not isinstance(data, bytes):
                raise self._broken(f"has an event that was changed: {stream}, version {version}")
            versions[stream] = version

    def _check_seals(self, commit: Commit, events: list[Stored]) -> None:
        previous = {chain: self._heads.get(chain, "") for chain in commit.seals}
        if sealed(commit, events, previous).seals != commit.seals:
            raise self._broken(
                f"({commit.command} on {commit.chain}) does not match its seal:"
                " something in it was changed, added or removed"
            )

    def _broken(self, cause: str) -> Broken:
        return Broken(self.position + 1, cause)
