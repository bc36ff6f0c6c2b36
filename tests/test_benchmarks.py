"""The benchmarks' workloads still do the work that they are timed for."""

import re

import pytest
from benchmarks import correcting, crowd, distributed, limits, million, night
from benchmarks.workload import CODE, holder, write_history

from fundbook import Book


def test_every_order_of_the_seeded_history_is_confirmed(tmp_path):
    write_history(tmp_path / "history", orders=600, holders=200, days=12)
    with Book.in_memory() as book:
        rows = book.replay(tmp_path / "history").as_of().confirmations()
    assert [row.status for row in rows] == ["confirmed"] * 600
    assert {row.type for row in rows} == {"offering", "subscribe", "redeem"}


def test_the_crowds_dividend_carry_over_and_pay_out_reach_the_last_holder(tmp_path, monkeypatch):
    monkeypatch.setattr(crowd, "ORDERS_A_DAY", 10)
    crowd.write_offering(tmp_path / "orders.csv", 1_000)
    for kind, steps in million.LIVES.items():
        with Book.open(path := tmp_path / f"{kind}.db") as book:
            book.open_fund(crowd.TERMS[kind], date=crowd.OPENED)
            book.load(CODE, tmp_path / "orders.csv")
            for step, _ in steps:
                crowd.STEPS[step](book)
            assert book.verify()
        assert million.reached(path, kind, holder(999))


def test_the_nights_close_confirms_a_days_orders_in_each_fund(tmp_path, monkeypatch):
    monkeypatch.setattr(night, "ORDERS_A_DAY", 20)
    with Book.in_memory() as book:
        day = night.prepare(book, tmp_path / "history", 2)
        assert book.close_funds(day) == {}
        rows = [row for code in book.funds() for row in book.fund(code).as_of().confirmations()]
    assert [row.status for row in rows if row.confirm_date == day] == ["confirmed"] * 40


@pytest.mark.parametrize("work", limits.FILES)
def test_each_file_that_tries_a_limit_is_one_that_can_be_read(work, tmp_path):
    name, make, limit = limits.FILES[work]
    make(tmp_path / name, limit // 10_000)
    assert re.fullmatch(r"[1-9]\d+ (rows recorded|actions read)", limits.load(tmp_path / name))


def test_the_last_price_is_corrected_and_the_fork_closes_a_day(tmp_path):
    write_history(tmp_path / "history", orders=300, holders=200, days=8, stocks=5)
    with Book.in_memory() as book:
        fund = book.replay(tmp_path / "history")
        for name in ("fork", "verify", "correct"):
            correcting.step(book, name)
        assert [row.date for row in fund.as_of().nav_errors()] == [fund.last_closed]


@pytest.mark.parametrize("life", [0, 1])
def test_each_step_at_distributors_does_its_work_and_leaves_a_sound_book(life, monkeypatch):
    monkeypatch.setattr(distributed, "ORDERS", 3)
    with Book.in_memory() as book:
        for step in range(len(list(distributed.LIVES.values())[life]) + 1):
            distributed.take(book, life, step, 300)
        assert book.verify().faults == ()
