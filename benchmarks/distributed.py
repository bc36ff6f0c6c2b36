"""Work for every holder in funds that are sold through distributors, as real ones are.

`python -m benchmarks.distributed BOOK LIFE STEP HOLDERS` takes one step in a fresh process, and
prints the CPU time of its work.
"""

import random
import sys
import tomllib
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from time import process_time
from typing import Any

from benchmarks import crowd, daily
from benchmarks.timing import Result, process
from benchmarks.workload import CODE
from fundbook import Book, Fund
from fundbook.domain.core.money import ONE, from_minor
from fundbook.domain.core.values import trusted
from fundbook.domain.holder.columns import Column
from fundbook.domain.holder.events import LotsTakenOn, Move
from fundbook.domain.work import Work
from fundbook.scenarios import terms_file

DISTRIBUTORS = [f"{number:03}" for number in range(1, 31)]
DIRECT = DISTRIBUTORS[3]
ORDERS = 100


def money_terms() -> dict[str, Any]:
    """The built-in money fund's, carried over daily, and with its service fee returned."""
    terms = tomllib.loads(terms_file("money-market").read_text("utf-8")) | {"code": CODE}
    terms["money_market"]["carry_over"] = "daily"
    terms["dealing"]["direct_distributors"] = [DIRECT]
    terms["liquidation"]["announce_before_paying"] = False
    return terms


def equity_terms() -> dict[str, Any]:
    rules = {"reinvest_below": "1000000.00", "reinvest_into_lots": True}
    return crowd.PLAIN | {"distribution": rules}


