"""A simple model of one fund's register and cash, kept from the commands that were accepted.

It prices orders itself. What needs a whole valuation (NAVs, fees, interest, dividends, remedies)
it takes from the report on that subject, so each of those is tied to the register and the ledger.
Cash is counted with all that is due in money, which leaves the days of settlement out of it.
"""

from collections import Counter
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

FEN = Decimal("0.01")
MONEY = {"1002", "1207", "1221", "2203", "2204", "2206", "2207", "2208", "2209", "2221", "2241"}
MONEY |= {"2501", "3003"}
# A manager's debt for negative income, a liquidation's exchange of currencies at book value, and
# what a wrong NAV leaves owing to a distributor or to the other fund of a switch.
BEYOND_THE_MODEL = ("carried over to shares", "Currencies exchanged", "dealings at the right NAV")
INTEREST, DIVIDENDS = "1204", "2232"


def fen(value):
    return value.quantize(FEN, ROUND_HALF_UP)


def nonzero(counter):
    return {key: amount for key, amount in counter.items() if amount}


class Shadow:
    def __init__(self, terms):
        self.currency = {name: each.currency or "CNY" for name, each in terms.classes.items()}
        self.rounding = ROUND_DOWN if terms.share_rounding == "down" else ROUND_HALF_UP
        self.orders, self.trades = {}, {}
        self.transfers, self.costs = [], []

    def check(self, view, wound_up):
        shares, cash = Counter(), Counter()
        self.dealings(view, shares, cash)
        self.distributions(view, shares, cash)
        self.portfolio(view, cash)
        for day, holder, name, moved in self.transfers:
            shares[holder, name] += moved if day <= view.date else 0
        register = {(row.holder, row.share_class): row.shares for row in view.registry()}
        expected = {} if wound_up else nonzero(shares)
        apart = {key: (register.get(key), n) for key, n in expected.items() - register.items()}
        assert register == expected, f"the register is not the model's: {apart}"
        booked = self.booked(view)
        assert booked == nonzero(cash), (
            f"the ledger has cash of {booked}, the model {nonzero(cash)}"
        )

    def dealings(self, view, shares, cash):
        rows = view.confirmations()
        seen = {row.ref for row in rows if row.type != "switch-in"}
        assert seen <= self.orders.keys(), (
            f"orders that were never accepted: {seen - {*self.orders}}"
        )
        lost = {ref for ref, order in self.orders.items() if order["date"] <= view.date} - seen
        assert not lost, f"accepted orders are missing: {lost}"
        for row in rows:
            if row.status != "confirmed" or row.type == "dividend-method":
                continue
            key, currency = (row.holder, row.share_class), self.currency[row.share_class]
            if row.type in ("redeem", "forced-redeem", "switch"):
                assert row.amount == fen(row.shares * row.nav), row
                shares[key] -= row.shares
                cash[currency] -= row.amount - row.fee_to_fund
                continue
            order = self.orders.get(row.ref, {})
            money = order.get("amount", row.amount) - row.fee + order.get("interest", 0)
            if row.channel == "exchange":
                bought = money // row.nav
                money = fen(bought * row.nav)
            else:
                bought = (money / (row.nav or 1)).quantize(FEN, self.rounding)
            shares[key] += bought
            cash[currency] += money

    def distributions(self, view, shares, cash):
        for row in view.dividends():
            shares[row.holder, row.share_class] += row.reinvested_shares or 0
            cash[self.currency[row.share_class]] -= row.amount if row.method == "cash" else 0
        for row in view.holder_income():
            if row.status == "carried":
                shares[row.holder, row.share_class] += row.shares
        for row in view.transfers():
            if "conver" in row.type:
                shares[row.holder, row.share_class] += row.shares
        for row in view.remedies():
            if row.remedied_on:
                shares[row.holder, row.share_class] += row.shares
                cash[self.currency[row.share_class]] += row.compensation - row.cash - row.switched
        for row in view.frozen_money():
            cash[row.currency] += row.amount if row.type == "remedy" and not row.pay_date else 0
        for row in view.payouts():
            cash[row.currency] -= row.amount

    def portfolio(self, view, cash):
        for trade, currency in self.trades.values():
            if trade["date"] <= view.date:
                sign = 1 if trade["side"] == "buy" else -1
                cash[currency] -= sign * fen(trade["quantity"] * trade["price"]) + trade["fee"]
                if trade["security"] == "USD":
                    cash["USD"] += sign * trade["quantity"]
        cash["CNY"] -= sum(amount for day, amount in self.costs if day <= view.date)
        cash["CNY"] -= sum(row.amount + row.top_up for row in view.accruals())
        interest = (row for row in view.journal(account="6011") if "bank" in (row.item or ""))
        cash["CNY"] += sum(row.credit - row.debit for row in interest)

    def booked(self, view):
        cash = Counter()
        for row in view.journal():
            part = row.part or ""
            claim = part.startswith("nav-error ")  # counted once its remedy has moved the money
            if claim or any(words in row.memo for words in BEYOND_THE_MODEL):
                continue
            dividend = row.account == DIVIDENDS and part[:1].isdigit()
            if row.account in MONEY or dividend or (row.account == INTEREST and part == "bank"):
                foreign = row.item == "USD"
                cash["USD" if foreign else "CNY"] += (
                    (row.quantity or 0) if foreign else row.debit - row.credit
                )
        return nonzero(cash)
