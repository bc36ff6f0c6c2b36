"""After a correction and its remedy, each holder and the fund stand as if there was no mistake."""

import pytest
from small import TERMS, D, bank, fund_of, nav

from fundbook import Book, Refused

STOCK = "600000"
RIGHT_PRICE = {"date": "2024-03-05", "security": STOCK, "price": "10.00"}
POCKET = {"reason": "No price", "auditor": "示例会计师事务所", "custodian_agrees": True}


def mistyped(price="15.00", quantity=50_000, holdings=(("H1", "A", "1000000.00"),), **terms):
    """The stock stands at 10.00 throughout, and `price` is keyed for 5 March."""
    book, fund = fund_of(holdings, **terms)
    fund.describe_security(STOCK)
    fund.buy(STOCK, quantity, "10.00", date="2024-03-04", ref="T1")
    for day, close in (("04", "10.00"), ("05", price), ("06", "10.00")):
        fund.price(f"2024-03-{day}", {STOCK: close})
    return book, fund


def put_right(fund, remedy="shares"):
    return fund.correct("prices", [RIGHT_PRICE], reason="Mistyped", remedy=remedy)


def held(fund):
    return {row.holder: row.shares for row in fund.as_of().registry()}


def navs(fund, since="2024-03-04"):
    return {row.nav for row in fund.as_of().nav(since=since)}


@pytest.mark.parametrize("lag", [1, 2])
@pytest.mark.parametrize("found", ["2024-03-06", "2024-03-07", "2024-03-12"])
def test_an_order_that_was_wrong_only_through_an_earlier_one_is_made_good(lag, found):
    book, fund = mistyped(confirm_days=lag)
    for holder, day in (("H2", "05"), ("H3", "06"), ("H4", "07")):
        fund.subscribe(holder, "A", "1000000.00", at=f"2024-03-{day} 10:00")
    fund.close_through(found)
    put_right(fund, None)
    fund.close_through("2024-03-13")
    if fund.as_of().remedies():
        fund.remedy_nav_errors("2024-03-14")
    fund.close_through("2024-03-15")
    assert (set(held(fund).values()), navs(fund)) == ({1_000_000}, {1})
    assert book.verify(recompute=True)


@pytest.mark.parametrize("lag", [1, 2])
@pytest.mark.parametrize("prices", [["10.00"], ["18.00", "10.00"]])
def test_the_distributable_profit_is_the_twins_before_and_after_the_remedy(lag, prices):
    """Nothing was earned. A fifth of the money dealt at 1.25 was booked as unrealised."""
    book, fund = mistyped(confirm_days=lag)
    fund.subscribe("H2", "A", "1000000.00", at="2024-03-05 10:00")
    fund.redeem("H1", "A", "100000.00", at="2024-03-05 10:00")
    fund.close_through("2024-03-07")
    for price in prices:
        fund.correct("prices", [RIGHT_PRICE | {"price": price}], reason="Mistyped")
    fund.remedy_nav_errors("2024-03-08")
    fund.close_through("2024-03-12")
    for day in ("2024-03-07", "2024-03-12"):
        [row] = fund.as_of(day).distributable()
        assert (row.realised, row.unrealised) == (0, 0)
    assert book.verify(recompute=True)


def test_dealings_take_their_part_of_the_unrealised_profit_that_was_right():
    """At 12.00 an eleventh is unrealised: 100,000 + (1,100,000 − 110,000) ÷ 11."""
    book, fund = mistyped()
    fund.subscribe("H2", "A", "1100000.00", at="2024-03-05 10:00")
    fund.redeem("H1", "A", "100000.00", at="2024-03-05 10:00")
    fund.close_through("2024-03-06")
    rows = [RIGHT_PRICE | {"date": day, "price": "12.00"} for day in ("2024-03-05", "2024-03-06")]
    fund.correct("prices", rows, reason="Mistyped", remedy="shares")
    fund.close_through("2024-03-08")
    [row] = fund.as_of().distributable()
    assert (row.realised, row.unrealised, book.verify(recompute=True).faults) == (0, 190_000, ())


LISTED = {"A": {"channels": ["otc", "exchange"]}}


