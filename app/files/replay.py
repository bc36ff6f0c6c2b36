"""Playing a history into a book, through the ordinary commands.

A day is recorded whole or not at all, so a run that stops, for whatever reason, can be resumed.
Several days share a transaction, since most of the pages that one rewrites the next would too.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from itertools import chain, islice

from fundbook.domain.close import CloseDay, StrikeNav
from fundbook.domain.commands import Command, Phase
from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.errors import FundbookError, StoreError
from fundbook.domain.fund.fund import Fund
from fundbook.domain.rules.audit.remedy import RemedyNavErrors
from fundbook.domain.rules.liquidation.payout import PayOut
from fundbook.domain.rules.registry.remedies import outstanding
from fundbook.files.steps import Step, notice
from fundbook.files.vetting import ENDED
from fundbook.store.collector import collector_paused
from fundbook.store.driver import POLL
from fundbook.store.engine import Engine

DAYS_AT_ONCE = 20
TURN = 2  # seconds of work, after which the day in hand is finished and other writers go first


class Player:
    def __init__(self, engine: Engine, code: str, actor: str) -> None:
        self._engine, self._code, self._actor = engine, code, actor
        self._after_the_end = 0
        self._notice = cache(notice)  # a day may be played twice
        self._turn_ends = time.monotonic() + TURN

    def play(self, steps: Iterable[Step]) -> None:
        for step in steps:
            try:
                if isinstance(step.command, PayOut):
                    self._remedy_first(step.command.date)
                actor = step.actor or self._actor
                self._engine.execute(self._code, step.command, ref=step.ref, actor=actor)
            except StoreError:
                raise
            except FundbookError as error:
                raise step.located(error) from None

    def run(
        self, steps: Sequence[Step], end: date, progress: Callable[[int, int], None] | None
    ) -> None:
        """Play the dated steps, and close each valuation day, through `end`."""
        days: dict[date, list[Step]] = defaultdict(list)
        for step in steps:
            if step.day:
                days[step.day].append(step)
        due, first = self._due(sorted(days), end), None
        for day in due:
            first, last = first or day, self._play_some(chain([day], due), days)
            self._give_way()
            if progress:
                progress((last - first).days + 1, (end - first).days + 1)
        if self._after_the_end:
            notice(
                f"{self._after_the_end:,} rows of market data after the fund's end are passed over"
            )

    def _give_way(self) -> None:
        """A lock that is taken again at once is never seen to be free by those who wait for it."""
        if time.monotonic() >= self._turn_ends:
            time.sleep(4 * POLL)
            self._turn_ends = time.monotonic() + TURN

    def _due(self, dated: Sequence[date], end: date) -> Iterator[date]:
        """Each day with steps or a close. The next is known only once the last has been played."""
        waiting, day = list(reversed(dated)), date.min
        while (day := min(self._next_close(day), *waiting[-1:], date.max)) <= end:
            if waiting[-1:] == [day]:
                waiting.pop()
            yield day
            day += DAY

    @collector_paused()
    def _play_some(self, due: Iterator[date], steps: Mapping[date, Sequence[Step]]) -> date:
        """One transaction's days, and the last of them.

        A refusal keeps the days before it by playing them again. That is rare, and a savepoint for
        each day would copy every page that the day touches.
        """
        played: list[date] = []
        try:
            with self._engine.writing(whole=True):
                for day in islice(due, DAYS_AT_ONCE):
                    played.append(day)
                    self._play_day(day, steps[day])
                    if time.monotonic() >= self._turn_ends:
                        break
        except StoreError:
            raise
        except FundbookError as refusal:
            with self._engine.writing(whole=True):
                for day in played[:-1]:
                    self._play_day(day, steps[day])
            refusal.add_note(self._standing(played[-1]))
            raise
        return played[-1]

    def _remedy_first(self, day: date) -> None:
        """A pay-out is the last chance to make good a wrong NAV, so the terms' way is taken."""
        with self._engine.working(self._code) as work:
            owed = len(outstanding(work)) if work.fund.life.stage == "liquidating" else 0
        if owed:
            self._execute(RemedyNavErrors(date=day, by="cash"))
            self._notice(
                f"orders dealt at a wrong NAV, made good in cash before the pay-out: {owed:,}"
            )

    def _fund(self) -> Fund:
        with self._engine.working(self._code) as work:
            return work.fund

    def _next_close(self, since: date) -> date:
        """The first day from `since` that is to be struck, or was struck and is not published."""
        fund = self._fund()
        navs = fund.navs
        days = (navs.day if navs.awaiting_publication else None, fund.next_valuation_day())
        return next((day for day in days if day and day >= since), date.max)

    def _standing(self, day: date) -> str:
        closed = self._fund().life.last_closed
        stands = f"is closed through {closed}" if closed else "has closed no day yet"
        return f"Nothing of {day} was recorded. Fund {self._code} {stands}; replay resumes there."

    def _execute(self, command: Command) -> None:
        self._engine.execute(self._code, command, ref=None, actor=self._actor)

    def _play_day(self, day: date, steps: Sequence[Step]) -> None:
        if self._fund().life.stage in ENDED:
            market = [step for step in steps if step.command.phase() == Phase.MARKET and step.rows]
            self._after_the_end += sum(len(step.rows) for step in market)
            steps = [step for step in steps if step not in market]
        self.play(step for step in steps if step.command.phase() < Phase.STRUCK)
        between = [step for step in steps if step.command.phase() == Phase.STRUCK]
        strikes = any(isinstance(step.command, StrikeNav | CloseDay) for step in between)
        if between and not strikes and self._fund().next_valuation_day() == day:
            self._execute(StrikeNav(date=day))
        self.play(between)
        if self._next_close(day) == day:
            self._execute(CloseDay(date=day))
        self.play(step for step in steps if step.command.phase() > Phase.STRUCK)
