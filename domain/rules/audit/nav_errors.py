"""A NAV error (估值错误): how large it was, and what must be reported."""

from datetime import date

from fundbook.domain.core.money import ONE, percent, to_places
from fundbook.domain.fund.corrections import Deviation, Level
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.history import Corrected
from fundbook.domain.fund.navs import ClassNav
from fundbook.domain.holder.remedies import Remedied
from fundbook.domain.rules.audit.rework import Reworked
from fundbook.domain.rules.duties.obligations import meet, owe
from fundbook.domain.rules.registry.remedies import outstanding
from fundbook.domain.terms.contract import Terms
from fundbook.domain.work import Work

DUTY = "remedy-nav-errors all"


def deviations(fund: Fund, again: Reworked) -> tuple[Deviation, ...]:
    """Each published NAV that differs within its decimals; for a money fund, its net assets."""
    return tuple(
        found
        for day, (published, right) in again.worth.items()
        if day in again.published
        for pair in zip(published, right, strict=True)
        if (found := _deviation(fund.terms(day), day, *pair))
    )


def _deviation(terms: Terms, day: date, was: ClassNav, now: ClassNav) -> Deviation | None:
    stated, right = (was.net_assets, now.net_assets) if terms.money_market else (was.nav, now.nav)
    if stated == right or not now.shares:
        return None
    ratio = to_places((stated - right) / right, 10, "down") if right > 0 else ONE
    rules = terms.nav_errors
    level: Level = "file" if abs(ratio) >= rules.file_at else "correct"
    level = "announce" if abs(ratio) >= rules.announce_at else level
    figures = (was.nav, now.nav, was.net_assets, now.net_assets)
    return Deviation(day, now.share_class, *figures, ratio, level)


def report(work: Work, correction: Corrected) -> None:
    """Raise the duties to file and to announce."""
    fund, day, number = work.fund, correction.day, correction.number
    rules, levels = fund.terms(day).nav_errors, {each.level for each in correction.deviations}
    duties = {}
    if levels & {"file", "announce"}:
        reached = percent(rules.file_at)
        duties["file"] = f"Tell the custodian of a NAV error of {reached} or more, and file it"
    if "announce" in levels:
        duties["announce"] = f"Announce a NAV error of {percent(rules.announce_at)} or more"
    for name, duty in duties.items():
        owe(
            work,
            day,
            f"{name}-nav-error {number}",
            duty=f"{duty} (correction {number})",
            within=rules.report_within,
            clause=rules.cite(name),
        )


def track(work: Work, day: date) -> None:
    """Keep the manager's duty open for as long as any dealing waits for its remedy."""
    if not outstanding(work):
        meet(work, day, DUTY, lapsed=not work.emitted(Remedied))
        return
    clause = work.fund.terms(day).nav_errors.cite("remedy")
    duty = "Make good the orders dealt at a wrong NAV"
    bookable = work.fund.life.stage != "wound-up"
    owe(work, day, DUTY, duty=duty, clause=clause, by_deed=bookable)
