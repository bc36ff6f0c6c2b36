"""An order that only a mistake rejected ends confirmed, as in the fund that made no mistake."""

from datetime import date

import pytest
from kit import TERMS_TOML, history
from small import D, bank, fund_of

from fundbook import Book, InvalidInput, NotFound, Refused

STOCK = "600000"
BUY = {"ref": "R", "date": "2024-03-07", "time": "10:00", "holder": "H2", "class": "A"}
SELL = BUY | {"holder": "H1", "type": "redeem", "shares": "1000.00"}
BUY |= {"type": "subscribe", "amount": "10750.00"}
CASE = {"holder": "H1", "case": "C"}
PART = {"class": "A", "shares": "999500.00"}
WHY = {"reason": "Meant for another fund"}
BARS = {  # the order, the bar, and what lifts it
    "account": (SELL, ("freeze", CASE), ("unfreeze", CASE)),
    "shares": (SELL, ("freeze", CASE | PART), ("unfreeze", CASE)),
    "closed": (BUY, ("close-account", {"holder": "H2"}), ("reopen-account", {"holder": "H2"})),
    **{
        what: (order, ("suspend", {"what": what} | WHY), ("resume", {"what": what}))
        for what, order in (("redemptions", SELL), ("subscriptions", BUY), ("dealing", BUY))
    },
}


def march(day):
    return f"2024-03-{day:02}"


def do(fund, step, day, **more):
    fund.do(step[0], date=march(day), **step[1], **more)


def invested(**terms):
    """Half is in a stock that rises by 0.50 a day, so the NAV of the 7th is 1.0750."""
    book, fund = fund_of(**terms)
    fund.record("holders", [{"holder": "H2", "name": "示例", "kind": "individual"}])
    fund.describe_security(STOCK)
    fund.buy(STOCK, 50_000, "10.00", date=march(4), ref="T1")
    for step, day in enumerate((4, 5, 6, 7, 8, 11)):
        fund.price(march(day), {STOCK: 10 + D("0.5") * step})
    fund.close_through(march(4))
    return book, fund


def story(order, bar=None, **terms):
    book, fund = invested(**terms)
    if bar:
        do(fund, bar, 5, ref="Z")
    fund.record("orders", [order])
    fund.close_through(march(11))
    return book, fund


def withdraw(fund, ref="Z"):
    fund.do("withdraw", date=fund.next_day, action=ref, **WHY)


def overrule(fund, *refs, rows=()):
    return fund.correct("orders", rows, overrule=refs or ["R"], **WHY)


def answer(fund, ref="R", **when):
    *_, row = (row for row in fund.as_of(**when).confirmations() if row.ref == ref)
    return row


def outcome(fund):
    fund.close_through(march(20))
    view = fund.as_of()
    navs = [(row.nav, row.net_assets) for row in view.nav()]
    return view.registry(), navs, answer(fund), bank(fund)


@pytest.mark.parametrize(("way", "lag"), [("withdrawn", 1), ("lifted", 1), ("lifted", 2)])
@pytest.mark.parametrize("name", BARS)
def test_an_order_that_a_mistaken_bar_rejected_is_dealt_at_its_own_nav(name, way, lag):
    order, bar, lift = BARS[name]
    book, fund = story(order, bar, confirm_days=lag)
    known = book.position
    with pytest.raises(Refused, match=r"frozen|closed|suspended"):
        overrule(fund)
    withdraw(fund) if way == "withdrawn" else do(fund, lift, 12)
    assert fund.correct("orders", [order], **WHY).rows == 0  # nothing is revived unasked
    assert (overrule(fund).rows, overrule(fund).rows) == (1, 0)
    assert answer(fund).nav == D("1.0750")
    assert outcome(fund) == outcome(story(order, confirm_days=lag)[1])
    assert answer(fund, known_at=known).status == "rejected"
    (row,) = fund.as_of().corrections()
    assert (row.key, row.was, row.now) == ("R", "status rejected", "status confirmed")
    assert book.verify(recompute=True)


@pytest.mark.parametrize("name", ["account", "redemptions"])
def test_an_overruled_order_can_be_corrected_again_and_forked(name):
    _, bar, lift = BARS[name]
    book, fund = story(SELL, bar)
    do(fund, lift, 12)
    overrule(fund)
    fund.correct("orders", [right := SELL | {"shares": "2000.00"}], **WHY)
    assert outcome(fund) == outcome(story(right)[1])
    forked = [answer(fund.fork(march(day))).status for day in (7, 8, 20)]
    assert forked == ["pending", "rejected", "confirmed"]
    fund.correct("orders", withdraw=["R"], **WHY)
    overrule(fund, rows=[SELL])
    assert (answer(fund).net, book.verify(recompute=True).faults) == (1075, ())


