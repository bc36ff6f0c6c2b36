"""What a command may ask about all the holders, without loading them."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import ClassVar, NamedTuple

from attrs import frozen

from fundbook.domain.core.events import Event
from fundbook.domain.core.money import from_minor
from fundbook.domain.core.queries import Query
from fundbook.domain.holder.blocks import read_move
from fundbook.domain.holder.columns import Column, Register
from fundbook.domain.holder.events import Move
from fundbook.domain.holder.rows import Order


@frozen
class Queued(Query[list[tuple[str, str]]]):
    """Holder and ref of each order ever queued for a trade date in the range, as received.

    With no lower bound, offering orders are among them.
    """

    after: date | None
    through: date


@frozen
class Offers(Query[Iterator[Order]]):
    """The offering orders that have no answer yet, by holder and then as received."""


Holding = tuple[str, str, str]
"""Holder, class and channel."""


@frozen
class Holdings(Query[dict[Holding, Decimal]]):
    """Every balance above zero at the end of `day`."""

    day: date = date.max


@frozen
class Balances(Query[Register]):
    """The same as columns, of one class or of all. Those that have fallen to zero are in them."""

    day: date = date.max
    share_class: str | None = None


@frozen
class AtDistributors(Query[dict[str, Column]]):
    """A class's shares off the exchange by distributor, with "" for the lots that name none.

    It is empty if no lot has ever named one.
    """

    share_class: str


@frozen
class Lots(Query[Iterator[tuple[str, list[Move]]]]):
    """Each holder that has shares, in order, with its lots by class and oldest first."""

    holders: Collection[str] | None = None


@frozen
class NewestIncome(Query[dict[Move, Column]]):
    """The latest lots of income, each with its shares by holder, in their order of arrival.

    A holder that may have a newer lot of the class, or has dealt in one of these, is left out.
    """

    share_class: str


@frozen
class CancelledLots(Query[Iterator[tuple[str, list[Move]]]]):
    """The `Lots` as they stood when the fund was last wound up."""


@frozen
class History(Query[list[tuple[date, Move]]]):
    """Every move in one holder's account, with its day, by day and then as recorded."""

    holder: str


@frozen
class HolderStreams(Query[dict[str, list[Event]]]):
    """The `Stream` of each. Neighbours share their blocks, so they are best asked for together."""

    holders: Collection[str]
    with_income: bool = True  # the carry-overs' blocks, of which there may be one for each day


@frozen
class LikeMoves(Query[list[tuple[date, Move]]]):
    """All holders' moves, added up by day, class, date of the lot and distributor.

    Those of `since` include all earlier ones.
    """

    BY: ClassVar = ("share_class", "since", "distributor")

    since: date

    @staticmethod
    def move(key: Sequence[str], fen: int) -> Move:
        name, since, distributor = key
        return read_move(name, "", "", since, 0, from_minor(fen), False, distributor)


@frozen
class Methods(Query[dict[tuple[str, str], str]]):
    """The last dividend method that each holder chose for each class."""


class Inbound(NamedTuple):
    source: str
    holder: str
    ref: str


@frozen
class SwitchesInto(Query[list[tuple[date, Inbound]]]):
    """Other funds' switches into this one that were ever queued for a trade date in the range."""

    since: date
    through: date


class Reinvestment(NamedTuple):
    holder: str
    share_class: str
    amount: Decimal
    shares: Decimal  # that earned it
    lots: tuple[Move, ...]


@frozen
class Reinvestments(Query[Iterator[Reinvestment]]):
    """Each dividend of a record date that is to be reinvested."""

    record_date: date


@frozen
class FirstHolders(Query[dict[str, Decimal]]):
    """The shares of the first `limit` holders who have any, so that no close reads them all."""

    limit: int


Movement = tuple[str, date, Decimal]
"""A holder, a day, and the shares that it gained or lost on that day."""


@frozen
class Movements(Query[list[Movement]]):
    """A class's register as changes from `since` on. That day's include all earlier ones.

    Without the `opening` balances, it is only the changes after that day.
    """

    share_class: str
    since: date
    holders: Collection[str] | None = None
    opening: bool = True


@frozen
class PaidThrough(Query[dict[str, date]]):
    """For each holder paid on leaving since `since`, the last day for which it was paid."""

    share_class: str
    since: date


@frozen
class PocketRegister(Query[dict[str, dict[str, Decimal]]]):
    """A pocket's shares, by class and holder."""

    pocket: str
