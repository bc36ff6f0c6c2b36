"""A money fund that carries over daily: one day beside bare SQL, and one holder after a year."""

import random
import sqlite3
import statistics
import sys
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from pathlib import Path
from time import perf_counter, process_time
from typing import NamedTuple

from benchmarks import crowd, postgres
from benchmarks.timing import Result, medians_ms, process
from benchmarks.workload import CODE
from fundbook import Book, Fund
from fundbook.domain.commands import Command
from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import credit, debit, entries
from fundbook.domain.core.money import ONE, ZERO
from fundbook.domain.fund.life import Established
from fundbook.domain.holder.blocks import alike
from fundbook.domain.holder.columns import Column
from fundbook.domain.holder.events import LotsTakenOn, Move
from fundbook.domain.holder.holder import Holder
from fundbook.domain.work import Work

TERMS = crowd.PLAIN | {"money_market": {"carry_over": "daily"}}
ROUNDS, YEAR = 5, 250


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float


def accounts(holders: int) -> Column:
    """Scattered 12-digit numbers, with 100 to 100,000 yuan each. They compress poorly."""
    dice, gap = random.Random(1), 10**12 // holders
    names = [f"{n * gap + int(dice.random() * gap):012}" for n in range(holders)]
    return Column(names, [int(10 ** (4 + 3 * dice.random())) for _ in names])


class Seed(Command, do="seed"):
    """An establishment without its orders, which for ten million would take half an hour."""

    holders: int

    def decide(self, work: Work) -> None:
        day, held = date.fromisoformat(crowd.OPENED), accounts(self.holders)
        self.give(work, day, held)
        raised = held.total()
        capital = credit(acc.PAID_IN, raised, "A", quantity=raised)
        booked = entries("Offering", debit(acc.BANK, raised, "CNY"), capital)
        figures = {"holders": self.holders, "shares": raised, "raised": raised}
        work.emit(Established(day=day, entries=booked, **figures))

    def give(self, work: Work, day: date, held: Column) -> None:
        like = LotsTakenOn(day=day, holder="", moves=(Move("A", "otc", "opening", day, ONE, ZERO),))
        work.emit_blocks(alike(like, held.holders, {"moves.shares": held.fen}))


def established(book: Book, holders: int) -> Fund:
    fund = book.open_fund(TERMS, date=crowd.OPENED)
    book._engine.execute(CODE, Seed(holders=holders), ref=None, actor="benchmark")
    fund.close_day(crowd.OPENED)
    return fund


def carry_over(fund: Fund) -> Cost:
    """The whole close of the next trading day, on which the fund earns 2% a year."""
    day, assets = fund.next_day or date.min, fund.as_of().nav(latest=True)[0].net_assets
    fund.do("make-good", date=day, amount=round(assets / 18_250, 2))
    began = perf_counter(), process_time()
    fund.close_day(day)
    cost = Cost(perf_counter() - began[0], process_time() - began[1])
    if fund.as_of().nav(latest=True)[0].shares <= assets:
        raise AssertionError(f"nothing was carried over on {day}")
    return cost


def _bare(path: Path, held: Column) -> sqlite3.Connection:
    bare = sqlite3.connect(path)
    bare.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
        "CREATE TABLE held (holder TEXT PRIMARY KEY, shares INTEGER) WITHOUT ROWID;"
        "CREATE TABLE income (day TEXT, holder TEXT, amount INTEGER);"
    )
    with bare:
        bare.executemany("INSERT INTO held VALUES (?, ?)", zip(*held, strict=True))
    return bare


def _bare_carry_over(bare: sqlite3.Connection) -> Cost:
    began = perf_counter(), process_time()
    with bare:
        bare.execute("INSERT INTO income SELECT '2021-03-23', holder, shares / 18250 FROM held")
        bare.execute("UPDATE held SET shares = shares + shares / 18250")
    return Cost(perf_counter() - began[0], process_time() - began[1])


def _median(costs: list[Cost]) -> Cost:
    return Cost(*map(statistics.median, zip(*costs, strict=True)))


def _size(path: Path) -> int:
    with closing(sqlite3.connect(path)) as link:
        pragmas = "pragma_page_count, pragma_freelist_count, pragma_page_size"
        query = f"SELECT (page_count - freelist_count) * page_size FROM {pragmas}"
        return int(link.execute(query).fetchone()[0])


