"""The waterfall (清偿顺序), as a pure function of the ledger: costs, taxes, debts, then holders.

A pay-out runs it on the cash in hand, and a projection on all the assets at their book value.
Every figure is in the fund's currency.
"""

from collections.abc import Sequence
from decimal import Decimal

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import Ledger, Posting
from fundbook.domain.core.money import FEN, ZERO, fen, split, total
from fundbook.domain.fund.frozen_money import FROZEN
from fundbook.domain.fund.liquidation import CLASS, PAID_OUT, Claim, Tier
from fundbook.domain.fund.service_fee import RETURNED_TO
from fundbook.domain.terms.contract import Terms
from fundbook.domain.terms.valuation import FEE_PAYABLES

CREDITORS: tuple[Tier, ...] = ("liquidation-costs", "taxes", "debts")
_CLAIMS = (
    *(acc.CLEARING_RESERVE, acc.MARGIN, acc.DIVIDENDS_RECEIVABLE, acc.INTEREST_RECEIVABLE),
    *(acc.SUBSCRIPTIONS_RECEIVABLE, acc.OTHER_RECEIVABLES, acc.PREPAID),
)
"""The assets that are claims on others, and so are debts once too much has been collected."""
_ROUNDING = FEN * 10
"""How far the odd fen of earlier rounds may have left a class from its exact part."""


def _is_owed(line: Posting) -> bool:
    """Whichever side its account is on. The parts of a position are only realised together."""
    claim = line.account in _CLAIMS and line.part not in (acc.COST, acc.GAIN, acc.ACCRUED)
    return line.amount < 0 and (claim or line.account not in acc.ASSETS)


def class_paid(claim: Claim) -> str | None:
    """The class whose holders get the money: its residue, or the fee that is returned to them."""
    prefix = CLASS if claim.tier == "holders" else RETURNED_TO
    return claim.payee.removeprefix(prefix) if claim.payee.startswith(prefix) else None


def _tier_of(line: Posting) -> Tier:
    if line.account == acc.TAXES_PAYABLE:
        return "taxes"
    return "liquidation-costs" if line.part == "liquidation-costs" else "debts"


def _payee_of(line: Posting) -> str:
    named = line.account in (*FEE_PAYABLES, acc.TAXES_PAYABLE, acc.OTHER_PAYABLES)
    by_currency = line.quantity or line.part == acc.TAX
    return line.item if named and line.item and not by_currency else acc.NAMES[line.account]


def debts(ledger: Ledger) -> dict[Tier, dict[str, list[Posting]]]:
    """What the fund owes, by tier and payee."""
    owed: dict[Tier, dict[str, list[Posting]]] = {tier: {} for tier in CREDITORS}
    for line in sorted(ledger.lines(*acc.NET_ASSETS)):
        if _is_owed(line) and line.part != FROZEN:
            owed[_tier_of(line)].setdefault(_payee_of(line), []).append(line)
    return owed


def _free_cash(ledger: Ledger) -> Decimal:
    return ledger.balance(acc.BANK, part="") + ledger.balance(acc.DIVIDENDS_PAYABLE, part=FROZEN)


def cash_in_hand(ledger: Ledger) -> Decimal:
    """In every currency, less what is kept for frozen holders. A term deposit is not in hand."""
    return max(_free_cash(ledger), ZERO)


def unrealised(ledger: Ledger) -> list[Posting]:
    """Every asset that is not yet cash in hand, with any debt that was overpaid."""
    lines = (x for x in ledger.lines(*acc.NET_ASSETS) if x.account != acc.BANK or x.part)
    return [x for x in lines if not _is_owed(x) and (x.amount or x.account in acc.ASSETS)]


def realisable(ledger: Ledger) -> Decimal:
    """All that there will be to pay out, if the assets fetch their book value."""
    return max(_free_cash(ledger) + total(line.amount for line in unrealised(ledger)), ZERO)


def clearing(lines: Sequence[Posting], amount: Decimal) -> list[Posting]:
    """The part of each of a payee's balances that `amount` clears."""
    parts = split(amount, {number: -line.amount for number, line in enumerate(lines)})
    return [
        line._replace(amount=-part, quantity=fen(line.quantity * part / -line.amount))
        for line, part in zip(lines, parts.values(), strict=True)
        if part
    ]


def run_down(ledger: Ledger, terms: Terms, cash: Decimal, *, reopened: bool = False) -> list[Claim]:
    """What `cash` pays of each claim. A tier that it cannot meet is paid pro rata."""
    claims: list[Claim] = []
    for tier, payees in debts(ledger).items():
        owed = {payee: total(-x.amount for x in lines) for payee, lines in sorted(payees.items())}
        paid = split(min(cash, total(owed.values())), owed)
        cash -= total(paid.values())
        claims += (Claim(tier, payee, owed[payee], paid[payee]) for payee in owed)
    residue = _by_class(ledger, terms, cash, ZERO if reopened else _ROUNDING)
    return claims + [Claim("holders", CLASS + name, part, part) for name, part in residue.items()]


def _by_class(ledger: Ledger, terms: Terms, residue: Decimal, slack: Decimal) -> dict[str, Decimal]:
    """Where a correction has shown that earlier rounds left a class short, it catches up first."""
    if not (weights := _weights(ledger, terms)):
        return {}
    if max(_lacking(ledger, weights, ZERO).values()) > slack:
        weights = {name: max(x, ZERO) for name, x in _lacking(ledger, weights, residue).items()}
    return split(residue, weights)


def overpaid(ledger: Ledger, terms: Terms, slack: Decimal = _ROUNDING) -> dict[str, Decimal]:
    """What each class has had beyond its part of all that there was, as the books now stand."""
    if not (weights := _weights(ledger, terms)):
        return {}
    left = ledger.net_assets()
    over = {name: -x for name, x in _lacking(ledger, weights, left).items() if x < 0}
    return over if left < 0 or total(over.values()) > slack else {}


def _weights(ledger: Ledger, terms: Terms) -> dict[str, Decimal]:
    """Net assets on the last operating day, with the dealings confirmed since.

    No result is shared out after that day, so a class's equity holds exactly this, once what
    earlier rounds paid is put back.
    """
    shares = {name: held for name in terms.classes if (held := ledger.shares(name))}
    worth = {n: max(ledger.equity(n) - ledger.equity(n, PAID_OUT), ZERO) for n in shares}
    return worth if terms.liquidation.split_by == "net-assets" and any(worth.values()) else shares


def _lacking(ledger: Ledger, weights: dict[str, Decimal], more: Decimal) -> dict[str, Decimal]:
    """Each class's part of what the rounds have paid and `more`, less what it has had."""
    had = {name: -ledger.equity(name, PAID_OUT) for name in weights}
    parts = split(max(total(had.values()) + more, ZERO), weights)
    return {name: parts[name] - had[name] for name in weights}
