"""Suspending valuation (暂停估值) or dealing (暂停申购、赎回), and resuming it.

While valuation is suspended the books still close each day, so that fees and interest run on,
but no NAV is published and so no order can be dealt. A suspension is kept under its cause, and
lifting one leaves any other in place.
"""

from datetime import date
from typing import Literal

from fundbook.domain.commands import Action
from fundbook.domain.core.values import Text
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.suspensions import Resumed, Suspended, What
from fundbook.domain.rules.duties.occasions import occasion
from fundbook.domain.terms.custody import Ground
from fundbook.domain.work import Work

_BY_DECISION = "decision"


def suspended(fund: Fund, what: What, day: date) -> str | None:
    """Why `what` is suspended on a day, with the clause, or None. Without a NAV, nothing deals."""
    stops = (what, "valuation") if what in ("subscriptions", "redemptions") else (what,)
    for spell in fund.suspensions.spells:
        if spell.what in stops and spell.since <= day < (spell.resumed or date.max):
            return spell.on(day)
    return None


def suspend(
    work: Work,
    day: date,
    what: What,
    cause: str,
    *,
    since: date,
    reason: str,
    clause: str | None,
) -> None:
    """Suspend `what` from the day `since`, unless it is suspended for this cause already."""
    if not work.fund.suspensions.running(what, cause):
        work.emit(
            Suspended(day=day, what=what, cause=cause, since=since, reason=reason, clause=clause)
        )


def resume(work: Work, day: date, what: What, cause: str, *, since: date) -> None:
    """Lift the suspension for this cause from the day `since`, if there is one."""
    if work.fund.suspensions.running(what, cause):
        work.emit(Resumed(day=day, what=what, cause=cause, since=since))


class Suspend(Action, do="suspend"):
    """Suspend from `date` on. Valuation needs one of the agreement's grounds, and for the ground
    `no-active-market` the custodian's agreement."""

    what: Literal[What, "dealing"]
    reason: Text
    ground: Ground = "other"
    custodian_agrees: bool = False

    def decide(self, work: Work) -> None:
        fund, rules = work.fund, work.fund.terms(self.date).custody
        fund.require(f"suspend {self.what}", "operating")
        fund.require_open(self.date, "the suspension")
        fund.require_current(self.date, "the suspension")
        running = fund.suspensions.running
        if all(running(what, _BY_DECISION) for what in _each(self.what)):
            raise rules.refuse("already-suspended", f"a suspension of {self.what} is running")
        clause = None
        if self.what == "valuation":
            self._require_ground(fund)
            clause = rules.cite("no-ground")
            occasion(work, self.date, "valuation-suspended")
        for what in _each(self.what):
            day, reason = self.date, self.reason
            suspend(work, day, what, _BY_DECISION, since=day, reason=reason, clause=clause)

    def _require_ground(self, fund: Fund) -> None:
        rules = fund.terms(self.date).custody
        if self.ground not in rules.suspension_grounds:
            allowed = ", ".join(rules.suspension_grounds)
            raise rules.refuse("no-ground", f"valuation may be suspended only for {allowed}")
        if self.ground == "no-active-market" and not self.custodian_agrees:
            raise rules.refuse("no-ground", "this ground needs the custodian's agreement")


class Resume(Action, do="resume"):
    """Lift a suspension. `date` is the first day that is valued, or dealt, again."""

    what: Literal[What, "dealing"]

    def decide(self, work: Work) -> None:
        fund, rules = work.fund, work.fund.terms(self.date).custody
        fund.require(f"resume {self.what}", "operating", "liquidating")
        fund.require_open(self.date, "the resumption")
        fund.require_current(self.date, "the resumption")
        running = fund.suspensions.running
        if not any(running(what, _BY_DECISION) for what in _each(self.what)):
            raise rules.refuse("not-suspended", f"the manager has not suspended {self.what}")
        for what in _each(self.what):
            resume(work, self.date, what, _BY_DECISION, since=self.date)


def _each(what: What | Literal["dealing"]) -> tuple[What, ...]:
    return ("subscriptions", "redemptions") if what == "dealing" else (what,)
