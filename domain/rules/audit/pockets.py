"""A remedy's part in the side pockets that were opened on a wrong register."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import takewhile
from math import prod

from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.money import ONE, ZERO, fen, total
from fundbook.domain.core.queries import Past
from fundbook.domain.fund.dealing import SharesConverted
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.history import as_now_known, fold
from fundbook.domain.fund.pockets import (
    InstalmentPaid,
    OverpaymentRecovered,
    RegisterFixed,
    RegisterMended,
)
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.holder.payments import PocketSharesGiven
from fundbook.domain.holder.queries import PocketRegister
from fundbook.domain.holder.remedies import Case, Dealing, Misdealt
from fundbook.domain.past import stream_since
from fundbook.domain.rules.duties.obligations import owe
from fundbook.domain.rules.side_pocket.opening import weights_in_pocket
from fundbook.domain.work import Work


def mend_registers(work: Work, day: date, own: Sequence[Case]) -> dict[Dealing, Decimal]:
    """For one holder and class. Gives, for each case, what the pockets have paid to others."""
    missed = {case.found.key: ZERO for case in own}
    lacking = [(case.found, *each) for case in own for each in _lacking(work, case)]
    for found, pocket, shares in sorted(lacking, key=lambda each: -each[2]):  # give before taking
        missed[found.key] += _mend(work, day, found, pocket, shares)
    return missed


def _lacking(work: Work, case: Case) -> list[tuple[str, Decimal]]:
    """Each pocket that the case bears on, with the shares as they were when it opened."""
    name, dealt_on = case.found.lot.share_class, case.found.trade_date
    if case.found.type == "side-pocket":
        return [
            (x.pocket, case.uncounted) for x in work.ask(Past(RegisterFixed, dealt_on, dealt_on))
        ]
    found = []
    for fixed in work.ask(Past(RegisterFixed, dealt_on + DAY)) if case.shares else ():
        converted = work.ask(Past(SharesConverted, dealt_on + DAY, fixed.day))
        ratio = prod((each.ratios.get(name, ONE) for each in converted), start=ONE)
        found.append((fixed.pocket, fen(case.shares * ratio)))
    return found


def _register(work: Work, pocket: str) -> dict[str, dict[str, Decimal]]:
    """By class and holder, with this command's own changes."""
    held = {name: dict(own) for name, own in work.ask(PocketRegister(pocket)).items()}
    for given in work.emitted(PocketSharesGiven):
        if given.pocket == pocket:
            own = held.setdefault(given.share_class, {})
            own[given.holder] = own.get(given.holder, ZERO) + given.shares
    return held


def _mend(work: Work, day: date, found: Misdealt, pocket: str, shares: Decimal) -> Decimal:
    name, holder = found.lot.share_class, found.holder
    held = _register(work, pocket).get(name, {})
    had, whole = held.get(holder, ZERO), total(held.values())
    shares = max(shares, -had)
    work.emit(
        PocketSharesGiven(day=day, holder=holder, pocket=pocket, share_class=name, shares=shares)
    )
    work.emit(RegisterMended(day=day, pocket=pocket, shares={name: shares}))
    rounds = (each for each in work.ask(Past(InstalmentPaid)) if each.pocket == pocket)
    back = (each for each in work.ask(Past(OverpaymentRecovered)) if each.pocket == pocket)
    paid = total(each.classes.get(name, ZERO) for each in rounds)
    paid -= total(each.classes.get(name, ZERO) for each in back)
    more = fen(paid * ((had + shares) / (whole + shares or ONE) - had / (whole or ONE)))
    if more < 0:
        duty = f"Recover {-more:,} from {holder} for side pocket {pocket}"
        clause = work.fund.terms(day).nav_errors.cite("remedy")
        owe(work, day, f"recover-side-pocket {pocket} {found.ref}", duty=duty, clause=clause)
    return max(more, ZERO)


def weigh_again(work: Work, day: date, since: date) -> None:
    """The classes share a pocket by their net assets at its opening, which are now the twin's."""
    for name, pocket in work.fund.pockets.named.items():
        if since <= pocket.opened and pocket.weights:
            shares = {each: total(own.values()) for each, own in _register(work, name).items()}
            then = _before_valuing(work, pocket.opened)
            weights = weights_in_pocket(then, pocket.opened, {c: n for c, n in shares.items() if n})
            if weights and weights != pocket.weights:
                work.emit(RegisterMended(day=day, pocket=name, shares={}, weights=weights))


def _before_valuing(work: Work, day: date) -> Fund:
    known = as_now_known(stream_since(work, day))
    return fold(takewhile(lambda e: not (isinstance(e, Valued) and e.day >= day), known))
