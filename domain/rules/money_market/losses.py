"""Negative income takes shares away, from each holder's newest lot first."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import repeat

from fundbook.domain.core.money import ZERO, total
from fundbook.domain.core.values import trusted
from fundbook.domain.holder.blocks import Block, Divided, divided, gathered
from fundbook.domain.holder.columns import Column
from fundbook.domain.holder.events import Move, OrderQueued
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.payments import IncomeReinvested
from fundbook.domain.holder.queries import NewestIncome
from fundbook.domain.rules.dealing.orders import pending_orders
from fundbook.domain.rules.dealing.pricing import take
from fundbook.domain.rules.dealing.register import InTurn, own_moves
from fundbook.domain.work import Work


def spared_losses(work: Work, day: date, name: str, losses: Column) -> dict[str, Decimal]:
    """The part of each loss that falls on shares being redeemed, and so must wait."""
    spared = {}
    for holder, sold in sorted(_sold(work, day, name).items()) if losses.holders else ():
        held = total(lot.shares for lot in work.get(Holder, holder).lots_of(name, "otc"))
        if sold and (beyond := -losses.get(holder) - max(held - sold, ZERO)) > 0:
            spared[holder] = beyond
    return spared


def _sold(work: Work, day: date, name: str) -> dict[str, Decimal]:
    """The shares that each holder has asked to redeem by `day`, and still has."""
    sold: dict[str, Decimal] = defaultdict(Decimal)
    answered = work.fund.dealing.answered_through or date.min
    asking = {order.holder for order, _ in pending_orders(work, answered, day)}
    asking |= {deferred.holder for deferred in work.emitted(OrderQueued)}
    work.preload(Holder, asking)
    for holder in asking:
        for order, dealt_on in work.get(Holder, holder).pending.values():
            if order.share_class == name and (dealt_on or day) <= day:
                sold[holder] += order.shares or ZERO
    return sold


def cuts(
    work: Work, day: date, name: str, losses: Column, kind: type[IncomeReinvested]
) -> Iterator[Block]:
    """Most holders' latest income covers their loss. Only the others' lots are read."""
    if not losses.holders:
        return
    made = partial(trusted(kind), day=day, share_class=name)
    lot, places = _covered(work, name, losses)
    rest = losses.without(places)
    if lot:
        yield from divided(
            made(holder="", amount=ZERO, moves=(lot,)),
            losses.without(set(rest.holders)),
            lambda some: Divided([1] * len(some.fen), [places[x] for x in some.holders], some.fen),
        )
    held = InTurn(work, rest.holders)
    yield from gathered(
        made(holder=who, amount=x, moves=take(reversed(held.lots(who, name, "otc")), -x))
        for who, x in rest.items()
    )


def _covered(work: Work, name: str, losses: Column) -> tuple[Move | None, dict[str, str]]:
    """The latest lot of income, and where each holder has it whose loss it alone can bear."""
    lots = work.ask(NewestIncome(name))
    if len({lot._replace(distributor="") for lot in lots}) != 1:
        return None, {}
    places, shares = dict[str, str](), dict[str, int]()
    for lot, column in lots.items():  # the last to arrive is the newest
        places.update(zip(column.holders, repeat(lot.distributor)))
        shares.update(zip(*column, strict=True))
    moved = {who for _, (of, _), some in own_moves(work) if of == name for who in some.holders}
    enough = (who for who, loss in zip(*losses, strict=True) if shares.get(who, 0) >= -loss)
    return lot, {who: places[who] for who in enough if who not in moved}
