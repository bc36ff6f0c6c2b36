"""A mistyped switch is put right in both funds. 5,000 shares at 1.0000 buy 4,000 at 1.2500."""

import pytest
from small import D, bank, fund_of

SWITCH = {"ref": "W1", "date": "2024-03-06", "time": "10:00", "holder": "H1", "class": "A"}
SELL = SWITCH | {"type": "redeem", "shares": "5000.00"}
SWITCH = SELL | {"type": "switch", "into_fund": "900002", "into_class": "A"}
SLIPS = {
    "shares": SWITCH | {"shares": "50000.00"},
    "holder": SWITCH | {"holder": "H2"},
    "fund": SWITCH | {"into_fund": "900003"},
    "type": SELL,
    "missing": None,
}


def close(funds, first, last):
    for day in range(first, last + 1):
        for fund in funds:
            fund.close_through(f"2024-03-{day:02}")


def house(order, through, lag=1):
    halves = [("H1", "A", "500000.00"), ("H2", "A", "500000.00")]
    book, source = fund_of(halves, confirm_days=lag)
    others = [fund_of([("H9", "A", "1000000.00")], book=book, code=f"90000{n}")[1] for n in (2, 3)]
    lines = [{"account": "1002", "debit": 250_000}, {"account": "6302", "credit": 250_000}]
    others[0].do("post", date="2024-03-04", reason="A refund", lines=lines)
    source.record("orders", [order] if order else [])
    close(funds := [source, *others], 4, through)
    return book, funds


def held(fund):
    return {row.holder: row.shares for row in fund.as_of().registry()}


@pytest.mark.parametrize(("lag", "found"), [(1, 11), (2, 7)])
@pytest.mark.parametrize("slip", SLIPS)
def test_both_legs_of_a_switch_are_corrected(slip, lag, found):
    book, funds = house(SLIPS[slip], found, lag)
    funds[0].correct("orders", [SWITCH], reason="Mistyped")
    close(funds, found + 1, 13)
    assert [held(fund) for fund in funds] == [
        {"H1": 495_000, "H2": 500_000},
        {"H1": 4000, "H9": 1_000_000},
        {"H9": 1_000_000},
    ]
    assert [bank(fund) for fund in funds] == [995_000, 1_255_000, 1_000_000]
    assert {row.nav for row in funds[1].as_of().nav()} == {D("1.2500")}
    assert book.verify(recompute=True)


def test_a_switch_that_is_withdrawn_leaves_the_other_fund_too():
    book, funds = house(SWITCH, 11)
    funds[0].correct("orders", withdraw=["W1"], reason="Entered twice")
    close(funds, 12, 12)
    view = funds[1].as_of()
    assert (held(funds[1]), bank(funds[1]), view.confirmations(holder="H1")) == (
        {"H9": 1_000_000},
        1_250_000,
        [],
    )
    assert "A switch from fund 900001: Entered twice" in str(view.timeline())
    assert book.verify(recompute=True)


def switched_at(price, lag=1, **targets):
    """H2 switches 500,000 shares on a day with the stock keyed at `price`, for 10.00."""
    book, source = fund_of([("H1", "A", 1_000_000), ("H2", "A", 1_000_000)], confirm_days=lag)
    target = fund_of(book=book, code="900002", **targets)[1]
    source.describe_security("600000")
    source.buy("600000", 50_000, "10.00", date="2024-03-04")
    for day, close_at in (("04", "10.00"), ("06", price), ("07", "10.00")):
        source.price(f"2024-03-{day}", {"600000": close_at})
    source.record("orders", [SWITCH | {"holder": "H2", "shares": 500_000}])
    close([source, target], 4, 10)
    lines = [{"account": "1002", "debit": 300_000}, {"account": "6302", "credit": 300_000}]
    target.do("post", date="2024-03-11", reason="A refund", lines=lines)
    close([source, target], 11, 13)
    return book, source, target


def reprice(fund, price, remedy):
    row = {"date": "2024-03-06", "security": "600000", "price": price}
    fund.correct("prices", [row], reason="Mistyped", remedy=remedy)


@pytest.mark.parametrize("lag", [1, 2])
@pytest.mark.parametrize("prices", [["6.00"], ["14.00"], ["6.00", "12.00"]])
def test_a_switch_at_a_wrong_nav_is_made_good_in_the_fund_that_it_entered(prices, lag):
    """500,000 of 1,500,000 shares there, which then gained 300,000."""
    book, source, target = switched_at(prices[0], lag)
    for day, price in enumerate([*prices[1:], "10.00"], 14):
        reprice(source, price, "shares")
        close([source, target], day, day)
    close([source, target], 16, 22)
    assert (held(target)["H2"], bank(target), bank(source)) == (500_000, 1_800_000, 1_000_000)
    assert {row.nav for row in target.as_of().nav(since="2024-03-11")} == {D("1.2")}
    assert source.as_of().liability() == target.as_of().liability() == []
    assert book.verify(recompute=True)


def test_a_switch_that_is_made_good_in_cash_leaves_the_other_fund_alone():
    book, source, target = switched_at("6.00")
    reprice(source, "10.00", "cash")
    [row] = source.as_of("2024-03-14").remedies()
    assert (row.cash, row.switched, held(target)["H2"]) == (50_000, 0, 450_000)
    assert book.verify(recompute=True)


@pytest.mark.parametrize(
    ("price", "below", "shares"),
    [("14.00", 520_000, "492610.84"), ("6.00", 480_000, "499000.00"), ("14.00", 100, "499000.00")],
)
def test_the_top_up_fee_is_that_of_the_right_amount(price, below, shares):
    """500,000 was right: it pays 1.5% below the step, and 1,000.00 from there."""
    tiers = [{"below": below, "rate": "1.5%"}, {"fixed": 1_000}]
    book, source, target = switched_at(price, classes={"A": {"subscription_fee": tiers}})
    reprice(source, "10.00", "shares")
    close([source, target], 14, 20)
    assert (held(target)["H2"], bank(target)) == (D(shares), 1_300_000 + D(shares))
    assert book.verify(recompute=True)
