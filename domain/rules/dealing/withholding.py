"""Keeping back from the distributors the part of the sales service fee that is the holders'.

It is done at the end of each month and of each of the fee's periods, before the fee is paid. The
register is read in sums of like lots, and no holder is loaded.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import cast

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.calendar import DAY, month_end
from fundbook.domain.core.errors import invalid
from fundbook.domain.core.ledger import Entry, credit, debit, entries
from fundbook.domain.core.money import ZERO, fen, split, total
from fundbook.domain.core.queries import Past
from fundbook.domain.fund.opening_lots import OpeningLot
from fundbook.domain.fund.service_fee import ServiceFeeWithheld, ShareFee, withheld
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.holder.events import Move, OrderAnswered, SharesMoved
from fundbook.domain.holder.queries import LikeMoves
from fundbook.domain.rules.dealing.ownership import as_dealt
from fundbook.domain.rules.dealing.service_fee import (
    Refunds,
    Schedule,
    counts_from,
    not_yet_withheld,
    returned_fees,
    returns_from,
)
from fundbook.domain.work import Work


def withhold_service_fee(work: Work, day: date) -> None:
    fund = work.fund
    if (began := returns_from(fund)) is None or day < began or not fund.life.operates_on(day):
        return
    ends = (line.due for line in fund.ledger.lines(acc.SALES_SERVICE_PAYABLE) if line.due)
    before = fund.navs.day or day
    if day != fund.life.terminated and not any(
        before < end <= day for end in (*ends, month_end(before + DAY))
    ):
        return
    past = work.ask(Past(ServiceFeeWithheld))
    since = past[-1].day + DAY if past else began
    days = tuple(not_yet_withheld(work, since, work.emitted(Valued)[-1]))
    work.emit(ServiceFeeWithheld(day=day, days=days, entries=_entries(work, day, days)))


def _entries(work: Work, day: date, days: Iterable[ShareFee]) -> tuple[Entry, ...]:
    fund, periods = work.fund, defaultdict[tuple[str, str, date], list[ShareFee]](list)
    for each in days:
        fee = returned_fees(fund.terms(each.day))[each.fee]
        last = fee.period(each.day, fund.dealing.began or day)[1]
        periods[each.fee, each.share_class, last].append(each)
    if not periods:
        return ()
    moves = _moves(work, min(fees[0].borne_on for fees in periods.values()), day)
    ledger, booked = fund.ledger, tuple[Entry, ...]()
    for (key, name, last), fees in periods.items():
        schedule = Schedule(fund, fees)
        earned = total(move.shares * schedule.per_share(move, came, day) for came, move in moves)
        owed = -ledger.line(acc.SALES_SERVICE_PAYABLE, key, str(last)).amount
        amount = max(min(fen(earned), owed), ZERO)
        lines = debit(acc.SALES_SERVICE_PAYABLE, amount, key, str(last)), withheld(name, amount)
        booked += entries(f"Sales service fee to {last} withheld for class {name}", *lines)
        ledger = ledger.post(lines)
    return booked


def _moves(work: Work, since: date, day: date) -> list[tuple[date, Move]]:
    """Each with the first close that it counts in, however long confirmation takes."""
    fund, lag = work.fund, work.fund.terms(day).confirm_days - 1
    return [
        *(
            (fund.calendar.shift(came, -lag) if lag else came, move)
            for came, move in work.ask(LikeMoves(since))
        ),
        *_own_moves(as_dealt(work, day)),
    ]


def _own_moves(work: Work) -> Iterator[tuple[date, Move]]:
    """A carry-over's are added up, as `LikeMoves` are."""
    events = work.emitted(SharesMoved, blocks=False)
    for block in work.blocks(SharesMoved):
        if issubclass(block.kind, OrderAnswered):
            events += cast(list[SharesMoved], block.events())
        else:
            like = block.opened().totals(LikeMoves.BY)
            yield from ((block.day, LikeMoves.move(key, units)) for key, units in like)
    yield from ((counts_from(work.fund, e), move) for e in events for move in e.moves)


def withhold_as_taken_on(work: Work, day: date, lots: Iterable[OpeningLot]) -> None:
    """What the opening lots have earned back is within the fee that was payable at the take-on."""
    earned: dict[str, Decimal] = defaultdict(Decimal)
    for lot in lots:
        if lot.service_refund:
            earned[lot.share_class] += lot.service_refund
    ledger, booked = work.fund.ledger, tuple[Entry, ...]()
    for name, amount in earned.items():
        keys = ("sales-service", f"sales-service {name}")
        owed = {x: -x.amount for x in ledger.lines(acc.SALES_SERVICE_PAYABLE) if x.item in keys}
        if amount > (held := total(owed.values())):
            cause = f"the lots of class {name} are owed {amount:,} of its sales service fee"
            raise invalid("fees", f"{cause}, of which only {held:,} is payable")
        parts = split(amount, dict(enumerate(owed.values()))).values()
        lines = [
            *(x._replace(amount=part) for x, part in zip(owed, parts, strict=True)),
            withheld(name, amount),
        ]
        booked += entries(f"Sales service fee withheld for class {name} before the take-on", *lines)
        ledger = ledger.post(lines)
    if booked:
        work.emit(ServiceFeeWithheld(day=day, entries=booked))


def due_in_liquidation(
    work: Work, day: date, held: Mapping[str, Sequence[str]]
) -> dict[str, dict[str, Decimal]]:
    """By class and holder, what is due back on the shares that are left."""
    refunds = Refunds(work)
    return {
        name: {who: due for who, exact in refunds.on_all(holders, name, day) if (due := fen(exact))}
        for name, holders in held.items()
        if refunds.covers(name)
    }


def settle_withheld(work: Work, day: date, due: Mapping[str, Mapping[str, Decimal]]) -> None:
    """Leave withheld just what holders are due. More is the distributors'; less is rounding."""
    fund, booked = work.fund, tuple[Entry, ...]()
    for name in fund.terms(day).classes:
        kept = -fund.ledger.line(*withheld(name, ZERO)[:3]).amount
        spare, key = kept - total(due.get(name, {}).values()), f"sales-service {name}"
        other = credit(acc.SALES_SERVICE_FEE, spare, key)
        if spare > 0:
            other = credit(acc.SALES_SERVICE_PAYABLE, spare, key, str(fund.life.terminated))
        booked += entries(
            f"Sales service fee withheld for class {name} settled", withheld(name, -spare), other
        )
    if booked:
        work.emit(ServiceFeeWithheld(day=day, entries=booked))