class Seed(daily.Seed, do="seed-at-distributors"):
    """The nth distributor has 1/n of the first's holders. Every tenth holder has a second lot."""

    def give(self, work: Work, day: date, held: Column) -> None:
        dice, made = random.Random(2), trusted(LotsTakenOn)
        sizes = [1 / rank for rank in range(1, len(DISTRIBUTORS) + 1)]

        def lots(number: int, fen: int) -> Iterator[Move]:
            for part, units in enumerate([fen] if number % 10 else [fen // 3, fen - fen // 3]):
                [at] = dice.choices(DISTRIBUTORS, sizes)
                yield Move("A", "otc", f"F{number}-{part}", day, ONE, from_minor(units), False, at)

        work.emit_all(
            made(day=day, holder=holder, moves=tuple(lots(number, fen)))
            for number, (holder, fen) in enumerate(zip(*held, strict=True))
        )


def _open(book: Book, terms: dict[str, Any], holders: int) -> Fund:
    fund = book.open_fund(terms, date="2021-03-01")
    book._engine.execute(CODE, Seed(holders=holders), ref=None, actor="benchmark")
    order = {"ref": "S", "date": crowd.OPENED, "time": "10:00", "holder": "S", "class": "A"}
    fund.record("orders", [order | {"type": "subscribe", "amount": "100", "distributor": DIRECT}])
    return fund


def _shares(fund: Fund) -> Decimal:
    return fund.as_of().nav(latest=True)[0].shares


def _close(fund: Fund, *, sign: int | None = None) -> float:
    """`sign` says which way the shares in issue must move."""
    before, began = _shares(fund) if fund.last_closed else 0, process_time()
    fund.close_day(fund.next_day or crowd.OPENED)
    cost = process_time() - began
    if sign is not None and (_shares(fund) - before) * sign <= 0:
        raise AssertionError(f"the close of {fund.last_closed} did not do its work")
    return cost


def gain(fund: Fund, _: int = 0) -> float:
    """The fund earns 3% a year. Without that, its fees exceed its interest."""
    days = ((fund.next_day or date.min) - (fund.last_closed or date.min)).days
    fund.do("make-good", date=fund.next_day, amount=round(_shares(fund) * days / 12_000, 2))
    return _close(fund, sign=1)


def lose(fund: Fund, _: int) -> float:
    return _close(fund, sign=-1)


def month_end(fund: Fund, _: int) -> float:
    while fund.next_day != date(2021, 3, 31):
        gain(fund)
    cost = gain(fund)
    if not any("withheld" in row.memo for row in fund.as_of().journal(since="2021-03-31")):
        raise AssertionError("no service fee was withheld")
    return cost


def redeem(fund: Fund, holders: int) -> float:
    """Each order reads its holder's history, for the fee that is due back."""
    order = {"date": fund.next_day, "time": "10:00", "class": "A", "type": "redeem", "shares": "10"}
    some = daily.accounts(holders).holders[1 :: holders // ORDERS]
    fund.record("orders", [order | {"ref": f"R{who}", "holder": who} for who in some])
    gain(fund)
    return gain(fund)


def pay_out(fund: Fund, _: int) -> float:
    """Every holder's history is read, for the fee that is due back."""
    last, firms = fund.next_day, {"auditor": "示例会计师事务所", "counsel": "示例律师事务所"}
    fund.do("terminate", date=last, reason="contract")
    gain(fund)
    fund.close_day(day := fund.next_day or date.min)
    fund.do("form-liquidation-team", date=day)
    fund.do("file-liquidation-report", date=day, **firms)
    began = process_time()
    fund.do("pay-out", date=day)
    return process_time() - began


def record_date(fund: Fund, _: int) -> float:
    fund.describe_security("600000")
    profit = round(_shares(fund) / 500)
    fund.buy("600000", profit, "1.00", date="2021-03-23", ref="T1")
    fund.sell("600000", profit, "2.00", date="2021-03-23", ref="T2")
    fund.close_through("2021-03-24")
    dates = {"base_date": "2021-03-24", "record_date": "2021-03-25", "pay_date": "2021-03-29"}
    fund.declare_dividend("2021-03-25", {"A": "0.001"}, **dates)
    return _close(fund)


def reinvest(fund: Fund, _: int) -> float:
    return _close(fund, sign=1)


def convert(fund: Fund, _: int) -> float:
    fund.do("convert-shares", date=fund.next_day, ratios={"A": "1.2345"})
    return _close(fund, sign=1)


Step = Callable[[Fund, int], float]
LIVES: dict[Callable[[], dict[str, Any]], list[tuple[Step, str | None]]] = {
    money_terms: [
        (lambda fund, _: _close(fund), "The first close, which ranks the holders"),
        (gain, None),
        (gain, "A daily carry-over"),
        (month_end, "The same at the month's end, withholding the service fee"),
        (redeem, f"The same with {ORDERS} redemptions"),
        (lose, "A carry-over of negative income"),
        (pay_out, "A pay-out after 11 carry-overs, with the service fee returned"),
    ],
    equity_terms: [
        (lambda fund, _: _close(fund), None),
        (record_date, "A dividend's record date, under `reinvest_into_lots`"),
        (reinvest, "Its reinvestment"),
        (convert, "A conversion"),
    ],
}


def take(book: Book, life: int, step: int, holders: int) -> float:
    """Step 0 opens the fund."""
    terms, steps = list(LIVES.items())[life]
    if step:
        return steps[step - 1][0](book.fund(CODE), holders)
    _open(book, terms(), holders)
    return 0


def with_distributors(folder: Path, scale: float) -> Iterator[Result]:
    holders = max(int(1_000_000 * scale), 10_000)
    for life, steps in enumerate(LIVES.values()):
        for step, title in enumerate([None, *(title for _, title in steps)]):
            run = process("python", "-m", __name__, folder / f"{life}.db", life, step, holders)
            if title:
                work = f"{holders:,} holders at distributors. {title}"
                measured = f"{float(run.output):.2f} s of CPU, {run.peak_mb:,} MB"
                yield Result(work, measured, "under 1 GB", run.peak_mb < 1_000)


if __name__ == "__main__":
    with Book.open(sys.argv[1]) as opened:
        print(take(opened, *map(int, sys.argv[2:])))
