"""Shadow pricing (影子定价): net assets at market prices, against those at amortised cost.

Each threshold sets off a duty of the manager's, which stays open for as long as its cause.
"""

from datetime import date
from decimal import Decimal

from fundbook.domain.core.money import ZERO, percent, to_places, total
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.shadow_price import _DUTIES, WITHIN, ShadowPriced
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.rules.duties.obligations import meet, owe
from fundbook.domain.rules.duties.suspension import resume, suspend
from fundbook.domain.terms.money_market import ShadowTerms
from fundbook.domain.work import Work

SHADOW_PRICE = "shadow-price"
_KEYS = {
    "gain": "cure-deviation positive",
    "loss": "cure-deviation negative",
    "make-good": "make-good deviation",
    "revalue": "revalue-or-terminate deviation",
}


def _gaps(valued: Valued) -> list[Decimal]:
    return [mark.shadow - mark.value for mark in valued.marks if mark.shadow is not None]


def deviation_of(fund: Fund, valued: Valued) -> Decimal:
    net_assets = fund.ledger.net_assets()
    return total(_gaps(valued)) / net_assets if net_assets > 0 else ZERO


def shadow_price(work: Work, valued: Valued, rules: ShadowTerms) -> None:
    fund, day, was = work.fund, valued.day, work.fund.shadow_price
    gaps, net_assets, deviation = (
        _gaps(valued),
        fund.ledger.net_assets(),
        deviation_of(fund, valued),
    )
    beyond = was.days_beyond
    if fund.calendar.is_open(day):
        beyond = beyond + 1 if -deviation > rules.loss_limit else 0
    reached = {
        "gain": deviation >= rules.gain_limit,
        "loss": -deviation >= rules.loss_warning,
        "make-good": -deviation >= rules.loss_limit,
        "revalue": beyond >= rules.days_beyond,
    }
    level = next((name for name in reversed(reached) if reached[name]), WITHIN)
    if gaps or was.level != WITHIN:
        work.emit(
            ShadowPriced(
                day=day,
                net_assets=net_assets,
                shadow_net_assets=net_assets + total(gaps),
                deviation=to_places(deviation * 100, 4),
                days_beyond=beyond,
                level=level,
                changed=level != was.level,
            )
        )
    _follow_duties(work, valued, rules, reached)
    if (level == "gain") != (was.level == "gain"):
        _gate_subscriptions(work, day, rules, shut=level == "gain")


def _follow_duties(
    work: Work, valued: Valued, rules: ShadowTerms, reached: dict[str, bool]
) -> None:
    fund, day = work.fund, valued.day
    ending = day == fund.life.terminated
    revalued = any(mark.method == "agreed" for mark in valued.marks)
    for name, key in _KEYS.items():
        if reached[name] and not ending:
            owe(
                work,
                day,
                key,
                duty=_DUTIES[name],
                within=rules.cure if name in ("gain", "loss") else None,
                clause=rules.cite(name),
                by_deed=name != "revalue",  # which other measures may also meet
            )
        elif name != "revalue":
            meet(work, day, key, lapsed=reached[name])
        elif ending or revalued:  # once it has arisen, a recovery of prices does not discharge it
            meet(work, day, key)


def _gate_subscriptions(work: Work, day: date, rules: ShadowTerms, *, shut: bool) -> None:
    since = work.fund.calendar.shift(day, 1)  # today's orders came before the deviation was known
    if shut:
        why = f"the shadow price is {percent(rules.gain_limit)} or more above amortised cost"
        clause = rules.cite("gain")
        suspend(work, day, "subscriptions", SHADOW_PRICE, since=since, reason=why, clause=clause)
    else:
        resume(work, day, "subscriptions", SHADOW_PRICE, since=since)
