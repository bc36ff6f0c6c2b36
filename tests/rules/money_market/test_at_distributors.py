"""Income goes to the distributors that hold the shares, and a loss comes off the newest lots."""

from random import Random

import pytest
from money_funds import earn, money_fund
from seeds import seeds

from fundbook import Book
from fundbook.domain.holder import blocks
from fundbook.domain.rules.dealing import register
from fundbook.domain.rules.money_market import losses
from fundbook.projections.base import runs

DAILY = {"carry_over": "daily"}


def buy(fund, holder, amount, distributor, share_class="A"):
    ref = f"{holder}-{distributor}-{share_class}-{fund.next_day}"
    at = f"{fund.next_day} 10:00"
    fund.subscribe(holder, share_class, amount, at=at, ref=ref, distributor=distributor)


def lots(fund, holder):
    rows = fund.as_of().lots(holder=holder)
    return {(str(row.confirm_date)[5:], row.distributor): str(row.shares) for row in rows}


def april():
    """H2 has 3,000 shares at 301 and 1,000 at 302, and H1 has 4,000 at none."""
    fund = money_fund({"H1": "4000.00"}, rules=DAILY)
    buy(fund, "H2", "3000.00", "301")
    buy(fund, "H2", "1000.00", "302")
    earn(fund, "2021-04-01", "8.04")
    return fund


def test_income_is_divided_by_where_the_shares_are_and_a_tie_goes_to_the_higher_code():
    fund = april()  # 4.02 each, and H2's is 3.015 and 1.005
    assert lots(fund, "H1") == {("03-22", None): "4000.00", ("04-01", None): "4.02"}
    assert [lots(fund, "H2")["04-01", at] for at in ("301", "302")] == ["3.01", "1.01"]


@pytest.mark.parametrize(
    ("loss", "left"),
    [
        ("2.00", {("04-01", "301"): "3.01", ("04-01", "302"): "0.01"}),
        ("4.00", {("04-01", "301"): "2.02"}),
        ("10.04", {("03-24", "302"): "999.00"}),
    ],
)
def test_a_loss_goes_on_from_the_newest_lot_to_the_next(loss, left):
    fund = april()
    earn(fund, "2021-04-02", f"-{loss}")
    bought = {("03-24", "301"): "3000.00", ("03-24", "302"): "1000.00"}
    assert lots(fund, "H2") == bought | left


def test_lots_are_read_only_of_a_holder_that_has_dealt_since_its_last_income(monkeypatch):
    fund, asked, each_holder = april(), [], register.each_holder
    buy(fund, "H1", "10.00", "301")
    earn(fund, "2021-04-06", "0")
    monkeypatch.setattr(register, "each_holder", lambda w, x: asked.extend(x) or each_holder(w, x))
    earn(fund, "2021-04-07", "-1.00")
    assert asked == ["H1"] and lots(fund, "H1")["04-06", "301"] == "9.50"


def test_a_statement_opens_one_block_a_day_however_many_distributors_there_are(monkeypatch):
    fund, opened, inflated = money_fund({"H0": "1000.00"}, rules=DAILY), [], runs.inflated
    for number in range(10, 30):
        buy(fund, f"H{number}", "1000.00", f"3{number}")
        buy(fund, f"Z{number}", "1000.00", f"3{number}")
    for day in ("2021-03-24", "2021-03-25", "2021-03-26"):
        earn(fund, day, "41.00")
    monkeypatch.setattr(runs, "inflated", lambda page: opened.append(inflated(page)) or opened[-1])
    fund.as_of().holder_statement(holder="H20", since="2021-03-22")
    assert sum(b'"moves.lot":"income' in page for page in opened) == 3


def life(seed, rules):
    """Two classes, over two months' ends, with a loss on two days in five."""
    dice, book = Random(seed), Book.in_memory()
    holders = [f"H{number}" for number in range(9)]
    fund = money_fund({"H0": "9000.00"}, rules=rules, book=book, classes={"A": {}, "B": {}})
    for holder in holders * 2:
        if dice.random() < 0.8:
            at, name = dice.choice(["301", "302", None]), dice.choice("AB")
            order = {"at": "2021-03-23 10:00", "distributor": at}
            fund.subscribe(holder, name, f"{dice.randint(1, 900) * 10}.00", **order)
    while str(day := fund.next_day) < "2021-05-12":
        holder, at = dice.choice(holders), f"{day} 10:00"
        if dice.random() < 0.15:
            buy(fund, holder, "5.00", dice.choice(["301", "303"]), dice.choice("AB"))
        elif dice.random() < 0.15 and (held := fund.as_of().registry(holder=holder)):
            fund.redeem(holder, held[0].share_class, dice.choice([held[0].shares, 1]), at=at)
        earn(fund, str(day), dice.choice(["40.00", "9.00", "0.30", "-1.50", "-12.00"]))
    assert book.verify()
    return [
        [(x.holder, x.share_class, x.confirm_date, x.distributor, x.shares) for x in view.lots()]
        for view in map(fund.as_of, ("2021-04-01", "2021-04-15", "2021-05-06", None))
    ]


@pytest.mark.parametrize("seed", seeds(1, 2))
@pytest.mark.parametrize("rules", [DAILY, {"carry_day": 7}])
def test_losses_taken_as_columns_are_those_taken_lot_by_lot(monkeypatch, rules, seed):
    monkeypatch.setattr(blocks, "SIZE", 3)
    as_columns = life(seed, rules)
    monkeypatch.setattr(losses, "_covered", lambda *_: (None, {}))
    assert life(seed, rules) == as_columns
