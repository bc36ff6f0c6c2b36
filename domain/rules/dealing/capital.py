"""The fund's side of dealing: paid-in capital (实收基金) and equalisation (损益平准金)."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from attrs import define, field

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import Entry, Posting, attribute, credit, entries, money
from fundbook.domain.core.money import ZERO, fen, total
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.navs import ClassNav
from fundbook.domain.fund.service_fee import withheld


def issue(nav: ClassNav, par: Decimal, shares: Decimal, amount: Decimal) -> list[Posting]:
    """Credit a class with `amount` for new shares, or debit it where both are negative.

    What is paid above par buys a share of the undistributed profit. It is unrealised in the
    proportion that the class's net assets were on the trade date; the rest is realised.
    """
    paid_in, unrealised = fen(shares * par), unrealised_part(nav, amount)
    return [
        credit(acc.PAID_IN, paid_in, nav.share_class, quantity=shares),
        credit(acc.EQUALISATION, unrealised, nav.share_class, acc.UNREALISED),
        credit(acc.EQUALISATION, amount - paid_in - unrealised, nav.share_class, acc.REALISED),
    ]


def unrealised_part(nav: ClassNav, amount: Decimal) -> Decimal:
    return fen(amount * nav.unrealised / nav.net_assets) if nav.shares and nav.net_assets else ZERO


@define
class Flow:
    """One class's dealings of one trade date, in the class's currency."""

    money_in: Decimal = ZERO
    shares_in: Decimal = ZERO
    paid_out: Decimal = ZERO
    fees_out: Decimal = ZERO  # to the distributor
    fees_kept: Decimal = ZERO
    returned: Decimal = ZERO  # the sales service fee within `paid_out`
    shares_out: Decimal = ZERO


@define
class Tally:
    """A day's confirmations, added up so that the ledger gets a few entries and not thousands."""

    flows: dict[tuple[date, ClassNav], Flow] = field(factory=lambda: defaultdict(Flow))

    def shares_in(self) -> Decimal:
        return total(flow.shares_in for flow in self.flows.values())

    def net_shares(self) -> Decimal:
        return total(flow.shares_in - flow.shares_out for flow in self.flows.values())

    def entries(self, fund: Fund) -> tuple[Entry, ...]:
        return tuple(
            entry
            for (dealt_on, nav), flow in sorted(self.flows.items(), key=lambda each: each[0])
            for entry in _entries(fund, dealt_on, nav, flow)
        )


def _entries(fund: Fund, dealt_on: date, nav: ClassNav, flow: Flow) -> tuple[Entry, ...]:
    terms, name = fund.terms(dealt_on), nav.share_class
    currency = terms.currency_of(name)
    due_in = str(fund.calendar.shift(dealt_on, terms.subscription_settle_days))
    due_out = str(fund.calendar.shift(dealt_on, terms.redemption_settle_days))
    received = money(acc.SUBSCRIPTIONS_RECEIVABLE, flow.money_in, currency, due_in, nav.rate)
    owed = money(acc.REDEMPTIONS_PAYABLE, -flow.paid_out, currency, due_out, nav.rate)
    fees = money(acc.REDEMPTION_FEES_PAYABLE, -flow.fees_out, currency, due_out, nav.rate)
    kept = fen(flow.fees_kept * (nav.rate or 1))
    returned = withheld(name, -fen(flow.returned * (nav.rate or 1)))
    return entries(
        f"Subscriptions to class {name} of {dealt_on}",
        received,
        *issue(nav, terms.par, flow.shares_in, received.amount),
    ) + entries(
        f"Redemptions from class {name} of {dealt_on}",
        *issue(
            nav, terms.par, -flow.shares_out, owed.amount + fees.amount + returned.amount - kept
        ),
        owed,
        returned,
        fees,
        credit(acc.OTHER_INCOME, kept, "redemption fees"),
        *attribute(name, kept),
    )