@pytest.mark.parametrize(
    ("price", "amount", "shares", "cash", "gain"),
    [
        ("15.00", "1000001.30", 1_000_001, "0.25", "0"),  # at 1.25: 800,001 and 0.05 back, for 0.30
        ("15.00", "1000002.00", 1_000_002, "0", "0.75"),  # 0.75 back, for none
        ("5.00", "750001.60", 750_001, "0.50", "0"),  # at 0.75: 1,000,002 and 0.10 back, for 0.60
    ],
)
def test_on_the_exchange_a_remedy_is_whole_shares_and_the_refund(price, amount, shares, cash, gain):
    book, fund = mistyped(price, classes=LISTED)
    fund.subscribe("H2", "A", amount, at="2024-03-05 10:00", channel="exchange")
    fund.close_through("2024-03-07")
    put_right(fund)
    fund.close_through("2024-03-12")
    [row] = fund.as_of().remedies()
    assert (held(fund)["H2"], row.cash, row.compensation) == (shares, D(cash), D(gain))
    assert navs(fund) == {1}
    assert book.verify(recompute=True)


def test_a_conversion_leaves_a_remedy_on_the_exchange_no_fraction():
    """H2 has 800,001 of 1,000,002 shares; by 2.5 that is 2,000,002, and 500,002.5 are missing."""
    book, fund = mistyped(classes=LISTED)
    fund.subscribe("H2", "A", "1000002.00", at="2024-03-05 10:00", channel="exchange")
    fund.close_through("2024-03-07")
    fund.do("convert-shares", date="2024-03-08", ratios={"A": "2.5"})
    fund.close_through("2024-03-08")
    put_right(fund)
    fund.close_through("2024-03-13")
    [row] = fund.as_of().remedies()  # the half share is 0.20 of the 0.75 refunded, and a whole 0.40
    assert (held(fund)["H2"], row.cash, row.compensation) == (2_500_003, 0, D("0.15"))
    assert book.verify(recompute=True)


def test_a_holders_gain_is_set_against_its_loss():
    """H2 paid 1,000,000.00 and has had 888,880.00 back."""
    book, fund = mistyped()
    fund.subscribe("H2", "A", "1000000.00", at="2024-03-05 10:00")
    fund.redeem("H2", "A", "800000.00", at="2024-03-07 10:00")
    fund.close_through("2024-03-08")
    put_right(fund)
    fund.close_through("2024-03-15")
    assert sum(row.cash for row in fund.as_of().remedies()) == 111_120
    assert (navs(fund), fund.as_of().liability()) == ({1}, [])
    assert book.verify(recompute=True)


@pytest.mark.parametrize("by", ["shares", "cash"])
def test_missing_shares_bring_what_they_would_have_earned_and_become(by):
    """200,000 shares earn 0.10 each and are split in two; the stock doubles before the dividend."""
    book, fund = mistyped()
    fund.subscribe("H2", "A", "1000000.00", at="2024-03-05 10:00")
    fund.sell(STOCK, 50_000, "20.00", date="2024-03-07", ref="T2")
    fund.close_through("2024-03-07")
    dates = {"base_date": "2024-03-07", "record_date": "2024-03-08", "pay_date": "2024-03-11"}
    fund.declare_dividend("2024-03-07", {"A": "0.1"}, **dates)
    fund.convert_shares("2024-03-12", ratios={"A": "2"})
    fund.close_through("2024-03-08")
    put_right(fund, None)
    fund.close_through("2024-03-12")
    fund.remedy_nav_errors("2024-03-13", by=by)
    fund.close_through("2024-03-14")
    (row,) = fund.as_of().remedies()
    assert navs(fund, "2024-03-12") == {D("0.5750")}  # (1.25 - 0.10) / 2
    assert (row.shares, row.cash) == ((400_000, 20_000) if by == "shares" else (0, 250_000))
    assert book.verify(recompute=True)


def test_a_holder_who_reinvests_gets_the_missing_shares_dividend_in_shares():
    """1,000,000 shares earn 250,000.00 at an ex-dividend NAV of 1.0000."""
    book, fund = mistyped()
    fund.subscribe("H2", "A", "1000000.00", at="2024-03-05 10:00")
    method = {"ref": "M1", "date": "2024-03-06", "time": "10:00", "holder": "H2", "class": "A"}
    fund.record("orders", [method | {"type": "dividend-method", "method": "reinvest"}])
    fund.sell(STOCK, 50_000, "20.00", date="2024-03-07", ref="T2")
    fund.close_through("2024-03-07")
    dates = {"base_date": "2024-03-07", "record_date": "2024-03-08", "pay_date": "2024-03-11"}
    fund.declare_dividend("2024-03-07", {"A": "0.25"}, **dates)
    fund.close_through("2024-03-12")
    put_right(fund)
    fund.close_through("2024-03-13")
    assert (held(fund)["H2"], navs(fund, "2024-03-08")) == (1_250_000, {1})
    assert book.verify(recompute=True)