def _beside_bare_sql(folder: Path, holders: int) -> Iterator[Result]:
    path, bare = folder / "daily.db", _bare(folder / "bare.db", accounts(holders))
    with Book.open(path) as book, closing(bare):
        fund = established(book, holders)
        before = _size(path)
        turns = [(carry_over(fund), _bare_carry_over(bare)) for _ in range(ROUNDS)]
        size = (_size(path) - before) / ROUNDS / holders
    ours, theirs = (_median(list(costs)) for costs in zip(*turns, strict=True))
    work, times = f"{holders:,} holders. A daily carry-over", ours.seconds / theirs.seconds
    measured = (
        f"{ours.seconds:.2f} s; bare SQLite {theirs.seconds:.2f} s; {times:.1f}×, and "
        f"{ours.cpu_seconds / theirs.cpu_seconds:.1f}× by CPU ({ours.cpu_seconds:.2f} s)"
    )
    yield Result(work, measured, "at most 10×", times <= 10)
    yield Result(f"{work}, stored", f"{size:.0f} bytes a holder", "60 bytes", size <= 60)


def _load(book: Book, holder: str) -> None:
    """As a command does, with nothing kept from the last."""
    with book._engine.working(CODE) as work:
        book._engine.repository.forget()
        work.get(Holder, holder)


def _after_a_year(folder: Path, holders: int) -> Iterator[Result]:
    """CPU times. Each question is about another holder, whose pages are not open already."""
    rich = [who for who, shares in accounts(holders).items() if shares > 1_000]
    with Book.open(folder / "year.db") as book:
        fund, costs, loads, dice = established(book, holders), [], {}, random.Random(2)
        for day in range(1, YEAR + 1):
            costs.append(carry_over(fund))
            if day in (1, 7, 125, 235, YEAR):
                [loads[day]] = medians_ms(
                    lambda: _load(book, dice.choice(rich)), clock=process_time
                )
        if len(fund.as_of().holder_statement(holder=rich[0], since=crowd.OPENED)) < YEAR:
            raise AssertionError("the statement lacks some of the days")
        balance, statement = medians_ms(
            lambda: fund.as_of().registry(holder=dice.choice(rich)),
            lambda: fund.as_of().holder_statement(holder=dice.choice(rich), since=crowd.OPENED),
            clock=process_time,
        )
    work = f"{holders:,} holders, after {YEAR} daily carry-overs."
    first, last = (_median(some).cpu_seconds for some in (costs[:20], costs[-20:]))
    yield Result(f"{work} One holder's balance", f"{balance:.2f} ms", "under 5 ms", balance < 5)
    yield Result(f"{work} Its statement", f"{statement:.1f} ms", "under 50 ms", statement < 50)
    told = ", ".join(f"{ms:.2f} ms after {day}" for day, ms in loads.items())
    yield Result(f"{work} Loading a holder", told, "none", None)
    yield Result(f"{work} A carry-over", f"{last / first:.2f}× the first days' CPU", "none", None)


def _on_postgres(folder: Path, holders: int) -> Iterator[Result]:
    work, target = f"{holders:,} holders. A daily carry-over on PostgreSQL", "within 2× of SQLite"
    if why := postgres.why_no_server():
        yield Result(work, f"not run: {why}", target, None)
        return
    with (
        postgres.server(durable=True) as server,
        Book.open(server.place()) as there,
        Book.open(folder / "here.db") as here,
    ):
        funds = [established(book, holders) for book in (there, here)]
        turns = [[carry_over(fund) for fund in funds] for _ in range(ROUNDS)]
    theirs, ours = (_median(list(costs)).seconds for costs in zip(*turns, strict=True))
    measured = f"{theirs:.2f} s; on SQLite {ours:.2f} s; {theirs / ours:.2f}×"
    yield Result(work, measured, target, theirs <= 2 * ours)


def _tenfold(folder: Path, holders: int) -> Iterator[Result]:
    """Each size in a process of its own, on a book that another has made."""
    runs = []
    for size in (holders, 10 * holders):
        path = folder / f"{size}.db"
        process("python", "-m", "benchmarks.daily", path, size)
        runs.append(process("python", "-m", "benchmarks.daily", path))
    few, many = (Cost(*map(float, run.output.split())) for run in runs)
    growth, peak = many.cpu_seconds / few.cpu_seconds, runs[1].peak_mb
    measured = (
        f"{many.seconds:.1f} s, {peak:,} MB; CPU {many.cpu_seconds:.1f} s, "
        f"{growth:.1f}× that of a tenth ({few.cpu_seconds:.1f} s, {runs[0].peak_mb:,} MB)"
    )
    work, met = f"{10 * holders:,} holders. A carry-over", growth <= 12 and peak < 4_000
    yield Result(work, measured, "at most 12×; under 4 GB", met)


def carrying_daily(folder: Path, scale: float) -> Iterator[Result]:
    holders = max(int(1_000_000 * scale), 10_000)
    yield from _tenfold(folder, holders)
    yield from _beside_bare_sql(folder, holders)
    yield from _on_postgres(folder, holders)
    yield from _after_a_year(folder, holders // 10)


if __name__ == "__main__":  # BOOK HOLDERS makes a book, and BOOK alone carries a day over
    with Book.open(sys.argv[1]) as opened:
        if sys.argv[2:]:
            established(opened, int(sys.argv[2]))
        else:
            print(*carry_over(opened.fund(CODE)))
