"""The registrar's input: accounts and orders."""

import datetime as dt
from collections.abc import Callable
from decimal import Decimal
from operator import itemgetter
from typing import ClassVar, Literal, NamedTuple

from pydantic import Field
from pydantic_core import from_json

from fundbook.domain.core.inputs import Row
from fundbook.domain.core.values import Amount, Code, Day, Positive, Rate, Text, TimeOfDay, trusted
from fundbook.domain.terms.dealing import Channel, Method

OrderType = Literal[
    "offering", "subscribe", "redeem", "forced-redeem", "switch", "switch-in", "dividend-method"
]
_FEES = ("discount", "fee_rate", "fee")
_COLUMNS = {  # by type: exactly one of the first, and any of the second
    "offering": ({"amount", "shares"}, {"interest", "load", *_FEES}),
    "subscribe": ({"amount"}, {"load", *_FEES}),
    "redeem": ({"shares"}, {"if_large"}),
    "forced-redeem": ({"shares"}, set()),
    "switch": ({"shares"}, {"if_large", "into_fund", "into_class", *_FEES}),
    "switch-in": ({"amount"}, set(_FEES)),
    "dividend-method": ({"method"}, set()),
}
_BY_TYPE = sorted({name for one, more in _COLUMNS.values() for name in one | more})
_PLAIN = {"subscribe": "amount", "redeem": "shares"}  # most orders have no other of these columns
_given = itemgetter(*_BY_TYPE)


class TradingAccount(NamedTuple):
    """A holder's account with a distributor (交易账号). A part that is not known is empty."""

    distributor: str = ""
    account: str = ""

    @classmethod
    def of(cls, distributor: str | None, account: str | None) -> "TradingAccount":
        return cls(distributor, account or "") if distributor else NOWHERE

    def __str__(self) -> str:
        return "/".join(filter(None, self))


NOWHERE = TradingAccount()


class Account(Row):
    """A holder's particulars. An order opens an account by itself, with none."""

    table: ClassVar[str] = "holders"

    holder: Code
    name: Text | None = None
    kind: Literal["individual", "institution", "product"] | None = None
    since: Day | None = None  # from which reports show them; by default the last closed day

    def key(self) -> str:
        return self.holder

    def effective(self) -> dt.date | None:
        return self.since


class Order(Row):
    """An order as received. `date` and `time` are Beijing time.

    One of `discount`, `fee_rate` and `fee` may lower the entry fee, or a switch's top-up fee.
    """

    table: ClassVar[str] = "orders"

    ref: Code
    date: Day
    time: TimeOfDay | None = None
    holder: Code
    share_class: Code = Field(alias="class")
    type: OrderType
    amount: Positive | None = None
    shares: Positive | None = None
    interest: Amount | None = None  # earned during the offering
    method: Method | None = None
    channel: Channel = "otc"
    distributor: Code | None = None  # 销售机构
    account: Code | None = None  # 交易账号, the holder's account with the distributor
    discount: Rate | None = None  # the part of the listed rate that is charged: 0.1 is 一折
    fee_rate: Rate | None = None  # agreed, in place of the listed rate
    fee: Amount | None = None  # agreed, as a sum
    load: Literal["front", "back"] | None = None  # back: the entry fee is paid on leaving
    if_large: Literal["defer", "cancel"] | None = None  # what a large redemption leaves unmet
    into_fund: Code | None = None
    into_class: Code | None = None

    def key(self) -> str:
        return self.ref

    def stored(self) -> str:
        """Nulls are quicker to find than defaults, and every order is stored."""
        return self.__pydantic_serializer__.to_json(self, exclude_none=True).decode()

    @property
    def placed_at(self) -> TradingAccount:
        return TradingAccount.of(self.distributor, self.account)

    @staticmethod
    def restored(stored: str) -> "Order":
        """What `stored` gave. It was validated when it came."""
        fields = from_json(stored)
        fields["share_class"] = fields.pop("class")
        for name in fields.keys() & _READERS.keys():
            fields[name] = _READERS[name](fields[name])
        return _trusted_order(**fields)

    def received(self) -> dt.datetime:
        return dt.datetime.combine(self.date, self.time or dt.time())

    def model_post_init(self, _: object, /) -> None:
        values = self.compact().__dict__
        plain = _PLAIN.get(values["type"])
        if not (
            plain
            and values[plain]
            and values["time"] is not None
            and _given(values).count(None) == len(_BY_TYPE) - 1
        ):
            self._check_columns()

    def _check_columns(self) -> None:
        (one, more), values = _COLUMNS[self.type], self.__dict__
        given = {name for name in _BY_TYPE if values[name] is not None}
        if not self.interest:
            given.discard("interest")
        if len(given & one) != 1:
            needed = " or ".join(f"`{name}`" for name in sorted(one))
            both = ", not both" if given & one else ""
            raise ValueError(f"an order of type {self.type} needs {needed}{both}")
        if self.type != "offering" and self.time is None:
            raise ValueError("`time` is needed to tell whether the order met the cut-off")
        if self.type == "switch" and not (self.into_fund and self.into_class):
            raise ValueError("a switch needs `into_fund` and `into_class`")
        if len(given) > 1:
            if extra := given - one - more:
                raise ValueError(f"an order of type {self.type} cannot have `{min(extra)}`")
            if len(given.intersection(_FEES)) + (self.load == "back") > 1:
                raise ValueError("give only one of `discount`, `fee_rate`, `fee` and a back `load`")


_trusted_order = trusted(Order)
_READERS: dict[str, Callable[[str], object]] = {
    "date": dt.date.fromisoformat,
    "time": dt.time.fromisoformat,
    **dict.fromkeys(("amount", "shares", "interest", *_FEES), Decimal),
}
