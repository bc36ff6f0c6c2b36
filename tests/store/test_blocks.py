"""Blocks change how events are kept, and nothing that anyone is told."""

import json
import signal
import zlib
from datetime import datetime
from decimal import Decimal as D
from fractions import Fraction
from pathlib import Path

import pytest
from attrs import evolve
from frozen.unblocking import one_by_one
from hypothesis import given, settings
from hypothesis import strategies as st
from kit import terms
from money_funds import earn
from store.test_processes import DOOMED, start
from store.test_verify import ROW

from fundbook import Book
from fundbook.domain.core.money import apportion
from fundbook.domain.core.queries import Stream, folded
from fundbook.domain.fund.fund import Fund
from fundbook.domain.holder import blocks
from fundbook.domain.holder.columns import Column, summed
from fundbook.domain.holder.events import Move
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.payments import Entitled
from fundbook.domain.rules.mending import withdraw
from fundbook.domain.work import Work
from fundbook.projections.base import runs

MONEY, EQUITY = "900001", "900002"
HOLDERS = [f"H{n:02}" for n in range(14)]
FIRMS = {"auditor": "示例会计师事务所", "counsel": "示例律师事务所"}
REPORTS = [
    "registry",
    "lots",
    "holders",
    "transfers",
    "dividends",
    "payouts",
    "holder_income",
    "confirmations",
]
seeded = settings(derandomize=True, max_examples=150, deadline=None)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "SIZE", 3)


def singly(work, some):
    for block in list(some):
        for event in block.events():
            work.emit(event)


def offered(book, code, **changes):
    fund = book.open_fund(
        terms(code=code, classes={"A": {}, "C": {}}, **changes), date="2021-03-22"
    )
    for n, holder in reversed(list(enumerate(HOLDERS))):
        amount = "0.05" if n == 4 else f"{1000 + 977 * n * n}.{n:02}"
        fund.offer(holder, "AC"[n % 3 == 0], amount, at="2021-03-22 09:00", ref=f"F{n}")
    fund.offer("H01", "C", "500.00", at="2021-03-22 10:00", ref="again", distributor="301")
    fund.establish("2021-03-22")
    fund.close_day("2021-03-22")
    return fund


def wind_up(fund, day, then):
    fund.do("terminate", date=day, reason="contract")
    fund.close_through(then)
    fund.do("form-liquidation-team", date=then)
    fund.do("file-liquidation-report", date=then, **FIRMS)
    fund.do("pay-out", date=then, retain="100.00")
    fund.do("pay-out", date=then)


def money_life(book):
    """Over a month's end, with a loss, a holder who leaves, and new ones at both ends."""
    fund = offered(book, MONEY, money_market={"carry_over": "daily"})
    earn(fund, "2021-03-23", "91.37")
    for n, holder in enumerate(["A1", "H055", "Z1", "Z2", "Z3", "Z4", "Z5", "Z6", "Z7"]):
        fund.subscribe(holder, "A", f"{7000 + n}.00", at="2021-03-24 10:00", ref=f"S{n}")
    fund.redeem("H02", "A", "4908.50", at="2021-03-24 10:00", ref="R1")
    earn(fund, "2021-03-24", "88.00")
    earn(fund, "2021-03-26", "-350.19")
    fund.do("end-service", date="2021-03-29", time="10:00:00", holder="H05")
    earn(fund, "2021-03-29", "270.01")
    earn(fund, "2021-03-31", "64.64")
    earn(fund, "2021-04-01", "77.77")
    return fund


def equity_life(book):
    rules = {"reinvest_below": "300.00", "reinvest_into_lots": True}
    fund = offered(book, EQUITY, distribution=rules)
    fund.describe_security("600000")
    fund.buy("600000", 50_000, "1.00", date="2021-03-23", ref="T1")
    fund.sell("600000", 50_000, "2.00", date="2021-03-23", ref="T2")
    fund.subscribe("H01", "A", "800.00", at="2021-03-23 10:00", ref="S1")
    fund.close_through("2021-03-24")
    dates = {"base_date": "2021-03-24", "record_date": "2021-03-25", "pay_date": "2021-03-29"}
    fund.declare_dividend("2021-03-25", {"A": "0.01", "C": "0.013"}, **dates)
    fund.redeem("H01", "A", "2000.00", at="2021-03-25 10:00", ref="R1")
    fund.close_through("2021-03-26")
    fund.do("convert-shares", date="2021-03-29", ratios={"A": "1.03", "C": "0.5"})
    fund.close_through("2021-03-29")
    return fund


