"""The fund's stream as it is now known: with every correction put where it belongs.

Nothing is worked out here. Corrected rows take the place of wrong ones, and recorded restatements
that of the first figures, so the fund's state is the plain fold of the result. That is why no
other subject has to know about corrections.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import reduce
from typing import Any, cast

from fundbook.domain.core.events import Event
from fundbook.domain.core.inputs import Given, R, Row
from fundbook.domain.core.ledger import Booked
from fundbook.domain.core.money import percent
from fundbook.domain.core.queries import Resumed, Revision
from fundbook.domain.fund.by_hand import HandEntry
from fundbook.domain.fund.corrections import (
    Adjustment,
    Deviation,
    Expense,
    IncomeRestated,
    Restruck,
    Revalued,
)
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.income import IncomeEarned
from fundbook.domain.fund.life import UNDATED
from fundbook.domain.fund.lists import Listing, ListsRecorded
from fundbook.domain.fund.navs import Closed, NavPublished
from fundbook.domain.fund.opening_lots import OpeningLot
from fundbook.domain.fund.portfolio import (
    CorporateActionsRecorded,
    PricesRecorded,
    RatesRecorded,
    SecuritiesDescribed,
    TradesRecorded,
    ValuesAgreed,
)
from fundbook.domain.fund.securities import (
    AgreedValue,
    CorporateAction,
    ExchangeRate,
    Quote,
    Security,
    Trade,
)
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.holder.rows import Order

CARRIERS: dict[type[Row], type[Given]] = {
    Security: SecuritiesDescribed,
    Quote: PricesRecorded,
    ExchangeRate: RatesRecorded,
    AgreedValue: ValuesAgreed,
    CorporateAction: CorporateActionsRecorded,
    Trade: TradesRecorded,
    Listing: ListsRecorded,
}
"""For each kind of row that the fund's state keeps, the event that records it and no more."""

_UNCARRIED: tuple[type[Row], ...] = (Expense, HandEntry, Order, OpeningLot)
CORRECTABLE: dict[str, type[Row]] = {m.table: m for m in (*_UNCARRIED, *CARRIERS)}


ARITHMETIC = "arithmetic"
"""In place of a table, where no input was wrong but an earlier release's working."""


class Corrected(Given, Revision, topic="fund.corrected", term="差错更正"):
    """`day` is the day of discovery, and `since` the first day that the wrong rows touched."""

    number: int
    reason: str
    table: str
    rows: tuple[dict[str, Any], ...]
    withdrawn: tuple[str, ...]  # keys
    since: date
    backdated: bool = True
    deviations: tuple[Deviation, ...] = ()
    excused: bool = False  # an agreed fair value was revised, which is no NAV error
    continued: bool = False  # the next event is the same correction's, of another table
    overruled: tuple[str, ...] = ()  # the orders whose rejection it sets aside

    def inputs(self) -> Sequence[Row]:
        return [CORRECTABLE[self.table].model_validate(row) for row in self.rows]

    def refold(self, events: Sequence[Event]) -> Fund:
        return fold(as_now_known(events))

    def describe(self) -> str:
        since = "the start" if self.since == UNDATED else self.since
        what = f"Correction {self.number}, of {self.table} from {since}: {self.reason}"
        if self.excused:
            return f"{what} (a revised fair value, which is no NAV error)"
        if not self.deviations:
            return what
        worst = percent(round(max(abs(each.ratio) for each in self.deviations), 6))
        how = "restated" if self.backdated else "not back-dated"
        return f"{what} (NAV wrong by up to {worst}; {how})"


def fold(events: Iterable[Event]) -> Fund:
    return reduce(Fund.apply, events, Fund())


def rows_of(event: Event) -> Sequence[Row]:
    rows = event.__dict__.get("rows", ())
    return rows if isinstance(event, Given) and not isinstance(event, Corrected) else ()


