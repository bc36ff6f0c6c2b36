"""Going back a day in a fund of 500 stocks, after some history and after ten times as much."""

import sys
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from time import process_time

from benchmarks.timing import Result, process
from benchmarks.workload import CODE, FOUNDERS, write_history
from fundbook import Book

STOCKS = 500
DAYS = 200  # the prices of ten times as many just fit in one table
STEPS = {
    "fork": "Fork on the last day, and close the next",
    "outlive": "The same, and then close the book that the fork still reads",
    "verify": "Verify and recompute since the last day",
    "correct": "Correct the last price",
}


def step(book: Book, name: str) -> None:
    fund = book.fund(CODE)
    day = fund.last_closed or date.min
    if name in ("fork", "outlive"):
        fork = fund.fork(day)
        fork.close_day(fork.next_day or day)
        if name == "outlive":
            book.close()
        return
    if name == "verify":
        if not (found := book.verify(recompute=True, since=day)) or not found.events:
            raise AssertionError(f"the day was not verified: {found}")
        return
    mark = fund.as_of(day).positions()[0]
    row = {"date": day, "security": mark.security, "price": (mark.price or Decimal(0)) * 2}
    if not fund.correct("prices", [row], reason="mistyped").errors:
        raise AssertionError("the correction changed no NAV")


def with_age(folder: Path, scale: float) -> Iterator[Result]:
    """Both histories end on the same day of the week, and so as far from a checkpoint."""
    books, span = [], max(int(DAYS * scale), 10)
    for times in (1, 10):
        history, book = folder / f"{times}", folder / f"{times}.db"
        size = {"orders": FOUNDERS + 10 * span * times, "holders": 1_000, "stocks": STOCKS}
        days = write_history(history, days=span * times + 15, **size)
        friday = next(day for day in days[span * times - 1 :] if day.weekday() == 4)
        process("fundbook", "replay", history, "--book", book, "--until", friday)
        books.append(book)
    for name, work in STEPS.items():
        young, old = (process("python", "-m", __name__, book, name) for book in books)
        then, now = float(young.output), float(old.output)
        measured = (
            f"{then:.2f} s of CPU, {young.peak_mb} MB; on ten times the history {now:.2f} s, "
            f"{old.peak_mb} MB: {now / then:.2f}×, {old.peak_mb / young.peak_mb:.2f}×"
        )
        if name == "outlive":
            yield Result(work, measured, "none", None)
        else:
            met = now <= 2 * then and old.peak_mb <= 2 * young.peak_mb
            yield Result(work, measured, "at most 2× the time and the memory", met)


if __name__ == "__main__":
    with Book.open(sys.argv[1], create=False) as opened:
        start = process_time()
        step(opened, sys.argv[2])
        print(process_time() - start)
