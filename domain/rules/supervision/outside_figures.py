"""What limits need from beyond the fund's own state: its largest holders, and its sister funds.

Both are dear, so both are fetched only when a limit asks.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache

from attrs import define, evolve

from fundbook.domain.core.money import ZERO, to_places, total
from fundbook.domain.core.queries import FundsInBook, Past
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.limits import Census
from fundbook.domain.fund.queries import LastMarks
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.holder.columns import ten_largest
from fundbook.domain.holder.events import Transferred
from fundbook.domain.rules.dealing.register import balances
from fundbook.domain.rules.supervision.from_books import holdings
from fundbook.domain.rules.supervision.fund_day import FundDay, Line, Sister
from fundbook.domain.terms.supervision import Limit
from fundbook.domain.work import Work

TOP_TEN = "top-ten-holders"


def other_funds(work: Work) -> dict[str, Fund]:
    """Those that this command has not touched are read past the unit of work, so that a commit to
    one of them never makes this fund's close start again."""
    codes = [code for code in work.ask(FundsInBook()) if code != work.code]
    streams = {f"{code}/{Fund.kind_of_stream}/": code for code in codes}
    loaded = work.source.load(Fund, streams).items()
    return {streams[stream]: work.changes.states.get(stream, fund) for stream, fund in loaded}


def pooling(fund: Fund, other: Fund, day: date) -> list[Limit]:
    """The limits of `fund` that count what `other` holds."""
    if not other.life.operates_on(day) or other.party("manager", day) != fund.party("manager", day):
        return []
    shared = other.party("custodian", day) == fund.party("custodian", day)
    labels = other.terms(day).supervision.labels
    return [limit for limit in fund.terms(day).limits if limit.pools(shared, labels)]


def sisters(work: Work, day: date) -> list[Sister]:
    """The manager's other funds, as far as a limit counts them."""
    return [
        Sister(
            code,
            other.party("custodian", day) == work.fund.party("custodian", day),
            other.terms(day).supervision.labels,
            _held(work, code, other, day),
        )
        for code, other in other_funds(work).items()
        if pooling(work.fund, other, day)
    ]


def _held(work: Work, code: str, other: Fund, day: date) -> list[Line] | None:
    """Funds close one after another, so the previous trading day's holdings will do."""
    if (valued := work.source.ask(code, LastMarks(day))) is None:
        return [] if other.life.established == day else None
    on, marks = valued
    if code in work.changes.chains:  # this command may be correcting it
        marks = {each.day: each.marks for each in work.on(code).emitted(Valued)}.get(on, marks)
    return holdings(other, on, marks) if on >= other.calendar.shift(day, -1) else None


def _thresholds(limits: Sequence[Limit]) -> Iterator[Decimal | None]:
    """Where the ten largest holders' part starts to matter. None if it matters everywhere."""
    for limit in limits:
        if any(part.figure == TOP_TEN for part in (*limit.count, *limit.less, *limit.over)):
            yield None
        for test in (limit.when, *limit.waived_when):
            if test and test.figure == TOP_TEN:
                yield from (n for n in (test.above, test.at_least, test.below) if n is not None)


@define
class OutsideFigures:
    """The register is read only if the shares issued and cancelled since the last census could
    have taken the ten largest holders across a threshold. Otherwise that census decides."""

    work: Work
    day: date
    top_ten: Decimal | None = None
    census: Census | None = None

    def added_to(self, own: FundDay) -> FundDay:
        return evolve(
            own,
            dearer=lambda name: self._top_ten() if name == TOP_TEN else own.dearer(name),
            sisters=cache(lambda: sisters(self.work, self.day)),
        )

    def _top_ten(self) -> Decimal:
        if self.top_ten is None:
            fund = self.work.fund
            shares = total(fund.ledger.shares(name) for name in fund.terms(self.day).classes)
            last = fund.last_check.census
            if last is None or self._is_outrun(last, shares):
                last = self.census = self._count()
            self.top_ten = to_places(last.top_ten / shares, 16) if shares else ZERO
        return self.top_ten

    def _is_outrun(self, last: Census, shares: Decimal) -> bool:
        fund, recent = self.work.fund, self.work.fund.recent
        least = last.top_ten - (recent.cancelled - last.cancelled)
        most = last.top_ten + (recent.issued - last.issued)
        thresholds = _thresholds(fund.terms(self.day).limits)
        if any(each is None or least <= each * shares <= most for each in thresholds):
            return True
        return bool(self.work.ask(Past(Transferred, since=last.day)))

    def _count(self) -> Census:
        recent = self.work.fund.recent
        return Census(self.day, ten_largest(balances(self.work)), recent.issued, recent.cancelled)