def told(fund):
    found = {}
    for day in ("2021-03-22", "2021-03-25", "2021-03-26", "2021-03-31", None):
        view = fund.as_of(day)
        found |= {(day, name): getattr(view, name)() for name in REPORTS}
        found[day, "page"] = view.lots(after="H03", limit=5), view.registry(after="H11", limit=4)
        for holder in ("H01", "H02", "H04", "H13"):
            own = [getattr(view, name)(holder=holder) for name in REPORTS]
            statement = view.holder_statement(
                holder=holder, since="2021-03-22" if day == "2021-03-22" else "2021-03-23"
            )
            found[day, holder] = own, statement, view.explain(holder=holder)
    return found | {"order": fund.as_of().explain(order="F7")}


def lives(book):
    funds = money_life(book), equity_life(book)
    before = [told(fund) for fund in funds]
    for fund in funds:
        wind_up(fund, "2021-04-06", "2021-04-07")
    return before, [(told(fund), fund.as_of().explain(payout="H01")) for fund in funds]


def opened(location=None):
    clock = {"clock": lambda: datetime.fromisoformat("2021-05-01T00:00Z")}
    return Book.open(location, **clock) if location else Book.in_memory(**clock)


def topics(book):
    with book._engine.reading():
        return {row.topic for row in book._engine.log.scan()}


def test_every_report_and_event_is_as_if_each_event_were_stored_singly(location, monkeypatch):
    with monkeypatch.context() as patch, opened() as plain:
        patch.setattr(Work, "emit_blocks", singly)
        expected = lives(plain), list(plain.events()), list(plain.follow())
        assert not any("block" in topic for topic in topics(plain)) and plain.verify()
    with opened(location) as book:
        assert (lives(book), list(book.events()), list(book.follow())) == expected
        names = "offering-confirmed income-carried entitled reinvested converted paid-out"
        kinds = [*names.split(), "shares-cancelled"]
        assert {f"holder.{name}.block/1" for name in kinds} <= topics(book)
        assert not {f"holder.{name}/1" for name in kinds} & topics(book)
        assert book.verify(recompute=True).faults == ()


def test_a_book_begun_without_blocks_carries_on_with_them(monkeypatch):
    with opened() as old, opened() as new:
        with monkeypatch.context() as patch:
            patch.setattr(Work, "emit_blocks", singly)
            funds = [money_life(old)]
        funds.append(money_life(new))
        for fund in funds:
            fund.redeem("H01", "A", "1977.50", at="2021-04-02 10:00", ref="R2")
            earn(fund, "2021-04-02", "50.00")
            earn(fund, "2021-04-06", "-3.00")
        assert told(funds[0]) == told(funds[1]) and old.verify()


def test_a_holder_loads_as_all_its_events_would_leave_it(location):
    with Book.open(location) as book:
        codes = [money_life(book).code, equity_life(book).code]
    for code in codes:
        with Book.open(location) as book, book._engine.working(code) as work:
            for holder in [*HOLDERS, "Z1", "nobody"]:
                loaded = work.get(Holder, holder)
                replayed = folded(Holder, work.ask(Stream("holder", holder)))
                assert evolve(loaded, lots=()) == evolve(replayed, lots=())
                assert all(loaded.lots_of(c, "otc") == replayed.lots_of(c, "otc") for c in "AC")


def test_a_holder_takes_no_more_pages_to_load_after_more_days_of_a_month(monkeypatch):
    read, inflated = [], runs.inflated
    monkeypatch.setattr(runs, "inflated", lambda page: read.append(1) or inflated(page))
    with Book.in_memory() as book:
        fund, counts = offered(book, MONEY, money_market={"carry_over": "daily"}), set()
        for day in (23, 24, 25, 26, 29, 30, 31):
            earn(fund, f"2021-03-{day}", "90.00")
            with book._engine.working(MONEY) as work:
                read.clear()
                assert len(work.get(Holder, "H13").lots) == 2
                counts.add(len(read))
        assert len(counts) == 1


