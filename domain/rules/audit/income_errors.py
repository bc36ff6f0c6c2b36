"""A money fund's income that was carried over or paid, and has since proved wrong.

Income that is still unpaid is right again by itself. The rest is shared out again as it would have
been, and each holder's difference waits for the remedy.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.events import Event
from fundbook.domain.core.ledger import PREFIX, debit, entries
from fundbook.domain.core.money import ZERO, fen, split, total
from fundbook.domain.core.queries import Past, Resumed
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.history import Corrected
from fundbook.domain.fund.income import Earning, IncomeCarried, IncomeEarned, unpaid_part
from fundbook.domain.fund.unbooked import DealingsRestated
from fundbook.domain.holder.columns import Column
from fundbook.domain.holder.events import Move, SharesMoved
from fundbook.domain.holder.payments import ServiceEnded
from fundbook.domain.holder.queries import Movement, Movements
from fundbook.domain.holder.remedies import Misdealt
from fundbook.domain.rules.audit.claims import claim
from fundbook.domain.rules.dealing.register import register, shares_by_class
from fundbook.domain.rules.money_market.earnings import Period, history, weigh
from fundbook.domain.rules.money_market.yields import allot
from fundbook.domain.terms.dealing import LONGEST_WAIT
from fundbook.domain.terms.money_market import MoneyMarketTerms
from fundbook.domain.work import Work

Days = list[Earning]


def find_income_errors(
    work: Work, correction: Corrected, was: Sequence[Event], now: Sequence[Event], *, moved: bool
) -> Iterator[Misdealt | DealingsRestated]:
    """`was` and `now` are the fund's stream, as known before the correction and after it.

    Where it has `moved` shares, they earn for other holders, though the class's income be the same.
    """
    ending = shares_by_class(register(work)) if work.fund.life.stage == "liquidating" else {}
    for name in work.fund.terms(correction.day).classes:
        owed: dict[str, Decimal] = defaultdict(Decimal)
        for (old, _), (new, carried) in zip(_periods(was, name), _periods(now, name), strict=True):
            if old != new or (moved and new[-1].day >= correction.since):
                lacking = _lacking(work, name, new[0].day, owed) if moved else []
                differences = _differences(work, name, old, new, lacking, carried=carried)
                for holder, amount in differences.items():
                    owed[holder] += amount
                if name not in ending:
                    yield from _set_aside(work.fund, name, new[-1].day, total(differences.values()))
        if name in ending:  # the pay-out gives the whole difference by shares, so owe only the rest
            for holder, part in split(total(owed.values()), ending[name]).items():
                owed[holder] -= part
        par, since = work.fund.terms(correction.day).par, correction.since
        for holder in sorted(holder for holder in owed if owed[holder]):
            yield Misdealt(
                day=correction.day,
                holder=holder,
                correction=correction.number,
                ref=f"income, correction {correction.number}",
                type="income",
                trade_date=since,
                lot=Move(name, "otc", f"income {correction.day}", correction.day, par, ZERO),
                dealt_nav=par,
                right_nav=par,
                shares_short=ZERO,
                loss=owed[holder],
            )


def _lacking(work: Work, name: str, first: date, owed: dict[str, Decimal]) -> list[Movement]:
    """The shares that earlier carry-overs should have given, and those left to the remedy."""
    return [(holder, first, shares) for holder, shares in owed.items()] + [
        (event.holder, max(event.day, first), move.shares)
        for event in work.emitted(SharesMoved, blocks=False)
        for move in event.left_to_remedy or ()
        if move.share_class == name
    ]


def _periods(stream: Sequence[Event], name: str) -> Iterator[tuple[Days, bool]]:
    """Each period's days, and whether it has been carried over."""
    days: Days = []
    for event in stream:
        if isinstance(event, Resumed):
            days = list(event.state.income.period.get(name, ()))
        elif isinstance(event, IncomeEarned) and event.share_class == name:
            days.append(Earning(event.day, event.shares, event.income))
        elif isinstance(event, IncomeCarried) and event.share_class == name and days:
            yield days, True
            days = []
    if days:
        yield days, False


def _differences(
    work: Work, name: str, old: Days, new: Days, lacking: list[Movement], *, carried: bool
) -> dict[str, Decimal]:
    """By holder. The next carry-over goes by the register, so until then only those have any who
    were paid on leaving, or whose shares the register is `lacking`."""
    first, last = new[0].day, new[-1].day
    rules = work.fund.terms(last).money_market or MoneyMarketTerms()
    moves, paid = history(work, name, first)
    capped = {}  # at the demand rate, so that the rest of their income was the others'
    if rules.exit_income != "as-earned":
        ended = {each.holder for each in work.ask(Past(ServiceEnded, first - LONGEST_WAIT, last))}
        capped = {holder: day for holder, day in paid.items() if holder in ended}
    recorded, parts = work.ask(Movements(name, first)), []
    lacking = [*lacking, *_sold_on_leaving(lacking, moves, paid)]
    given = _shares_of(old, recorded, capped, rules) if carried else {}
    unearning = [(who, last, -shares) for who, shares in given.items()]  # issued as the day ended
    for days, changes, more in ((old, recorded, []), (new, moves, lacking)):
        if carried:
            parts.append(_shares_of(days, [*changes, *more, *unearning], capped, rules))
        else:
            worth = Period(days, rules).income
            earned, unpaid = weigh([*changes, *more], capped, worth), weigh(changes, paid, worth)
            concerned = {*paid, *(who for who, _, _ in more)}
            parts.append({who: fen(earned[who] - unpaid[who]) for who in concerned})
    was, now = parts
    return {who: now.get(who, ZERO) - was.get(who, ZERO) for who in was.keys() | now.keys()}


def _sold_on_leaving(
    lacking: list[Movement], moves: list[Movement], paid: dict[str, date]
) -> Iterator[Movement]:
    """A holder who has left with too many shares owes their price from then on, and no income."""
    for holder in sorted({who for who, _, _ in lacking} & paid.keys()):
        held, short = (total(n for who, _, n in each if who == holder) for each in (moves, lacking))
        if short < 0 == held:
            yield (
                holder,
                max((day for who, day, _ in moves if who == holder), default=paid[holder]),
                -short,
            )


def _shares_of(
    days: Days, changes: list[Movement], paid: dict[str, date], rules: MoneyMarketTerms
) -> dict[str, Decimal]:
    earned = weigh(changes, paid, Period(days, rules).income)
    holders = sorted(earned)
    parts = allot(total(day.income for day in days), (earned[holder] for holder in holders))
    return dict(Column(holders, parts).items())


def _set_aside(fund: Fund, name: str, day: date, amount: Decimal) -> Iterator[DealingsRestated]:
    """Out of the unpaid income, which the next carry-over would give to whoever holds by then."""
    unpaid = debit(acc.DIVIDENDS_PAYABLE, amount, fund.terms(day).currency, unpaid_part(name))
    memo = f"{PREFIX}Class {name}'s income that was already given out"
    if booked := entries(memo, unpaid, claim(fund, day, name, amount)):
        yield DealingsRestated(day=day, entries=booked)
