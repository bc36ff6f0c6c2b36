"""Starting from a checkpoint gives, byte for byte, what folding the whole stream gives."""

import zlib
from datetime import UTC, date, datetime, timedelta
from random import Random

import pytest
from kit import running
from recorded_story import reports
from rules.supervision.supervised import ISSUER
from seeds import seeds
from store.books import FUND, behind_its_back

from fundbook import Book, FundbookError, InvalidInput
from fundbook.cli import main
from fundbook.domain.core.queries import Resumed
from fundbook.domain.rules.valuation import value
from fundbook.store import checkpoints, codec
from fundbook.store.repository import Repository

STOCKS = ["S1", "S2", "S3"]


def noon():
    return datetime(2026, 1, 5, 4, tzinfo=UTC)


@pytest.fixture
def pair(monkeypatch):
    """A book that keeps a checkpoint of every day, and one that never uses any."""
    near, whole, starts = Book.in_memory(clock=noon), Book.in_memory(clock=noon), []
    resumed = checkpoints.resumed

    def chosen(log, code, day):
        if log is whole._engine.log:
            return Repository(log).history(f"{code}/fund/")
        events = resumed(log, code, day)
        starts.append(isinstance(events[0], Resumed))
        return events

    monkeypatch.setattr(checkpoints, "is_due", lambda _: True)
    monkeypatch.setattr(checkpoints, "resumed", chosen)
    return near, whole, starts


def assert_alike(near, whole):
    assert [(e.topic, e.data) for e in near.events()] == [(e.topic, e.data) for e in whole.events()]
    for code in near.funds():
        assert near.fund(code)._state() == whole.fund(code)._state()


def life(book, seed, **terms):
    """Seven weeks of dealing, with mistakes of every age found all along. Gives each refusal."""
    dice, refusals, trades = Random(seed), [], []
    fund = running({"H1": "600000.00", "H2": "400000.00"}, book=book, **terms)
    days, money = [fund.last_closed], "money_market" in terms
    for code in STOCKS:
        fund.describe_security(code, issuer=code)

    def price():
        return f"{dice.randint(950, 1050) / 100:.2f}"

    def trade(ref, day):
        row = {"ref": ref, "date": day, "security": dice.choice(STOCKS), "side": "buy"}
        return row | {"quantity": dice.choice([100, 3000]), "price": price()}

    def expense(day):
        return {"date": day, "purpose": "audit", "payee": "P", "amount": dice.randint(1, 900)}

    def mistake(day):
        quote = {"date": day, "security": dice.choice(STOCKS), "price": price()}
        order = {"ref": f"O{day}", "date": day, "time": "10:00", "holder": "H1", "class": "A"}
        ways = [
            ("expenses", [expense(day)], []),
            ("orders", [order | {"type": "subscribe", "amount": dice.randint(1, 9) * 1000}], []),
            ("prices", [quote], []),
            ("prices", [quote | {"date": fund.next_day}], []),
            ("prices", [], [f"{day} S1"]),
            ("trades", [trade(dice.choice([*trades[-3:], "late"]), day)], []),
            ("trades", [], trades[-1:]),
        ]
        table, rows, withdraw = dice.choice(ways[:2] if money else ways)
        remedy = dice.choice([None, "shares"])
        fund.correct(table, rows, withdraw=withdraw, reason="mistyped", remedy=remedy)

    def attempt(step, *given, **more):
        try:
            step(*given, **more)
        except FundbookError as error:
            refusals.append(str(error))

    for number in range(35):
        day = fund.next_day
        fund.subscribe("H1", "A", "5000.00", at=f"{day} 10:00", ref=f"O{day}")
        fund.redeem("H2", "A", "700.00", at=f"{day} 10:00", ref=f"R{day}")
        fund.do("record-expense", ref=f"E{number}", **expense(day))
        if not money:
            attempt(fund.price, day, {code: price() for code in STOCKS})
            if number % 9 == 0:  # a row ahead of its day, and a security described again or anew
                attempt(fund.price, day + timedelta(7), {"S1": price()})
                attempt(fund.describe_security, dice.choice(["S1", f"N{number}"]), name=str(day))
            if dice.random() < 0.4:
                trades.append(f"T{number}")
                fund.record("trades", [trade(trades[-1], day)])
            for code in STOCKS:
                attempt(fund.price, day, {code: price()})
        if dice.random() < 0.15:
            attempt(fund.do, "withdraw", date=day, action=f"E{number}", reason="spurious")
        fund.do("strike-nav", date=day)
        days.append(day)
        for _ in range(2):  # before the NAV is published, and after
            if dice.random() < 0.25:
                attempt(mistake, days[max(-dice.choice([1, 1, 2, 3, 6, 12]), 1 - len(days))])
            if fund._state().navs.awaiting_publication:
                fund.do("review-nav", date=day)
                fund.do("publish-nav", date=day, over_dispute=True)
    return refusals