def test_an_archive_of_blocks_reads_as_the_manual_says_and_comes_back_whole(location, tmp_path):
    with Book.in_memory() as book, Book.open(location) as copy:
        fund = money_life(book)
        wind_up(equity_life(book), "2021-04-06", "2021-04-07")
        events = [(f"{e.topic}/{e.version}", e.data) for e in book.events()]
        digest = book.export_log(path := tmp_path / "log.jsonl")
        assert copy.import_log(path) == digest
        assert told(copy.fund(MONEY)) == told(fund) and copy.verify()
    rows = [json.loads(line) for line in path.read_text("utf-8").splitlines()]
    read = [each for row in rows if "day" in row.get("data", ()) for each in one_by_one(row)]
    assert [(each["topic"], each["data"]) for each in read] == events
    carried = [row["data"] for row in rows if row.get("topic") == "holder.income-carried.block/1"]
    first = (block["amount"] for block in carried if block["day"] == "2021-03-23")
    assert sum(sum(each["fen"]) for each in first) == 9137


def test_a_fen_moved_within_a_block_breaks_its_seal(location):
    with Book.open(location) as book:
        money_life(book)
        with book._engine.database.writing() as sql:
            row = next(r for r in book._engine.log.scan() if "income-carried.block" in r.topic)
            data = json.loads(row.data)
            data["amount"]["fen"][0] += 1
            data["amount"]["fen"][1] -= 1
            sql.run(
                f"UPDATE log_events SET state = ? {ROW}",
                (json.dumps(data, separators=(",", ":")).encode(), *row[:2]),
            )
        assert [fault.check for fault in book.verify().faults] == ["seal"]


@pytest.mark.parametrize(
    ("change", "faults"),
    [
        (lambda data: zlib.compress(zlib.decompress(data), 0), []),
        (lambda data: zlib.compress(zlib.decompress(data).replace(b"]]", b"0]]")), ["cache"]),
        (lambda data: data[:-5], ["cache"]),
    ],
    ids=["compressed otherwise", "richer", "torn"],
)
def test_a_page_is_checked_by_what_it_says(location, change, faults):
    with Book.open(location) as book:
        before = told(fund := money_life(book))
        with book._engine.database.writing() as sql:
            pages = "read_pages WHERE name = 'balances'"
            (data,) = sql.one(f"SELECT data FROM {pages} ORDER BY position DESC, last")
            sql.run("UPDATE read_pages SET data = ? WHERE data = ?", (change(data), data))
        assert [fault.check for fault in book.verify().faults] == faults
        book.rebuild()
        assert told(fund) == before


def test_shares_dated_after_a_carry_over_are_counted_from_their_own_day(monkeypatch):
    monkeypatch.setattr(Fund, "require_reached", lambda *_: None)
    with Book.in_memory() as book:
        fund = offered(book, MONEY, money_market={"carry_over": "daily"})
        gift = {"holder": "H13", "to": "N1", "share_class": "A", "shares": "90000.00"}
        fund.do("transfer-shares", date="2021-03-24", reason="donation", **gift)
        earn(fund, "2021-03-23", "90.00")
        assert fund.as_of("2021-03-23").registry(holder="N1") == []
        assert fund.as_of("2021-03-24").registry(holder="N1")[0].shares == 90_000
        earn(fund, "2021-03-24", "90.00")
        [income] = fund.as_of().holder_income(holder="N1")
        assert fund.as_of().registry(holder="N1")[0].shares == 90_000 + income.amount
        assert income.amount > 0 and book.verify()


def test_a_move_that_is_withdrawn_leaves_the_totals_that_held_it(location, monkeypatch):
    monkeypatch.setattr(withdraw, "rests_on", lambda *_: False)
    with Book.open(location) as book:
        fund = offered(book, MONEY, money_market={"carry_over": "daily"})
        gift = {"holder": "H13", "to": "N1", "share_class": "A", "shares": "0.01"}
        fund.do("transfer-shares", date="2021-03-23", reason="donation", ref="gift", **gift)
        earn(fund, "2021-03-23", "90.00")
        known, [had] = book.position, fund.as_of().registry(holder="H13")
        fund.do("withdraw", date="2021-03-24", action="gift", reason="a mistake")
        assert fund.as_of().registry(holder="H13")[0].shares == had.shares + D("0.01")
        earn(fund, "2021-03-24", "90.00")
        assert fund.as_of().registry(holder="N1") == [] and book.verify()
        assert fund.as_of(known_at=known).registry(holder="N1")[0].shares == D("0.01")


