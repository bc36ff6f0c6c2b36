"""The lines of a statement from the bank or the depository, each beside the books' own."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import Ledger
from fundbook.domain.core.money import ZERO
from fundbook.domain.custodian.events import Balance

AT_THE_DEPOSITORY = (acc.STOCKS, acc.BONDS, acc.ASSET_BACKED, acc.FUNDS, acc.WARRANTS)


class Match(NamedTuple):
    kind: str
    item: str
    books: Decimal
    statement: Decimal | None


def compare(ledger: Ledger, currency: str, rows: Iterable[Balance]) -> list[Match]:
    """`currency` is the fund's own. A later row takes the place of an earlier one."""
    stated: dict[tuple[str, str], Decimal] = {(row.kind, row.item): row.balance for row in rows}
    books = {
        ("cash", line.item): line.amount if line.item == currency else line.quantity
        for line in ledger.lines(acc.BANK, part="")
    }
    for line in ledger.lines(*AT_THE_DEPOSITORY, part=acc.COST):
        books["security", line.item] = line.quantity
    kinds = {kind for kind, _ in stated}
    keys = stated.keys() | {key for key, held in books.items() if held and key[0] in kinds}
    return [Match(*key, books.get(key, ZERO), stated.get(key)) for key in sorted(keys)]
