"""The spells in which dealing or valuation is suspended (暂停)."""

from datetime import date
from typing import Literal, NamedTuple

from attrs import frozen

from fundbook.domain.core.events import Event, State, on

What = Literal["valuation", "subscriptions", "redemptions", "redemption-payments"]


class Suspended(Event, topic="fund.suspended", term="暂停"):
    what: What
    cause: str
    since: date
    reason: str
    clause: str | None

    def describe(self) -> str:
        return f"{self.what.capitalize()} suspended from {self.since}: {self.reason}"


class Resumed(Event, topic="fund.resumed", term="恢复"):
    what: What
    cause: str
    since: date

    def describe(self) -> str:
        return f"{self.what.capitalize()} resumed from {self.since}"


class Spell(NamedTuple):
    what: str
    cause: str
    reason: str
    clause: str | None
    since: date
    resumed: date | None = None

    def on(self, day: date) -> str:
        """As a rejection or a refusal gives it."""
        cited = f" [{self.clause}]" if self.clause else ""
        return f"{self.what} suspended on {day}: {self.reason}{cited}"


@frozen
class Suspensions(State):
    spells: tuple[Spell, ...] = ()

    @on(Suspended)
    def _suspended(self, event: Suspended) -> "Suspensions":
        spell = Spell(event.what, event.cause, event.reason, event.clause, event.since)
        return Suspensions((*self.spells, spell))

    @on(Resumed)
    def _resumed(self, event: Resumed) -> "Suspensions":
        ended = self.running(event.what, event.cause)
        spells = (s._replace(resumed=event.since) if s is ended else s for s in self.spells)
        return Suspensions(tuple(spells))

    def running(self, what: str, cause: str) -> Spell | None:
        same = (s for s in self.spells if (s.what, s.cause, s.resumed) == (what, cause, None))
        return next(same, None)