KINDS = {
    "limits": {"limits": [ISSUER | {"max": "3%"}], "fees": [{"kind": "management", "rate": "1%"}]},
    "small errors stand": {"nav_errors": {"restate_from": "0.05%"}},
    "money": {"money_market": {}},
}


@pytest.mark.parametrize("seed", seeds(1, 2))
@pytest.mark.parametrize("kind", KINDS)
def test_corrections_record_the_same_from_a_checkpoint_as_from_the_start(pair, kind, seed):
    near, whole, starts = pair
    assert life(near, seed, **KINDS[kind]) == life(whole, seed, **KINDS[kind])
    assert_alike(near, whole)
    assert sum(starts) > len(starts) / 2 > 5
    assert near.verify(recompute=True, since="2020-04-01").faults == ()


def priced(book, through):
    fund = running(book=book)
    fund.describe_security("S1")
    fund.buy("S1", 1000, 10, date="2020-03-03", ref="T1")
    while (day := fund.next_day) <= through:
        fund.price(day, {"S1": 10})
        fund.close_day(day)
    return fund


def decoded(monkeypatch, step):
    """The day of each of the fund's own events that a step reads."""
    days, decode = [], codec.decode

    def noting(stored):
        if (event := decode(stored)).kind_of_stream == "fund":
            days.append(event.day)
        return event

    with monkeypatch.context() as patch:
        patch.setattr(codec, "decode", noting)
        step()
    return days


@pytest.mark.parametrize("rebuilt", [False, True])
def test_a_correction_and_a_fork_read_no_event_of_earlier_weeks(location, monkeypatch, rebuilt):
    with Book.open(location) as book:
        fund = priced(book, date(2020, 4, 24))
        if rebuilt:
            book.rebuild()
        row = {"date": fund.last_closed, "security": "S1", "price": 11}
        read = decoded(monkeypatch, lambda: fund.correct("prices", [row], reason="mistyped"))
        assert min(read) == date(2020, 4, 21)  # the checkpoint is Monday's
        assert str(fund.as_of().nav(latest=True)[0].nav) == "1.0010"
        read = decoded(monkeypatch, lambda: fund.fork("2020-04-15").close_through("2020-04-17"))
        assert min(read) == date(2020, 4, 14)
        assert book.verify(recompute=True)


@pytest.mark.parametrize("kind", KINDS)
def test_a_fork_has_the_tables_and_the_state_that_its_log_gives(kind):
    book = Book.in_memory()
    life(book, 3, **KINDS[kind])
    fork = book.fund(FUND).fork("2020-04-08")
    copy, before = Book(fork._engine, "auditor"), reports(fork.as_of())
    assert copy.verify(recompute=True).faults == ()
    copy.rebuild()
    assert reports(fork.as_of()) == before


