"""Carrying a correction through the books: the days are closed again, and all that differs is
recorded. An error that the terms do not back-date is caught up on the first open day instead."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import takewhile

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.events import Event
from fundbook.domain.core.ledger import Entry, Ledger, netted, reversal
from fundbook.domain.core.queries import Past
from fundbook.domain.fund.corrections import (
    Adjustment,
    CaughtUp,
    IncomeRestated,
    NavsRestated,
    PocketCaughtUp,
    Restruck,
)
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.history import (
    ARITHMETIC,
    CARRIERS,
    Corrected,
    as_now_known,
    fold,
    rows_of,
)
from fundbook.domain.fund.pockets import Asset, summed
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.holder.remedies import Misdealt
from fundbook.domain.holder.rows import Order
from fundbook.domain.manager.events import NavStruck
from fundbook.domain.past import keys_of, stream_since
from fundbook.domain.rules.audit.income_errors import find_income_errors
from fundbook.domain.rules.audit.irreversible import (
    follow_winding_up,
    require_pockets_covered,
)
from fundbook.domain.rules.audit.nav_errors import deviations, report, track
from fundbook.domain.rules.audit.recorders import recorder
from fundbook.domain.rules.audit.rework import Reworked, by_todays_arithmetic, rework
from fundbook.domain.rules.audit.twin import Twin
from fundbook.domain.rules.custody.review import ReviewNav, review_of
from fundbook.domain.rules.money_market.carry import release_unclaimed
from fundbook.domain.rules.portfolio.booking import rehearse
from fundbook.domain.rules.supervision.recheck import recheck_limits, recheck_sisters
from fundbook.domain.work import Changes, Work

OF_THE_REGISTER = {"orders", "opening-lots"}
_VALUE_ONLY = {"prices", "rates", "fair-values", "expenses", "entries", *OF_THE_REGISTER}
_ALWAYS_BACKDATED = {*OF_THE_REGISTER, ARITHMETIC}


def restate(
    work: Work,
    drafts: Sequence[Corrected],
    rebooked: Sequence[Adjustment],
    twin: Twin,
) -> None:
    """`drafts` are one correction's, a table each. `twin` holds what it has changed of dealings."""
    touched = min([*(each.since for each in drafts), *twin.waiting])
    stream = stream_since(work, touched, keys_of(drafts))
    fund, draft, was = work.fund, drafts[-1], as_now_known(stream)
    since, undone = _reach(stream, touched)
    history = as_now_known([*stream, *undone, *rebooked, *drafts])
    tables = {each.table for each in drafts}
    keys = {(row.table, row.key()) for each in drafts for row in each.inputs()}
    changed = {code for each in drafts for code in _securities(stream, each)}
    standing = {} if ARITHMETIC in tables else by_todays_arithmetic(was, since, changed)
    again = rework(
        history, since, check=partial(_recheck, work, keys), uncorrected=standing, twin=twin
    )
    rehearse(again.fund)
    require_pockets_covered(again.fund)
    excused = all(each.excused for each in drafts)
    wrong = () if excused else deviations(fund, again)
    threshold = fund.terms(draft.day).nav_errors.restate_from
    backdated = not excused and (not threshold or any(abs(x.ratio) >= threshold for x in wrong))
    published = any(each.day in again.published for each in again.valued)
    backdated = backdated or not published or not tables.isdisjoint(_ALWAYS_BACKDATED)
    first = min(each.since for each in drafts)
    update = {"backdated": backdated, "deviations": wrong, "since": first}
    correction = draft.model_copy(update=update)
    others = [x.model_copy(update={"backdated": backdated, "continued": True}) for x in drafts[:-1]]
    adjustments: list[Event] = [*undone, *rebooked, *twin.restated]
    if not backdated:
        adjustments = _catch_up(fund, stream, history, since, rebooked, standing)
        again = rework(as_now_known([*stream, *adjustments, *drafts]), _first_open_day(fund))
    recorded = [*adjustments, *again.valued, *_incomes(again), *_restatements(again)]
    findings: list[Event] = [*twin.findings] if backdated else []
    moved = not tables.isdisjoint(OF_THE_REGISTER)
    if again.income or (moved and fund.terms(draft.day).money_market):
        now = as_now_known([*stream, *recorded])
        for found in find_income_errors(work, correction, was, now, moved=moved):
            (findings if isinstance(found, Misdealt) else recorded).append(found)
    recorded += [*others, correction]
    for event in (*recorded, *findings):
        work.emit(event)
    work.changes.states[_stream_of(work)] = correction.refold([*stream, *recorded])
    _review_again(work, again)
    recheck_limits(work, since if backdated else _first_open_day(fund), correction.day)
    if backdated:
        recheck_sisters(work, since, correction.day, prices_only=tables <= _VALUE_ONLY)
    report(work, correction)
    track(work, correction.day)
    if again.income and (fund.life.terminated or dt.date.max) <= fund.today:
        release_unclaimed(work, correction.day)
    follow_winding_up(work, correction, fund.ledger)