@pytest.mark.parametrize("paid_first", [False, True])
def test_missing_shares_have_their_part_in_a_side_pocket_opened_since(paid_first):
    book, fund = mistyped("22.50", 20_000, side_pocket={})
    fund.subscribe("H2", "A", "1000000.00", at="2024-03-05 10:00")
    fund.close_through("2024-03-06")
    fund.open_side_pocket("2024-03-07", pocket="P1", securities=[STOCK], **POCKET)
    fund.close_through("2024-03-08")
    if not paid_first:
        put_right(fund)
    fund.sell_from_side_pocket("2024-03-11", pocket="P1", security=STOCK, proceeds=200_000)
    fund.pay_side_pocket("2024-03-11", pocket="P1")
    put_right(fund)
    fund.close_through("2024-03-12")
    view = fund.as_of()
    paid = view.side_pocket_holders(holder="H2")[0].paid + view.remedies()[0].cash
    assert (held(fund)["H2"], paid, navs(fund, "2024-03-07")) == (1_000_000, 100_000, {D("0.9")})
    assert book.verify(recompute=True)


def test_the_remedy_for_a_classs_last_holder_is_not_the_next_subscribers_to_pay():
    both = (("H1", "A", "1000000.00"), ("H2", "C", "1000000.00"))
    _, fund = mistyped("9.00", 100_000, both, classes={"A": {}, "C": {}})
    fund.redeem("H2", "C", "1000000.00", at="2024-03-05 10:00")
    fund.subscribe("H3", "C", "1000.00", at="2024-03-07 10:00")
    fund.close_through("2024-03-08")
    put_right(fund)
    fund.close_through("2024-03-12")
    assert (navs(fund), held(fund)) == ({1}, {"H1": 1_000_000, "H3": 1000})


def test_the_fees_since_are_the_twins_to_the_fen():
    fees = [{"kind": "management", "rate": "1.5%"}]
    classes = {"A": {"redemption_fee": [{"rate": "0.5%", "to_fund": "25%"}]}}
    pair = [mistyped(price, fees=fees, classes=classes)[1] for price in ("15.00", "10.00")]
    for fund in pair:
        fund.redeem("H1", "A", "90000.00", at="2024-03-05 10:00")
        fund.subscribe("H2", "A", "50000.00", at="2024-03-06 10:00")
        fund.close_through("2024-03-20")
        put_right(fund)
        fund.close_through("2024-03-22")
    mended, twin = ((held(x), nav(x, "2024-03-22").net_assets, x.as_of().accruals()) for x in pair)
    assert mended == twin


@pytest.mark.parametrize("exempt", [False, True])
def test_a_gain_that_a_holder_gives_back_goes_to_whoever_bore_it(exempt):
    """100,000 shares were paid 1.2500 for 1.0000."""
    book, fund = mistyped()
    fund.redeem("H1", "A", "100000.00", at="2024-03-05 10:00")
    fund.close_through("2024-03-11")
    put_right(fund, None)
    fund.remedy_nav_errors("2024-03-12", exempt=exempt)
    with pytest.raises(Refused, match=r"kept 25,000\.00"):
        fund.recover_gain("2024-03-12", holder="H1", amount="25000.01")
    fund.recover_gain("2024-03-12", holder="H1", amount="25000.00")
    fund.close_through("2024-03-13")
    view = fund.as_of()
    assert [row.amount for row in view.liability()] == ([] if exempt else [25_000, -25_000])
    assert (view.remedies()[0].recovered, bank(fund), navs(fund)) == (25_000, 400_000, {1})
    assert book.verify(recompute=True)