def test_recomputing_since_a_day_finds_the_wrong_closes_from_that_day(location, monkeypatch):
    with Book.open(location) as book:
        fund, strike = priced(book, date(2020, 3, 13)), value.strike
        with monkeypatch.context() as patch:
            patch.setattr(
                "fundbook.domain.close.strike",
                lambda *given: tuple(x._replace(undistributed=x.nav) for x in strike(*given)),
            )
            fund.close_through("2020-03-31")
        every = [fault.message for fault in book.verify(recompute=True).faults]
        found = [fault.message for fault in book.verify(recompute=True, since="2020-03-27").faults]
        assert [message[:10] for message in found] == ["2020-03-27", "2020-03-30", "2020-03-31"]
        assert found == every[-3:]
        with pytest.raises(InvalidInput, match="since"):
            book.verify(since="2020-03-27")
    assert main(["verify", "--book", location, "--recompute", "--since", "2020-04-01"]) == 0


def test_a_check_since_a_day_starts_near_it_and_says_so(location, monkeypatch, capsys):
    with Book.open(location) as book:
        priced(book, date(2020, 3, 27))
        whole, found = book.verify(), []
        read = decoded(
            monkeypatch, lambda: found.append(book.verify(recompute=True, since="2020-03-26"))
        )
        assert min(read) > date(2020, 3, 13)  # the snapshot is a little before the checkpoint
        assert found[0] and found[0].digest == whole.digest and whole.unchecked == ()
        assert found[0].unchecked[:2] == (
            f"the seals of commits 1 to {book.position - 4}",  # a price and a close each day
            "the closes before 2020-03-26",
        )
        assert book.verify(recompute=True, since="2020-03-02").events == whole.events
    assert main(["verify", "--book", location, "--recompute", "--since", "2020-03-26"]) == 0
    assert "Not checked: the seals of commits 1 to" in capsys.readouterr().out


@pytest.mark.parametrize("day", ["2020-03-04", "2020-03-26"])
def test_a_check_since_a_day_finds_a_later_forgery_and_with_a_digest_any(location, day):
    with Book.open(location) as book:
        digest = priced(book, date(2020, 3, 27)) and book.verify().digest
        with behind_its_back(location) as sql:
            for *key, data in sql.all(
                "SELECT originator_id, originator_version, state FROM log_events "
                "WHERE topic LIKE 'fund.%' ORDER BY 2"
            ):
                if day.encode() in data[:20]:
                    where = "WHERE originator_id = ? AND originator_version = ?"
                    sql.run(f"UPDATE log_events SET state = ? {where}", (data + b" ", *key))
        since = {"recompute": True, "since": "2020-03-26"}
        checks = [book.verify(**given) for given in (since, since | {"against": digest}, {})]
    found = [[fault.check for fault in each.faults] for each in checks]
    assert found == [["seal"] if day == since["since"] else [], ["seal"], ["seal"]]


def test_a_false_checkpoint_is_found_and_an_unreadable_one_is_passed_over(location):
    name = (f"{FUND}/checkpoints/", date(2020, 3, 9).toordinal())
    where = "WHERE originator_id = ? AND originator_version = ?"
    with Book.open(location) as book:
        fund = priced(book, date(2020, 3, 13))
        with behind_its_back(location) as sql:
            [(data,)] = sql.all(f"SELECT state FROM log_snapshots {where}", name)
            richer = zlib.compress(zlib.decompress(data).replace(b"990000.00", b"999000.00"))
            sql.run(f"UPDATE log_snapshots SET state = ? {where}", (richer, *name))
        [fault] = book.verify().faults
        assert fault.check == "cache" and "checkpoint of 2020-03-09" in fault.message
        with behind_its_back(location) as sql:
            sql.run(f"UPDATE log_snapshots SET state = ? {where}", (b"nonsense", *name))
        fund.correct("prices", [{"date": "2020-03-13", "security": "S1", "price": 11}], reason="x")
        assert book.verify(recompute=True)
