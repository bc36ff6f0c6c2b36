"""What a projection may ask of the book's database.

Statements are portable SQL with `?` placeholders, and SQLite and PostgreSQL answer them alike:
rows are plain tuples, SUM() is an int, text sorts by code point, and a figure past 64 bits is a
StoreError. They differ in where NULL sorts, so order by columns that hold none. In a fork each
table is a view, on which ORDER BY uses an index only if its columns are also selected.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol


@dataclass(frozen=True)
class Table:
    """Columns are TEXT, BIGINT or BLOB, nullable unless in the key. A BLOB is zlib's."""

    name: str
    columns: str
    key: str
    indexes: tuple[str, ...] = ()


class Sql(Protocol):
    """One open transaction."""

    def run(self, statement: str, parameters: Sequence[Any] = ()) -> None: ...

    def many(self, statement: str, rows: Iterable[Sequence[Any]]) -> None: ...

    def all(self, statement: str, parameters: Sequence[Any] = ()) -> list[tuple[Any, ...]]: ...

    def one(self, statement: str, parameters: Sequence[Any] = ()) -> tuple[Any, ...] | None:
        """The first row, if there is one."""

    def each(self, statement: str, parameters: Sequence[Any] = ()) -> Iterator[tuple[Any, ...]]:
        """Rows a page at a time, for long answers. Finish before the transaction ends."""

    def by_keys(
        self, statement: str, parameters: Sequence[Any], keys: Iterable[str]
    ) -> list[tuple[Any, ...]]:
        """The rows for any number of keys, in a query whose last placeholder is `IN (?)`.

        It must have an ORDER BY, which holds among the rows of one key.
        """

    def insert(self, table: Table, rows: Iterable[Sequence[Any]]) -> None:
        """Add whole rows in the store's fastest way, a page at a time."""

    def create(self, table: Table) -> None:
        """Create the table and its indexes, unless they exist."""

    def drop(self, name: str) -> None:
        """Drop the table, if it exists."""

    def has(self, name: str) -> bool:
        """Whether there is such a table. Quicker than `tables`."""

    def tables(self) -> set[str]: ...