def test_a_fork_of_a_day_under_a_withdrawn_bar_has_the_order_confirmed():
    _, fund = story(SELL, BARS["account"][1])
    withdraw(fund)
    overrule(fund)
    assert answer(fund.fork(march(8))).net == 1075


def test_only_the_bar_that_gave_the_rejection_is_set_aside():
    _, fund = invested()
    for name in ("account", "redemptions"):
        do(fund, BARS[name][1], 5)
    fund.record("orders", [SELL])
    fund.close_through(march(11))
    for name in ("account", "redemptions"):
        do(fund, BARS[name][2], 12)
    with pytest.raises(Refused, match="the account is frozen"):
        overrule(fund)


@pytest.mark.parametrize("together", [False, True])
def test_an_order_that_lacked_shares_through_a_slip_in_another_is_dealt(together):
    bought, sale = BUY | {"ref": "S", "date": march(5)}, SELL | {"holder": "H2"}
    funds = []
    for first in (bought | {"amount": "107.50"}, bought):
        book, fund = invested()
        fund.record("orders", [first, sale])
        fund.close_through(march(11))
        funds.append((book, fund))
    (book, fund), (_, twin) = funds
    with pytest.raises(Refused, match=r"only 104\.88 shares"):
        overrule(fund)
    if not together:
        fund.correct("orders", [bought], **WHY)
    overrule(fund, rows=[bought, sale])
    if fund.as_of().remedies():  # the slip had moved the NAV by its rounding
        fund.remedy_nav_errors(fund.next_day)
    (held, navs, row, cash), right = outcome(fund), outcome(twin)
    assert (held, navs, row.shares, cash) == (*right[:2], 1000, right[3])
    assert book.verify(recompute=True)


@pytest.mark.parametrize("remedy", [None, "shares", "cash"])
def test_an_order_that_lacked_shares_through_a_wrong_nav_is_dealt(remedy):
    """10,000.00 bought 9,523.81 shares at 1.0500, and should have bought 10,000 at 1.0000."""
    book, fund = fund_of()
    fund.describe_security(STOCK)
    fund.buy(STOCK, 50_000, "10.00", date=march(4), ref="T1")
    for day, price in ((4, 10), (5, 11), (6, 10)):
        fund.price(march(day), {STOCK: price})
    bought = BUY | {"ref": "S", "date": march(5), "amount": "10000.00"}
    fund.record("orders", [bought, SELL | {"holder": "H2", "shares": "10000.00"}])
    fund.close_through(march(11))
    fund.correct(
        "prices", [{"date": march(5), "security": STOCK, "price": 10}], remedy=remedy, **WHY
    )
    overrule(fund)
    held, navs, row, cash = outcome(fund)
    assert ([each.holder for each in held], navs[-1]) == (["H1"], (1, 1_000_000))
    assert (row.net, cash, book.verify(recompute=True).faults) == (10_000, 500_000, ())


@pytest.mark.parametrize("through", [7, 11])
def test_a_subscription_is_dealt_once_the_price_that_shut_a_money_fund_is_corrected(through):
    book, fund = fund_of(money_market={}, portfolio={"amortised_cost": "straight-line"})
    fund.describe_security("B1", "bond", start="2023-03-13", maturity="2025-03-13", rate="3.66%")
    fund.buy("B1", 5000, "100", date=march(4), ref="T1")
    fund.price(march(4), {"B1": "100"})
    fund.price(march(5), {"B1": "110"})
    fund.record("orders", [BUY | {"date": march(6)}])
    fund.close_through(march(through))
    with pytest.raises(Refused, match="the shadow price"):
        overrule(fund)
    fund.correct("prices", [{"date": march(5), "security": "B1", "price": "100"}], **WHY)
    overrule(fund)
    assert (answer(fund).shares, answer(fund).confirm_date) == (10_750, date(2024, 3, 7))
    fund.close_through(march(13))
    assert book.verify(recompute=True)


def test_a_sale_that_a_close_counted_before_the_freeze_came_is_not_counted_twice():
    book, fund = invested(confirm_days=2)
    fund.record("orders", [SELL])
    fund.close_through(march(8))
    do(fund, BARS["account"][1], 11)
    fund.close_through(march(11))
    do(fund, BARS["account"][2], 12)
    overrule(fund)
    assert outcome(fund) == outcome(story(SELL, confirm_days=2)[1])
    assert book.verify(recompute=True)


def limited():
    """Of 150,000 shares asked on the 5th, 100,000 are met and the rest wait for the 6th."""
    book, fund = invested(dealing={"large_accept": "10%"})
    fund.record("orders", [SELL | {"date": march(5), "shares": "150000.00"}])
    fund.close_through(march(5))
    return book, fund


