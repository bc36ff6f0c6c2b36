"""Aggregates from snapshots and events, kept in memory until another writer moves their chain."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple, TypeVar

from fundbook.domain.core.events import Aggregate, Event
from fundbook.domain.core.queries import Done, Place, Revision, folded, standing
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.navs import NavPublished
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.queries import HolderStreams
from fundbook.domain.work import BLOCKS, Changes
from fundbook.projections.base.projection import Scope
from fundbook.store import checkpoints, codec, holders, snapshots
from fundbook.store.commits import Stored
from fundbook.store.driver import pages
from fundbook.store.log import Log

A = TypeVar("A", bound=Aggregate)
SNAPSHOT_EVERY = 64  # events of one stream
KEPT = 200_000  # aggregates


class Held(NamedTuple):
    state: Any
    version: int
    snapshot: int  # the version last saved
    own: bool = True  # its stream alone gives this state, so a snapshot of it is the stream's


def numbered(changes: Changes, versions: dict[str, int]) -> Iterator[Stored]:
    """The events as they are stored. Each raises its stream's entry in `versions`."""
    for _, stream, event in changes.events:
        versions[stream] = version = versions[stream] + 1
        yield codec.encode(stream, version, event)


class Repository:
    def __init__(self, log: Log) -> None:
        self._log = log
        self._held: dict[str, Held] = {}
        self._position: int | None = None
        self._due: dict[str, Held] = {}  # the snapshots that the next commit should save

    def forget(self) -> None:
        self._held.clear()
        self._due.clear()
        self._position = None

    def level(self, position: int) -> None:
        """Drop what is held of the chains that others have written to since."""
        if self._position is None or position < self._position or len(self._held) > KEPT:
            self.forget()
        elif position > self._position:
            moved = tuple(f"{chain}/" for chain in self._log.chains_moved(self._position))
            self._due = {s: held for s, held in self._due.items() if not s.startswith(moved)}
            self._drop(moved)
        self._position = position

    def _drop(self, prefixes: tuple[str, ...]) -> None:
        self._held = {s: held for s, held in self._held.items() if not s.startswith(prefixes)}

    def load(self, kind: type[A], streams: Collection[str]) -> Mapping[str, A]:
        held = self._held
        if missing := [stream for stream in streams if stream not in held]:
            found = self._read(kind, missing)
            held.update(self._with_blocks(found) if kind is Holder else found)
        return {stream: held[stream].state for stream in streams}

    def history(self, stream: str, *, whole: bool = False) -> list[Event]:
        """The events that stand, or with `whole` every one that the stream itself has."""
        if not whole and (place := Place(*stream.split("/", 2))).kind == Holder.kind_of_stream:
            return holders.history(self._log, place)
        events = [codec.decode(stored) for stored in self._log.read({stream: 0})]
        return events if whole else standing(events)

    def histories(self, chain: str, query: HolderStreams) -> dict[str, list[Event]]:
        return holders.histories(self._log, chain, query)

    def resumed(self, chain: str, day: date) -> list[Event]:
        return checkpoints.resumed(self._log, chain, day)

    def done(self, chain: str, ref: str | None, position: int | None) -> Done | None:
        from fundbook.domain.catalogue import actions  # a report need not load every command

        if ref is not None:
            position = found.position if (found := self._log.find(chain, ref)) else None
        for commit, events in self._log.commits(position - 1, position) if position else ():
            if commit.chain == chain:
                is_action = commit.command in actions()
                done = Done(commit.position, commit.command, commit.ref, is_action, {}, {})
                for each in events:
                    place = Place(*each.stream.split("/", 2))
                    for event in codec.events(each):
                        if place.kind == BLOCKS:
                            owner = Place(place.chain, event.kind_of_stream, event.owner())
                            done.streams.setdefault(owner, {})
                            done.in_blocks.setdefault(owner, []).append(event)
                        else:
                            done.streams.setdefault(place, {})[each.version] = event
                return done
        return None

    def _with_blocks(self, found: dict[str, Held]) -> dict[str, Held]:
        """The holders are all of one fund."""
        chain = next(iter(found)).partition("/")[0]
        prefix = f"{chain}/{Holder.kind_of_stream}/"
        own = {stream.removeprefix(prefix): held.state for stream, held in found.items()}
        for holder, state in holders.completed(Scope(self._log.database.current, chain), own):
            found[prefix + holder] = found[prefix + holder]._replace(state=state, own=False)
        return found

    def _read(self, kind: type[Aggregate], streams: list[str]) -> dict[str, Held]:
        found, revised = dict.fromkeys(streams, Held(kind(), 0, 0)), set()
        for stream, (version, data) in self._log.snapshots(streams, snapshots.shape()).items():
            if (saved := snapshots.load(kind, data)) is not None:
                found[stream] = Held(saved, version, version)
        for stored in self._log.read({stream: was.version for stream, was in found.items()}):
            stream, event = stored.stream, codec.decode(stored)
            state, _, snapshot, _ = found[stream]
            if Revision in event.__class__.__mro__:  # isinstance is slow on a pydantic class
                revised.add(stream)
            elif stream not in revised:
                state = state.apply(event)
            found[stream] = Held(state, stored.version, snapshot)
        for stream in revised:
            state = folded(kind, self.history(stream, whole=True))
            found[stream] = found[stream]._replace(state=state)
        # Every command reads the Fund, so what one had to fold the next should not have to.
        many = 1 if kind is Fund else SNAPSHOT_EVERY
        self._due |= {s: h for s, h in found.items() if h.version - h.snapshot >= many}
        return found

    def versions(self, changes: Changes) -> dict[str, int]:
        """The version at which each changed stream stands, or 0 if it is new."""
        held, versions = self._held, {stream: 0 for _, stream, _ in changes.events}
        for page in pages(versions):
            versions.update({stream: held[stream].version for stream in page if stream in held})
            versions.update(self._log.versions([stream for stream in page if stream not in held]))
        return versions

    def keep(self, changes: Changes, versions: Mapping[str, int], position: int) -> None:
        """Hold the aggregates as a commit has left them, and save the snapshots that are due."""
        revised = {stream for _, stream, _ in changes.of(Revision)}
        moved = {changes.events[run[0]][0] for run in changes.runs}
        moved |= {s.partition("/")[0] for s in revised if s.split("/")[1] == Holder.kind_of_stream}
        if moved:
            self._drop(tuple(f"{chain}/{Holder.kind_of_stream}/" for chain in moved))
        due = self._due
        for stream, version in versions.items():
            if (was := self._held.get(stream)) is None:
                continue
            if (state := changes.states.get(stream)) is None:
                state = was.state
                for event in changes.due_to(stream):
                    state = state.apply(event)
            self._held[stream] = now = Held(state, version, was.snapshot, was.own)
            stale = stream in due or stream in revised or version - was.snapshot >= SNAPSHOT_EVERY
            if stale and was.own:
                due[stream] = now
        while due:
            stream, (state, version, _, _) = due.popitem()
            self._log.save_snapshot(stream, version, snapshots.shape(), snapshots.dump(state))
            if held := self._held.get(stream):
                self._held[stream] = held._replace(snapshot=version)
        for chain, stream, _ in changes.of(NavPublished):
            if checkpoints.is_due(fund := changes.states[stream]):
                checkpoints.save(self._log, chain, versions[stream], fund)
        self._position = position