def as_now_known(events: Iterable[Event]) -> list[Event]:
    known: list[Event] = []
    again: dict[date, list[Revalued]] = defaultdict(list)
    restruck: dict[date, Restruck] = {}
    earned: dict[tuple[date, str], list[IncomeRestated]] = defaultdict(list)
    for event in events:
        if isinstance(event, Revalued):
            again[event.day].append(event)
        elif isinstance(event, IncomeRestated):
            earned[event.day, event.share_class].append(event)
        elif isinstance(event, Restruck):
            restruck[event.day] = event
        elif isinstance(event, Adjustment):
            known = _placed(known, [event])
        elif isinstance(event, Corrected):
            known = _with_rows(known, event)
        else:
            known.append(event)
    for at, event in enumerate(known):
        if isinstance(event, Valued) and event.day in again:
            known[at] = _restated(event, again[event.day])
        elif isinstance(event, IncomeEarned) and (event.day, event.share_class) in earned:
            known[at] = _restated(event, earned[event.day, event.share_class])
        elif isinstance(event, Closed | NavPublished) and event.navs and event.day in restruck:
            known[at] = event.model_copy(update={"navs": restruck[event.day].navs})
    return known


def _restated(first: Booked, later: Sequence[Booked]) -> Booked:
    """The latest figures, with the first entries and every difference since."""
    figures = {name: getattr(later[-1], name) for name in type(first).model_fields}
    booked = tuple(entry for each in (first, *later) for entry in each.entries)
    return first.model_copy(update=figures | {"entries": booked})


def _placed(known: list[Event], late: Iterable[Event]) -> list[Event]:
    """With each late event just before the first valuation that should have seen it."""
    waiting, placed = sorted(late, key=lambda event: event.day), []
    for event in known:
        while waiting and isinstance(event, Valued) and waiting[0].day <= event.day:
            placed.append(waiting.pop(0))
        placed.append(event)
    return placed + waiting


def _with_rows(known: list[Event], correction: Corrected) -> list[Event]:
    """A row keeps its place, and so its order in the day, unless its day is what was wrong."""
    right = {row.key(): row for row in correction.inputs() if type(row) in CARRIERS}
    late, gone = dict(right), set(correction.withdrawn)
    described = _described_before(known[0])
    early: list[Row] = []

    def standing(rows: Sequence[Row]) -> Iterator[Row]:
        for row in rows:
            if row.table == correction.table:
                key = row.key()
                if key in gone or right.get(key, row).effective() != row.effective():
                    continue
                row = late.pop(key, right.get(key, row))
            if isinstance(row, Security) and row.date is None and row.security not in described:
                described.add(row.security)
                early.append(row)  # a security described today may have been traded before
            else:
                yield row

    kept = []
    for event in known:
        if not (rows := rows_of(event)) or type(rows[0]) not in CARRIERS:
            kept.append(event)
        elif left := tuple(standing(rows)):
            kept.append(event if left == rows else event.model_copy(update={"rows": left}))
    return _placed([kept[0], *_recorded(early, kept[0].day), *kept[1:]], _recorded(late.values()))


def _described_before(head: Event) -> set[str]:
    """The securities that have an undated description in the events for which `head` stands."""
    securities = head.state.market.securities if isinstance(head, Resumed) else {}
    return {code for code, versions in securities.items() if versions[0].date is None}


def _recorded(rows: Iterable[Row], undated: date = date.min) -> list[Event]:
    groups: dict[tuple[type[Row], date], list[Row]] = defaultdict(list)
    for row in rows:
        groups[type(row), row.effective() or undated].append(row)
    return [
        CARRIERS[model].model_validate({"day": day, "rows": same})
        for (model, day), same in groups.items()
    ]


def as_corrected(model: type[R], rows: Iterable[R], corrections: Iterable[Corrected]) -> list[R]:
    """A table's rows as first recorded, with those corrections made to them."""
    held = {row.key(): row for row in rows}
    for correction in sorted(corrections, key=lambda each: each.number):
        if correction.table == model.table:
            held |= {row.key(): cast(R, row) for row in correction.inputs()}
            held = {key: row for key, row in held.items() if key not in correction.withdrawn}
    return list(held.values())