def test_an_establishment_is_withdrawn_and_made_again():
    with Book.in_memory() as book:
        fund = book.open_fund(terms(), date="2021-03-22")
        for holder in HOLDERS:
            fund.offer(holder, "A", "100.00", at="2021-03-22 09:00", ref=holder)
        fund.do("establish", date="2021-03-22", ref="early")
        fund.do("withdraw", date="2021-03-22", action="early", reason="a day early")
        assert fund.as_of().registry() == []
        fund.establish("2021-03-23")
        lots = [(row.holder, str(row.confirm_date), row.shares) for row in fund.as_of().lots()]
        assert lots == [(holder, "2021-03-23", 100) for holder in HOLDERS] and book.verify()


def test_no_report_takes_the_table_of_moves_for_all_the_moves():
    folder = Path(runs.__file__).parent.parent
    naming = {path.name for path in folder.rglob("*.py") if "read_moves" in path.read_text("utf-8")}
    assert naming == {"moves.py", "balances.py"}


def test_a_carry_over_killed_at_any_write_is_there_whole_or_not_at_all(location):
    closing = DOOMED.replace(DOOMED.splitlines()[-1], "book.fund(folder).close_day('2021-03-23')")
    closing = f"from fundbook.domain.holder import blocks; blocks.SIZE = 3\n{closing}"
    with Book.open(location) as book, Book.in_memory() as undisturbed:
        funds = [
            offered(each, MONEY, money_market={"carry_over": "daily"})
            for each in (book, undisturbed)
        ]
        for fund in funds:
            fund.do("make-good", date="2021-03-23", amount="91.37")
        before, deaths = (book.position, funds[0].as_of().lots()), 0
        for last in range(5, 200, 14):
            process = start(closing, location, MONEY, last)
            process.communicate()
            if process.returncode != -signal.SIGKILL:
                break
            deaths += 1
            assert (book.position, funds[0].as_of().lots()) == before
        funds[1].close_day("2021-03-23")
        assert deaths >= 2 and told(funds[0])["2021-03-25", "lots"] == funds[1].as_of().lots()
        assert book.verify()


figures = st.sampled_from(["0.00", "0.01", "-0.07", "1", "1.0", "1.00", "12.345", "-5.10"]).map(D)
moves = st.builds(
    Move, st.just("A"), st.just("otc"), st.sampled_from("LM"), st.dates(), figures, figures
)


@seeded
@given(
    st.lists(
        st.builds(
            Entitled,
            day=st.dates().map(lambda day: day.replace(2021, 3, 1 + day.day // 30)),
            holder=st.sampled_from(["a", "b", 'c"', "张", "0"]),
            share_class=st.sampled_from("AC"),
            channel=st.just("otc"),
            shares=figures,
            per_share=figures,
            amount=figures,
            cause=st.sampled_from([None, "small"]),
            lots=st.lists(moves, max_size=2).map(tuple),
        ),
        max_size=9,
    ),
    st.booleans(),
)
def test_events_come_out_of_blocks_byte_for_byte(events, in_order):
    events = sorted(events, key=lambda e: (e.day, e.holder)) if in_order else events
    out = [event for block in blocks.gathered(events) for event in block.events()]
    assert [event.stored() for event in out] == [event.stored() for event in events]


@seeded
@given(st.lists(st.dictionaries(st.integers(10, 60).map(str), st.integers(-9, 9)), max_size=4))
def test_columns_add_up_holder_by_holder(parts):
    holders = sorted({holder for part in parts for holder in part})
    columns = (Column(sorted(part), [part[h] for h in sorted(part)]) for part in parts)
    assert summed(columns) == (holders, [sum(part.get(h, 0) for part in parts) for h in holders])


@seeded
@given(
    st.integers(0, 10**7),
    st.lists(st.integers(0, 5) | st.integers(10**15, 10**15 + 9), min_size=1, max_size=40).filter(
        any
    ),
)
def test_the_odd_units_go_to_the_largest_remainders_and_ties_to_the_first(units, weights):
    exact = [Fraction(units * weight, sum(weights)) for weight in weights]
    by_remainder = sorted(range(len(exact)), key=lambda n: (-(exact[n] % 1), n))
    lucky = by_remainder[: units - sum(map(int, exact))]
    due = [int(share) + (n in lucky) for n, share in enumerate(exact)]
    assert apportion(units, weights) == due
    assert apportion(-units, weights) == [-part for part in due]