@pytest.mark.parametrize("lag", [1, 2])
@pytest.mark.parametrize("wrong", ["04", "05", "07"])
def test_a_corrected_rate_corrects_what_was_booked_at_it(lag, wrong):
    """The offering, an order and a dividend in dollars, each at 8.00 for 7.00 in turn."""
    pair = []
    for rate in ("8.00", "7.00"):
        terms = {"classes": {"A": {}, "U": {"currency": "USD"}}, "confirm_days": lag}
        book = Book.in_memory()
        fund = book.open_fund(TERMS | terms | {"nav_decimals": 8}, date="2024-03-01")
        for day in ("01", "04", "05", "06", "07", "08", "11", "12", "13"):
            row = {"date": f"2024-03-{day}", "currency": "USD"}
            fund.record("rates", [row | {"rate": rate if day == wrong else "7.00"}])
        fund.offer("H1", "A", "700000.00", at="2024-03-01 10:00")
        fund.offer("H2", "U", "100000.00", at="2024-03-01 10:00")
        fund.establish("2024-03-04")
        fund.describe_security(STOCK)
        fund.buy(STOCK, 10_000, "10.00", date="2024-03-04", ref="T1")
        fund.sell(STOCK, 10_000, "66.00", date="2024-03-05", ref="T2")
        fund.price("2024-03-04", {STOCK: "10.00"})
        fund.subscribe("H3", "U", "100000.00", at="2024-03-05 10:00")
        fund.close_through("2024-03-06")
        dates = {"base_date": "2024-03-06", "record_date": "2024-03-07", "pay_date": "2024-03-11"}
        fund.declare_dividend("2024-03-06", {"U": "0.02"}, **dates)
        fund.close_through("2024-03-11")
        right = {"date": f"2024-03-{wrong}", "currency": "USD", "rate": "7.00"}
        fund.correct("rates", [right], reason="Mistyped", remedy="shares")
        fund.close_through("2024-03-13")
        assert book.verify(recompute=True)
        pair.append((held(fund), [round(row.nav, 6) for row in fund.as_of().nav()]))
    assert pair[0] == pair[1]


def test_under_t2_a_foreign_claim_is_booked_at_its_trade_dates_rate():
    def fund_at(keyed):
        terms = {"classes": {"A": {}, "U": {"currency": "USD"}}, "confirm_days": 2}
        fund = Book.in_memory().open_fund(TERMS | terms, date="2024-03-01")
        for day in (1, 4, 5, 6, 7, 8, 11):
            rate = keyed if day == 5 else 7 + D(day) / 10
            fund.record("rates", [{"date": f"2024-03-{day:02}", "currency": "USD", "rate": rate}])
        fund.offer("H1", "A", "700000.00", at="2024-03-01 10:00")
        fund.offer("H2", "U", "100000.00", at="2024-03-01 10:00")
        fund.establish("2024-03-04")
        fund.redeem("H2", "U", "400000.00", at="2024-03-05 10:00")
        fund.close_through("2024-03-11")
        return fund

    twin, fund = fund_at("7.5"), fund_at("8.5")
    fund.correct("rates", [{"date": "2024-03-05", "currency": "USD", "rate": "7.5"}], reason="Typo")
    for ours, theirs in zip(fund.as_of().nav(), twin.as_of().nav(), strict=True):
        assert abs(ours.net_assets - theirs.net_assets) <= D("0.02")


def test_a_leavers_gain_comes_off_what_its_corrected_order_pays():
    """H2 had 1,000,000 shares at 1.0000, and has been paid for them all."""
    book, fund = fund_of([("H1", "A", "1000000.00"), ("H2", "A", "1000000.00")])
    sale = {"ref": "R1", "date": "2024-03-05", "time": "10:00", "holder": "H2", "class": "A"}
    fund.record("orders", [sale | {"type": "redeem", "shares": 10_000}])
    fund.redeem("H2", "A", "990000.00", at="2024-03-11 10:00")
    fund.close_through("2024-03-15")
    fund.correct("orders", [sale | {"type": "redeem", "shares": 100_000}], reason="Mistyped")
    fund.close_through("2024-03-22")
    assert (bank(fund), fund.as_of().liability(), navs(fund)) == (1_000_000, [], {1})
    assert book.verify(recompute=True)


