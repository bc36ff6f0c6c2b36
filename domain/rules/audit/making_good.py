"""What makes one holder whole in one class: the shares and the money of all its open cases.

Shares bring what they have earned or become since their trade date. Shares that cannot be given or
taken are valued at the last NAV, as a dealing would be, so that no other holder is touched.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from math import floor

from attrs import define

from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.money import ONE, ZERO, fen, to_places, total
from fundbook.domain.core.queries import Past
from fundbook.domain.fund.corrections import Restruck
from fundbook.domain.fund.dealing import SharesConverted
from fundbook.domain.fund.dividends import DividendAllotted
from fundbook.domain.fund.navs import ClassNav
from fundbook.domain.fund.queries import Published
from fundbook.domain.fund.unbooked import Owed
from fundbook.domain.holder.events import Move
from fundbook.domain.holder.holder import Holder, after_moves
from fundbook.domain.holder.remedies import Case
from fundbook.domain.rules.dealing.pricing import take
from fundbook.domain.work import Work


@define
class Settlement:
    """`money` is the holder's, and negative where the holder has gained."""

    case: Case
    moves: list[Move]
    money: Decimal
    ratio: Decimal = ONE  # of the conversions since
    in_cash: Decimal = ZERO  # the shares that `money` stands for

    @property
    def shares(self) -> Decimal:
        return total(move.shares for move in self.moves)

    def registrable(self, move: Move) -> Move:
        """Whole shares on the exchange stay whole, and the holder has the fraction in cash."""
        whole = move.channel == "exchange" and not self.case.shares % 1
        return move.of(fen(Decimal(floor(move.shares)))) if whole else move


def settle(
    work: Work, day: date, own: Sequence[Case], nav: Decimal, *, in_kind: bool
) -> list[Settlement]:
    holder, name = work.get(Holder, own[0].found.holder), own[0].found.lot.share_class
    lots = {lot.key: lot for lot in holder.lots if lot.share_class == name}
    free, made = _free(holder, name, day), [_grown(work, case) for case in own]
    for each in sorted(made, key=lambda each: -each.shares):  # give before taking
        wanted, found, each.moves = each.moves, each.case.found, []
        if found.type == "income" and in_kind:
            wanted, each.money = [found.lot.of(fen(each.money / nav))], ZERO
        for move in sorted(map(each.registrable, wanted), key=lambda move: -move.shares):
            if not (found.due or (in_kind and lots)) or work.fund.liquidation.rounds:
                moved: Sequence[Move] = ()
            elif move.shares > 0:
                moved = (move,)
            else:  # out of its own lot, and then the newest
                held = (x for x in [*lots.values()][::-1] if x.channel == move.channel and x.shares)
                most = min(-move.shares, each.registrable(move.of(free)).shares)
                moved = take(sorted(held, key=lambda x: x.key != move.key), most)
            for done in moved:
                lots[done.key] = done.of(done.shares + lots.get(done.key, done.of(ZERO)).shares)
                free += done.shares
            each.moves += moved
        each.in_cash = total(move.shares for move in wanted) - each.shares
        each.money += fen(each.in_cash * nav)
    _keep_back(made, nav, lots)
    for each in made:
        each.moves += _at_the_right_cost(
            each, after_moves(holder.lots, (m for x in made for m in x.moves))
        )
    return made


def _free(holder: Holder, name: str, day: date) -> Decimal:
    """The shares that neither a freeze nor a pending sale counts on."""
    if holder.is_frozen(day):
        return ZERO
    frozen = total(x.shares or ZERO for x in holder.freezes(day) if x.share_class == name)
    orders = (each.order for each in holder.pending.values())
    sold = total(order.shares or ZERO for order in orders if order.share_class == name)
    return max(holder.shares(name) - frozen - sold, ZERO)


def _grown(work: Work, case: Case) -> Settlement:
    """The open part of a case, through the conversions and dividends since."""
    found, name = case.found, case.found.lot.share_class
    owed, first = Owed(found.correction, name, case.shares, found.reinvests), found.trade_date + DAY
    if found.type == "dividend":
        owed, first = owed._replace(uncounted=case.uncounted), found.trade_date
    elif not (case.shares or found.due):
        return Settlement(case, [], case.money)
    moves = list(found.due if found.due and not case.settled else [found.lot.of(case.shares)])
    ratio = ONE
    events = [*work.ask(Past(SharesConverted, first)), *work.ask(Past(DividendAllotted, first))]
    for event in sorted(events, key=lambda event: event.day):
        if isinstance(event, SharesConverted):
            owed, ratio = owed.converted(event.ratios), ratio * event.ratios.get(name, ONE)
            moves = [move.of(fen(move.shares * event.ratios.get(name, ONE))) for move in moves]
        elif isinstance(event, DividendAllotted):
            owed = owed.allotted(event.per_share).closed(_navs(work, event.day))
    moves[-1] = moves[-1].of(owed.shares - total(move.shares for move in moves[:-1]))
    moves = [move for move in moves if move.shares]
    return Settlement(case, moves, case.money + owed.dividends, ratio)


def _navs(work: Work, day: date) -> Iterable[ClassNav]:
    """As last stated, by this command too. A day that is only struck is the last one."""
    restated = [event.navs for event in work.emitted(Restruck) if event.day == day]
    return (
        restated[-1] if restated else (work.ask(Published(day)) or work.fund.navs.classes).values()
    )


def _keep_back(made: Sequence[Settlement], nav: Decimal, lots: dict[tuple[str, ...], Move]) -> None:
    """A holder who has gained in money is given that much less in shares, if `lots` have them."""
    for each in made:
        gained = -total(other.money for other in made)
        if gained > 0 and len(each.moves) == 1 and each.shares > 0:
            move, exact = each.moves[0], fen(gained / nav)
            left = lots[move.key].shares  # another case may have taken what this one gave
            kept = min(each.shares, left, each.registrable(move.of(exact)).shares)
            lots[move.key] = move.of(left - kept)
            each.money += gained if kept == exact < each.shares else fen(kept * nav)
            each.in_cash += kept
            each.moves = [move.of(each.shares - kept)] if kept < each.shares else []


def _at_the_right_cost(made: Settlement, lots: Iterable[Move]) -> list[Move]:
    """A back-end load goes by a lot's NAV, so such a lot is replaced by one at the right NAV."""
    found, moves = made.case.found, []
    for lot in lots if made.moves and found.type == "subscribe" else ():
        if lot.back_load and lot.lot.partition(" ")[0] == found.ref:
            nav = (
                found.right_nav if made.ratio == 1 else to_places(found.right_nav / made.ratio, 10)
            )
            name = f"{found.ref} ({found.correction})"
            moves += [lot.of(-lot.shares), lot._replace(lot=name, nav=nav)]
    return moves
