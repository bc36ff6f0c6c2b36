"""Exhaustion: any fund can be wound up, and then every yuan has gone to someone."""

from collections import defaultdict
from datetime import timedelta
from decimal import Decimal

from simulation.shadow import FEN
from simulation.stories.author import DAYS, HALTED
from simulation.stories.run import AUDITOR, COUNSEL

SALES = ("redeem", "forced-redeem", "switch")


def wind_up(run, story):
    """From the day after the termination. Every step here must be accepted."""
    funds, day = [run.book.fund(code) for code in run.codes], story.days[DAYS + 3]
    for fund in funds:
        if "U" in fund.as_of().terms().classes:
            rates = [{"date": each, "rate": story.rate} for each in story.days[DAYS:]]
            fund.record("rates", [row | {"currency": "USD"} for row in rates])
    run.close(day - timedelta(1), run.codes)
    for fund in funds:
        view = fund.as_of()
        fund.do("form-liquidation-team", date=day)
        fund.do("file-liquidation-report", date=day, auditor=AUDITOR, counsel=COUNSEL)
        if any(row.status == "owed" for row in view.remedies()):
            fund.do("remedy-nav-errors", date=day)
        if story.has("fees"):  # a first round, out of the cash alone
            fund.do("pay-out", date=day)
        _realise(fund, day)
        if fund.stage != "wound-up":
            fund.do("pay-out", date=day)
        for row in view.freezes():
            fund.do("unfreeze", date=day, holder=row.holder, case=row.case)
        for row in (row for row in fund.as_of().side_pockets() if row.status == "open"):
            fund.do("pay-side-pocket", date=day, pocket=row.pocket)
        if fund.stage != "wound-up":
            fund.do("pay-out", date=day)


def _realise(fund, day):
    view = fund.as_of()
    for row in view.positions():
        worth = {"account": row.account, "item": row.security, "proceeds": row.market_value}
        fund.do("realise-asset", date=day, **worth)
    for row in view.ledger():
        if row.account in ("1207", "1221") and row.debit:
            fund.do("realise-asset", date=day, account=row.account, proceeds=row.debit)
    for row in (row for row in view.side_pockets() if row.status == "open"):
        fund.do("sell-from-side-pocket", date=day, pocket="P1", security=HALTED, proceeds=70_000)
        fund.do("pay-side-pocket", date=day, pocket=row.pocket)


def received(view):
    """By holder and class, the money that the fund has given less what it has taken in."""
    cash = defaultdict(Decimal)
    for row in view.confirmations():
        if row.status == "confirmed" and row.net is not None:
            given = row.net if row.type in SALES else (row.refund or 0) - row.amount
            cash[row.holder, row.share_class] += given
    for row in view.dividends():
        cash[row.holder, row.share_class] += row.amount if row.reinvested_shares is None else 0
    for row in view.holder_income():
        cash[row.holder, row.share_class] += row.amount if row.status != "carried" else 0
    for row in view.remedies():
        cash[row.holder, row.share_class] += row.cash + row.switched - row.compensation
    for row in view.payouts():
        cash[row.holder, row.share_class] += row.amount
    return cash


def check_exhausted(run, story):
    for code in run.codes:
        view = run.view(code)
        assert run.book.fund(code).stage == "wound-up", f"exhaustion: {code} is not wound up"
        left = [row for row in view.ledger() if row.account < "4002" and row.debit != row.credit]
        assert not left, f"exhaustion: {code} still has {left}"
        assert not view.registry(), f"exhaustion: {code} still has holders"
        waiting = [row.ref for row in view.confirmations() if row.status == "pending"]
        assert not waiting, f"exhaustion: {code} never answered {waiting}"
        for row in view.side_pockets():
            assert row.paid_to_holders == row.proceeds, f"exhaustion: {row}"
        _check_paid_alike(run, code, story.days[DAYS + 2])


def _check_paid_alike(run, code, eve):
    """Each class is paid in proportion to what its last NAV and its last dealings left it."""
    view, before = run.view(code), run.view(code, eve)
    shares, paid = defaultdict(Decimal), defaultdict(Decimal)
    for row in before.registry():
        shares[row.holder, row.share_class] += row.shares
    for row in view.payouts():
        paid[row.holder, row.share_class] += row.amount
    for name in {name for _, name in shares}:
        own = [key for key in shares if key[1] == name]
        each = sum(paid[key] for key in own) / sum(shares[key] for key in own)
        unequal = [key for key in own if abs(paid[key] - shares[key] * each) > 4 * FEN]
        assert not unequal, f"exhaustion: {code} paid {unequal} otherwise than {each} a share"
        assert each > 0, f"exhaustion: {code} paid class {name} nothing"