@pytest.mark.parametrize("price", ["12.00", "8.00"])
def test_a_back_end_load_goes_by_the_right_cost(price):
    """110,000.00 × 1% ÷ 1.01."""
    book, fund = mistyped(price, classes={"A": {"back_load": [{"rate": "1%"}]}})
    fund.subscribe("H2", "A", "110000.00", at="2024-03-05 10:00", load="back")
    fund.close_through("2024-03-07")
    fund.correct("prices", [RIGHT_PRICE | {"price": "11.00"}], reason="Mistyped", remedy="shares")
    fund.close_through("2024-03-08")
    put_right(fund)
    fund.redeem("H2", "A", "110000.00", at="2024-03-12 10:00", ref="R")
    fund.close_through("2024-03-13")
    assert fund.as_of().confirmations(ref="R")[0].back_load == D("1089.11")
    assert book.verify(recompute=True)


def test_under_t2_money_owed_is_booked_with_its_confirmation_and_fees_are_the_twins():
    def fund_at(price):
        book, fund = mistyped(price, confirm_days=2, fees=[{"kind": "management", "rate": "1.5%"}])
        fund.redeem("H1", "A", "500000.00", at="2024-03-05 10:00")
        fund.close_through("2024-03-11")
        return book, fund

    (_, twin), (book, fund) = fund_at("10.00"), fund_at("8.00")
    put_right(fund)
    ours, theirs = (
        [(x.net_assets, x.nav) for x in f.as_of("2024-03-11").nav()] for f in (fund, twin)
    )
    assert (ours, fund.as_of().accruals()) == (theirs, twin.as_of().accruals())
    assert book.verify(recompute=True)


def test_a_cash_remedy_is_priced_again_with_the_nav_that_it_used():
    """45,454.55 missing shares were paid for at 1.0333, where 1.0000 was right."""
    book, fund = mistyped("12.00")
    for day, price in (("08", "11.00"), ("11", "10.00")):
        fund.price(f"2024-03-{day}", {STOCK: price})
    fund.subscribe("H2", "A", "500000.00", at="2024-03-05 10:00")
    fund.close_through("2024-03-08")
    put_right(fund, "cash")
    fund.close_through("2024-03-12")
    fund.correct("prices", [RIGHT_PRICE | {"date": "2024-03-08"}], reason="Typo", remedy="cash")
    fund.close_through("2024-03-15")
    assert (navs(fund), [row.amount for row in fund.as_of().liability()]) == ({1}, [D("1513.64")])
    assert book.verify(recompute=True)


def test_the_exchange_gain_on_a_dividend_that_is_owed_is_the_whole_funds():
    def fund_at(price):
        book = Book.in_memory()
        fund = book.open_fund(
            TERMS | {"classes": {"A": {}, "U": {"currency": "USD"}}}, date="2024-03-01"
        )
        days = [n for n in range(1, 23) if n % 7 not in (2, 3)]
        rates = ({"date": f"2024-03-{n:02}", "rate": 7 + D(n) / 5} for n in days)
        fund.record("rates", [rate | {"currency": "USD"} for rate in rates])
        fund.offer("H1", "A", "700000.00", at="2024-03-01 10:00")
        fund.offer("H2", "U", "100000.00", at="2024-03-01 10:00")
        fund.establish("2024-03-04")
        lines = [{"account": "1002", "debit": 300_000}, {"account": "6302", "credit": 300_000}]
        fund.do("post", date="2024-03-04", reason="A refund", lines=lines)
        fund.describe_security(STOCK)
        fund.buy(STOCK, 30_000, "10.00", date="2024-03-04")
        for day, close in (("04", "10.00"), ("05", price), ("06", "10.00")):
            fund.price(f"2024-03-{day}", {STOCK: close})
        fund.subscribe("H3", "U", "50000.00", at="2024-03-05 10:00")
        fund.close_through("2024-03-07")
        days = {"base_date": "2024-03-07", "record_date": "2024-03-08", "pay_date": "2024-03-12"}
        fund.declare_dividend("2024-03-08", {"U": "0.01"}, **days)
        fund.close_through("2024-03-13")
        return book, fund

    (_, twin), (book, fund) = fund_at("10.00"), fund_at("20.00")
    put_right(fund)
    for each in (twin, fund):
        each.close_through("2024-03-20")
    ours, theirs = (each.as_of().nav(latest=True)[0].net_assets for each in (fund, twin))
    assert abs(ours - theirs) <= D("0.05")  # each day's sharing may round by a fen
    assert book.verify(recompute=True)
