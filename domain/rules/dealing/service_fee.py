"""The sales service fee that goes back to holders (销售服务费返还).

A class has one NAV, so the fee accrues on every share. What direct sales bear, and what a lot
bears after `refund_after_days`, is the holder's. Nothing is kept by holder from day to day: a
day's fee is known per share, so a lot's sum follows from its moves whenever it is wanted.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import accumulate
from operator import attrgetter, itemgetter
from typing import NamedTuple

from attrs import define

from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.events import Event
from fundbook.domain.core.money import ZERO, to_places, total
from fundbook.domain.core.queries import Past, Stream
from fundbook.domain.fund.corrections import Restruck
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.navs import ClassNav, Closed
from fundbook.domain.fund.service_fee import ServiceFeeWithheld, ShareFee, withheld
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.holder.blocks import SIZE
from fundbook.domain.holder.events import (
    Move,
    OrderAnswered,
    OrderReplaced,
    Redeemed,
    Relocated,
    SharesMoved,
)
from fundbook.domain.holder.queries import HolderStreams
from fundbook.domain.holder.rows import Order
from fundbook.domain.rules.valuation.stakes import Stake, stakes
from fundbook.domain.terms.contract import Terms
from fundbook.domain.terms.valuation import Fee
from fundbook.domain.work import Work

_PLACES = 20  # of a fee per share, so that a trillion shares lose no fen
_LONGEST_CLOSURE = DAY * 31


def returned_fees(terms: Terms) -> dict[str, Fee]:
    """By key, the fees of which some part goes back to holders."""
    direct = terms.dealing.direct_distributors
    return {
        fee.key: fee
        for fee in terms.fees
        if fee.kind == "sales-service" and (direct or fee.refund_after_days is not None)
    }


def returns_from(fund: Fund) -> date | None:
    """The first day of terms that return any of the fee."""
    return next((since for since, terms in fund.contract.versions if returned_fees(terms)), None)


def not_yet_withheld(work: Work, since: date, closing: Valued | None = None) -> Iterator[ShareFee]:
    """The fees per share of the valuations from `since` on, and of one that is `closing`."""
    fund, start = work.fund, max(since, date.min + _LONGEST_CLOSURE) - _LONGEST_CLOSURE
    struck: list[Closed | Restruck] = [
        *work.ask(Past(Closed, start)),
        *work.ask(Past(Restruck, start)),
    ]
    sizes = {each.day: dict(map(_stake, each.navs)) for each in struck}
    valuations = {each.day: each for each in work.ask(Past(Valued, since))}  # as last restated
    if closing:
        sizes[closing.day], valuations[closing.day] = (
            stakes(fund, fund.ledger, closing.day),
            closing,
        )
    for valued in valuations.values():
        for accrual in valued.accruals:
            terms = fund.terms(accrual.day)
            for key, fee in returned_fees(terms).items():
                if (fee.kind, fee.share_class) == (accrual.fee, accrual.share_class):
                    borne_on = valued.day
                    if terms.money_market and accrual.day < borne_on:  # as the day's income is
                        borne_on = max(day for day in sizes if day < accrual.day)
                    amount = accrual.amount + accrual.top_up
                    for name, part in _per_share(fee, amount, sizes[borne_on]):
                        yield ShareFee(accrual.day, borne_on, name, key, part)


def _stake(nav: ClassNav) -> tuple[str, Stake]:
    return nav.share_class, Stake(
        nav.shares + nav.unbooked_shares, nav.net_assets + nav.unbooked_amount
    )


def _per_share(
    fee: Fee, amount: Decimal, sizes: Mapping[str, Stake]
) -> Iterator[tuple[str, Decimal]]:
    """A fee of the whole fund falls on its classes by their net assets."""
    bearing = {name: size for name, size in sizes.items() if fee.share_class in (None, name)}
    whole = total(size.worth for size in bearing.values())
    for name, size in bearing.items():
        if size.shares and whole > 0:
            yield name, to_places(amount * size.worth / whole / size.shares, _PLACES)


class _Rule(NamedTuple):
    share_class: str
    fee: str
    after_days: int | None
    direct: tuple[str, ...]


class Schedule:
    """Days of fees as running totals, so that any span of them costs one subtraction."""

    def __init__(self, fund: Fund, fees: Iterable[ShareFee]) -> None:
        under: dict[_Rule, list[ShareFee]] = defaultdict(list)
        for each in fees:
            terms = fund.terms(each.day)
            after, direct = (
                returned_fees(terms)[each.fee].refund_after_days,
                terms.dealing.direct_distributors,
            )
            under[_Rule(each.share_class, each.fee, after, direct)].append(each)
        self._runs = [
            (rule, days, [ZERO, *accumulate(each.per_share for each in days)])
            for rule, days in under.items()
        ]
        self.classes = {rule.share_class for rule in under}
        self.by_age = any(rule.after_days is not None for rule in under)
        self.direct = {distributor for rule in under for distributor in rule.direct}

    def per_share(self, lot: Move, first: date, last: date) -> Decimal:
        """What comes back on a share of the lot that was held at the closes of this span."""
        found = ZERO
        for rule, days, sums in self._runs:
            direct = lot.distributor in rule.direct
            if rule.share_class == lot.share_class and (direct or rule.after_days is not None):
                start = bisect_left(days, first, key=attrgetter("borne_on"))
                if not direct:
                    aged = lot.since + DAY * (rule.after_days or 0)
                    start = max(start, bisect_right(days, aged, key=attrgetter("day")))
                end = bisect_right(days, last, key=attrgetter("borne_on"))
                found += sums[max(start, end)] - sums[start]
        return found


@define
class _Account:
    """A lot, and what it has earned back before the day `since`."""

    lot: Move
    since: date
    earned: Decimal = ZERO

    def bring_to(self, day: date, schedule: Schedule) -> None:
        self.earned += self.lot.shares * schedule.per_share(self.lot, self.since, day - DAY)
        self.since = day

    def part(self, shares: Decimal) -> Decimal:
        return self.earned * shares / self.lot.shares


Accounts = dict[tuple[str, ...], _Account]  # by the key of the lot


def counts_from(fund: Fund, event: SharesMoved) -> date:
    """The first close that the moves count in. For an order, it follows the trade date."""
    dealt_on = event.trade_date if isinstance(event, OrderAnswered) else None
    return min(event.day, fund.calendar.shift(dealt_on, 1)) if dealt_on else event.day


class Refunds:
    """What is due back on a fund's lots, unrounded and in the fund's currency."""

    def __init__(self, work: Work) -> None:
        self._work, fees = work, list[ShareFee]()
        if began := returns_from(work.fund):
            past = work.ask(Past(ServiceFeeWithheld))
            fees += (each for event in past for each in event.days)
            fees += not_yet_withheld(work, past[-1].day + DAY if past else began)
        self._schedule = Schedule(work.fund, fees)

    def covers(self, share_class: str) -> bool:
        kept = self._work.fund.ledger.line(*withheld(share_class, ZERO)[:3])
        return share_class in self._schedule.classes or bool(kept.amount)

    def on_redeeming(self, order: Order, moves: Sequence[Move], trade_date: date) -> Decimal:
        """An order that a correction deals again does not count its own first answer."""
        moved = self._earners([order.holder]).get(order.holder, ())
        others = (e for e in moved if getattr(e, "ref", None) != order.ref)
        accounts = self._accounts(others, trade_date, trade_date + DAY)
        return total(_part(accounts, move) for move in moves)

    def on_transferring(
        self, holder: str, moves: Sequence[Move], day: date, unrecorded: Iterable[SharesMoved]
    ) -> list[Decimal]:
        """For each move. The close of `day` is the recipient's."""
        moved = self._standing(self._work.ask(Stream("holder", holder)))
        accounts = self._accounts([*moved, *unrecorded], day, day)
        return [_part(accounts, move) for move in moves]

    def on_all(
        self, holders: Sequence[str], share_class: str, day: date
    ) -> Iterator[tuple[str, Decimal]]:
        """For each holder that may be due any, on all its shares of the class."""
        for start in range(0, len(holders), SIZE):
            for holder, moved in self._earners(holders[start : start + SIZE]).items():
                accounts = self._accounts(moved, day, day + DAY).values()
                yield holder, total(x.earned for x in accounts if x.lot.share_class == share_class)

    def _earners(self, holders: Sequence[str]) -> dict[str, list[SharesMoved]]:
        """The moves of those that may be due anything. Income is held where it was earned."""
        if not self._schedule.by_age:
            brief = self._work.ask(HolderStreams(holders, with_income=False))
            holders = [who for who, events in brief.items() if any(map(self._earns, events))]
        streams = self._work.ask(HolderStreams(holders)) if holders else {}
        return {holder: self._standing(events) for holder, events in streams.items()}

    def _earns(self, event: Event) -> bool:
        if isinstance(event, Relocated) and any(event.service_refunds or ()):
            return True
        moves = event.moves if isinstance(event, SharesMoved) else ()
        return any(move.distributor in self._schedule.direct for move in moves)

    @staticmethod
    def _standing(events: Iterable[Event]) -> list[SharesMoved]:
        """Without the confirmations that corrections have undone."""
        found: list[SharesMoved] = []
        for event in events:
            if isinstance(event, OrderReplaced) and event.moves:
                found = [
                    e for e in found if not (isinstance(e, OrderAnswered) and e.ref == event.ref)
                ]
            elif isinstance(event, SharesMoved):
                found.append(event)
        return found

    def _accounts(self, events: Iterable[SharesMoved], day: date, until: date) -> Accounts:
        """After the moves through `day`, with the fees of the closes before `until`."""
        accounts: Accounts = {}
        moved = ((counts_from(self._work.fund, event), event) for event in events)
        for since, event in sorted(moved, key=itemgetter(0)):
            if since <= day:
                _follow(accounts, event, since, self._schedule)
        for account in accounts.values():
            account.bring_to(until, self._schedule)
        return accounts


def _part(accounts: Accounts, out: Move) -> Decimal:
    account = accounts.get(out.key)
    return account.part(-out.shares) if account and account.lot.shares else ZERO


def _follow(accounts: Accounts, event: SharesMoved, day: date, schedule: Schedule) -> None:
    """Shares that leave take their part with them, into the event's next lot if it has one.

    A conversion or a loss only changes how many shares a lot's sum is spread over.
    """
    leaves = isinstance(event, Redeemed | Relocated)
    passing = deque(event.service_refunds or () if isinstance(event, Relocated) else ())
    for move in event.moves:
        account = accounts.setdefault(move.key, _Account(move.of(ZERO), day))
        account.bring_to(day, schedule)
        held = account.lot.shares
        if move.shares < 0 < held and (leaves or held == -move.shares):
            passing.append(part := account.part(-move.shares))
            account.earned -= part
        elif move.shares > 0 and passing:
            account.earned += passing.popleft()
        account.lot = move.of(held + move.shares)