def _securities(stream: Sequence[Event], draft: Corrected) -> set[object]:
    """Those whose booking the correction changes. A price changes only a value."""
    keys = {*draft.withdrawn, *(row.key() for row in draft.inputs())}
    rows = (*draft.inputs(), *(row for event in stream for row in rows_of(event)))
    changed = (row for row in rows if row.table == draft.table != "prices" and row.key() in keys)
    return {getattr(row, "security", None) for row in changed}


def _stream_of(work: Work) -> str:
    return f"{work.code}/{Fund.kind_of_stream}/"


def _recheck(work: Work, keys: set[tuple[str, str]], fund: Fund, event: Event) -> None:
    """A corrected row must pass the rules that it would have met at the time."""
    if rows := [x for x in rows_of(event) if type(x) in CARRIERS and (x.table, x.key()) in keys]:
        then = Work(work.code, work.source, Changes(states={_stream_of(work): fund}))
        recorder(rows).record(then, rows)


def _reach(stream: Sequence[Event], since: dt.date) -> tuple[dt.date, list[Event]]:
    """Days that are closed again take in any error left standing in them, so undo its catch-up."""
    left, caught_up = [], dt.date.min
    for event in stream:
        if isinstance(event, CaughtUp):
            caught_up = event.day
        elif isinstance(event, Corrected) and not event.backdated:
            left.append((caught_up, event.since))
    for until, first in sorted(left, reverse=True):
        since = min(since, first) if until >= since else since
    booked: dict[dt.date, list[Entry]] = {}
    for event in stream:
        if isinstance(event, CaughtUp) and event.day >= since:
            booked.setdefault(event.day, []).extend(event.entries)
    undone = (CaughtUp(day=day, entries=netted(reversal(each))) for day, each in booked.items())
    pockets: dict[tuple[dt.date, str], list[Asset]] = {}
    for event in stream:
        if isinstance(event, PocketCaughtUp) and event.day >= since:
            pockets.setdefault((event.day, event.pocket), []).extend(event.changes)
    taken_back = (
        PocketCaughtUp(day=day, pocket=name, changes=changes)
        for (day, name), each in pockets.items()
        if (changes := summed((), less=each))
    )
    return since, [*(event for event in undone if event.entries), *taken_back]


def _first_open_day(fund: Fund) -> dt.date:
    """The first day whose NAV the public has not seen."""
    navs = fund.navs
    if navs.day and navs.awaiting_publication:
        return navs.day
    return fund.next_valuation_day() or fund.today


def _catch_up(
    fund: Fund,
    stream: list[Event],
    history: list[Event],
    since: dt.date,
    rebooked: Sequence[Adjustment],
    standing: Mapping[dt.date, Valued],
) -> list[Event]:
    """Book today all that the error comes to. Past fees stand on the published NAVs."""
    day = _first_open_day(fund)
    today: list[Event] = [each.model_copy(update={"day": day}) for each in rebooked]

    def until_open(events: list[Event]) -> Iterator[Event]:
        return takewhile(lambda e: not (isinstance(e, Valued) and e.day >= day), events)

    def opening(ledger: Ledger) -> Entry:
        shared_later = ledger.balances.keys() - {acc.PROFIT}
        return Entry("an error that is not back-dated", tuple(ledger.lines(*sorted(shared_later))))

    right = rework(until_open(history), since, keep_navs=True, uncorrected=standing).fund
    booked = fold(until_open(as_now_known([*stream, *today])))
    difference = netted((opening(right.ledger), *reversal([opening(booked.ledger)])))
    pockets = (
        PocketCaughtUp(day=day, pocket=name, changes=changes)
        for name, pocket in right.pockets.named.items()
        if (changes := summed(pocket.assets, less=booked.pockets.named[name].assets))
    )
    return [*today, CaughtUp(day=day, entries=difference), *pockets]


def _incomes(again: Reworked) -> Iterator[IncomeRestated]:
    """A day's income is published with the first NAV of that day or a later one."""
    through = max(again.published, default=dt.date.min)
    return (each.model_copy(update={"published": each.day <= through}) for each in again.income)


def _restatements(again: Reworked) -> Iterator[Restruck]:
    for day, (_, navs) in again.navs.items():
        yield (NavsRestated if day in again.published else Restruck)(day=day, navs=navs)


def _review_again(work: Work, again: Reworked) -> None:
    """A NAV that was struck anew goes back to the custodian, whose own figures stand."""
    navs = work.fund.navs
    if navs.day and navs.awaiting_publication and (navs.day in again.navs or again.income):
        struck = {name: each.nav for name, each in navs.classes.items()}
        work.emit(
            NavStruck(day=navs.day, manager=work.fund.party("manager", navs.day), navs=struck)
        )
        if review := review_of(work, navs.day):
            ReviewNav(date=navs.day, navs=review.navs, income=review.income).decide(work)


def next_number(work: Work) -> int:
    return 1 + max((each.number for each in work.ask(Past(Corrected))), default=0)


def restate_switches(work: Work, twin: Twin, source: str, reason: str) -> None:
    """The correction of a fund that others switched into. It has no rows: the orders are theirs."""
    draft = Corrected(
        day=twin.day,
        number=twin.number,
        reason=f"A switch from fund {source}: {reason}",
        table=Order.table,
        rows=(),
        withdrawn=(),
        since=min(twin.waiting),
    )
    restate(work, [draft], [], twin)