def test_the_rest_of_a_large_redemption_is_dealt_on_the_day_to_which_it_was_put_off():
    (book, fund), (_, twin) = limited(), limited()
    fund.close_through(march(6))
    do(fund, BARS["account"][1], 7)
    fund.close_through(march(11))
    do(fund, BARS["account"][2], 12)
    assert (overrule(fund).rows, overrule(fund).rows) == (1, 0)
    (held, navs, _, cash), right = outcome(fund), outcome(twin)
    assert (held, navs, answer(fund, "R-rest").net, cash) == (*right[:2], right[2].net, right[3])
    assert book.verify(recompute=True)


def test_a_suspension_that_put_off_a_redemption_stands():
    _, fund = limited()
    do(fund, BARS["redemptions"][1], 6, ref="Z")
    fund.close_through(march(8))
    with pytest.raises(Refused, match="it has put off redemption R; use `resume`, and then"):
        withdraw(fund)


@pytest.mark.parametrize("name", ["account", "redemptions"])
def test_a_bar_under_which_a_nav_counted_an_order_stands_and_the_advice_keeps_up(name):
    _, bar, lift = BARS[name]
    _, fund = story(SELL, bar, confirm_days=2)
    with pytest.raises(Refused, match=f"counted order R under it; use `{lift[0]}`, and then `corr"):
        withdraw(fund)
    do(fund, lift, 12)
    with pytest.raises(Refused, match="under it; `correct` with `overrule` any order"):
        withdraw(fund)


def test_a_freeze_that_had_a_dividend_reinvested_stands_and_its_rejection_is_overruled():
    book, fund = story(SELL, BARS["account"][1])
    fund.sell(STOCK, 50_000, "12.50", date=march(12), ref="T2")
    fund.close_through(march(12))
    days = {"base_date": march(12), "record_date": march(13), "pay_date": march(14)}
    fund.declare_dividend(march(13), {"A": "0.01"}, **days)
    fund.close_through(march(14))
    with pytest.raises(Refused, match="rests on it; use `unfreeze`, and then"):
        withdraw(fund)
    do(fund, BARS["account"][2], 15)
    overrule(fund)
    fund.close_through(march(18))
    assert (answer(fund).net, book.verify(recompute=True).faults) == (1075, ())


def test_a_switch_that_the_other_funds_suspension_rejected_is_dealt_in_both():
    book, source = fund_of()
    _, target = fund_of([("H9", "A", "1000000.00")], book=book, code="900002")
    do(target, BARS["subscriptions"][1], 4, ref="Z")
    source.record("orders", [SELL | {"type": "switch", "into_fund": "900002", "into_class": "A"}])
    for day in range(4, 12):
        for fund in (source, target):
            fund.close_through(march(day))
    do(target, BARS["subscriptions"][2], 12)
    overrule(source)
    assert [fund.as_of().registry(holder="H1")[0].shares for fund in (source, target)] == [
        999_000,
        1000,
    ]
    assert book.verify(recompute=True)


FOLDER = {
    "terms.toml": TERMS_TOML + "[classes.A]\n",
    "orders.csv": """ref,date,time,holder,class,type,amount,shares
O1,2020-03-02,,001,A,offering,600.00,
R1,2020-03-04,10:00,001,A,redeem,,40.00
""",
    "actions.toml": """action = [
{ date = 2020-03-02, do = "establish" },
{ date = 2020-03-03, do = "freeze", ref = "Z", holder = "001", case = "C" },
{ date = 2020-03-09, do = "withdraw", action = "Z", reason = "Another holder's" },
{ date = 2020-03-09, do = "correct", table = "orders", overrule = ["R1"], reason = "Not frozen" },
]""",
}


def test_a_folder_overrules_a_rejection_and_is_safe_to_replay(tmp_path):
    history(tmp_path, FOLDER)
    book = Book.in_memory()
    book.replay(tmp_path)
    position = book.position
    book.replay(tmp_path)
    row = answer(book.fund("900001"), "R1")
    assert (book.position, row.trade_date, row.net) == (position, date(2020, 3, 4), 40)


def test_what_has_no_rejection_cannot_be_overruled():
    _, fund = story(SELL | {"date": march(11)})
    with pytest.raises(Refused, match="no rejection to overrule: it is pending"):
        overrule(fund)
    with pytest.raises(NotFound, match="orders has no row Q"):
        overrule(fund, "Q")
    with pytest.raises(InvalidInput, match="the table must be `orders`"):
        fund.correct("prices", overrule="R", **WHY)
    with pytest.raises(InvalidInput, match="also to be withdrawn"):
        fund.correct("orders", overrule="R", withdraw="R", **WHY)
