"""What happens to a holder's account."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import ClassVar, NamedTuple, Self

from fundbook.domain.core.events import Event
from fundbook.domain.core.inputs import Given, Row
from fundbook.domain.holder.rows import Account, Order, TradingAccount
from fundbook.domain.terms.dealing import Method


class Move(NamedTuple):
    """Shares into a lot, or out of it if negative. A holder's lot is the sum of its moves."""

    share_class: str
    channel: str
    lot: str
    since: date  # the confirmation date, from which the holding period runs
    nav: Decimal  # at which the lot was bought
    shares: Decimal
    back_load: bool = False  # its entry fee is still to pay (后端收费)
    distributor: str = ""  # where it is held, if anywhere in particular
    account: str = ""

    @property
    def key(self) -> tuple[str, ...]:
        """What the moves of one lot have in common. A lot held in two places is two lots."""
        return self.share_class, self.channel, self.lot, self.distributor, self.account

    @property
    def held_at(self) -> TradingAccount:
        return TradingAccount(self.distributor, self.account)

    def of(self, shares: Decimal) -> "Move":
        """A move of other `shares` in the same lot."""
        name, channel, lot, since, nav, _, back_load, distributor, account = self
        fields = name, channel, lot, since, nav, shares, back_load, distributor, account
        return tuple.__new__(Move, fields)

    def at(self, place: TradingAccount) -> "Move":
        return self._replace(distributor=place.distributor, account=place.account)

    def serves(self, place: TradingAccount) -> bool:
        """Whether an order there may use it. What either leaves unnamed does not restrict."""
        return all(a == b or not (a and b) for a, b in zip(self.held_at, place, strict=True))


class HolderEvent(Event):
    """These are most of a book, so they are stored without their nulls.

    A field that may be None, here or in a record within, must therefore default to None.
    """

    indexed: ClassVar[bool] = False

    holder: str

    def stored(self) -> bytes:
        return self.__pydantic_serializer__.to_json(self, exclude_none=True)

    def owner(self) -> str:
        return self.holder


class SharesMoved(HolderEvent):
    """The one way in which the register changes."""

    moves: tuple[Move, ...] = ()
    left_to_remedy: tuple[Move, ...] | None = None  # a correction's, too late for the register

    def as_meant(self) -> Self:
        """With its moves, whether the register or a remedy has made them."""
        moves = self.left_to_remedy
        return self.model_copy(update={"moves": moves, "left_to_remedy": None}) if moves else self


class SharesJoined(SharesMoved):
    """Shares that may take an older lot's date, though no order dealt by today can redeem them."""


class Relocated(SharesMoved):
    """Shares that change account or place, and are neither issued nor redeemed."""

    # For each move from outside the account, the sales service fee that is due back on it.
    service_refunds: tuple[Decimal, ...] | None = None


class AccountDescribed(HolderEvent, Given, topic="holder.described", term="账户资料登记"):
    account: Account

    def inputs(self) -> Sequence[Row]:
        return (self.account,)


class OrderQueued(HolderEvent):
    """The order now waits to be dealt on `trade_date`. An offering order has none."""

    order: Order
    trade_date: date | None = None


class OrderPlaced(OrderQueued, Given, topic="holder.order-placed", term="交易申请"):
    def inputs(self) -> Sequence[Row]:
        return (self.order,)


class OrderMoved(OrderQueued, topic="holder.order-moved", term="申请顺延"):
    pass


class OrderDeferred(OrderMoved, topic="holder.order-deferred", term="延期赎回"):
    """None of it could be met, so it waits whole for a later day."""


class OrderSplit(OrderQueued, topic="holder.order-split", term="巨额赎回未受理部分"):
    """What a large redemption left unmet. It is a further part of the order, under the same ref."""


class OrderArrived(OrderQueued, topic="holder.order-arrived", term="转换转入申请"):
    """The other leg of another fund's switch."""


class OrderAnswered(SharesMoved):
    """The end of an order or of a part of it, with the figures of its confirmation (确认)."""

    status: ClassVar[str] = "confirmed"

    ref: str
    trade_date: date | None = None
    code: str | None = None  # of the reason, stable from release to release
    reason: str | None = None
    clause: str | None = None
    nav: Decimal | None = None
    amount: Decimal | None = None
    fee: Decimal | None = None
    fee_to_fund: Decimal | None = None
    net: Decimal | None = None
    shares: Decimal | None = None
    refund: Decimal | None = None


class OfferingConfirmed(OrderAnswered, topic="holder.offering-confirmed", term="认购确认"):
    pass


class Subscribed(OrderAnswered, topic="holder.subscribed", term="申购确认"):
    pass


class SwitchedIn(Subscribed, topic="holder.switched-in", term="转换转入确认"):
    """`fee` is the top-up (申购补差费)."""


class Redeemed(OrderAnswered, topic="holder.redeemed", term="赎回确认"):
    back_load: Decimal | None = None  # taken from `amount`, as `fee` is
    individual: bool | None = None  # true where the fee is by the table for individuals
    compulsory_fee: Decimal | None = None  # a money fund's (强制赎回费), within `fee`
    service_refund: Decimal | None = None  # the sales service fee returned, within `net`


class ForcedOut(Redeemed, topic="holder.forced-out", term="强制赎回确认"):
    pass


class SwitchedOut(Redeemed, topic="holder.switched-out", term="转换转出确认"):
    pass


class MethodChosen(OrderAnswered, topic="holder.method-chosen", term="设置分红方式"):
    share_class: str
    method: Method


class MethodRestored(HolderEvent, topic="holder.method-restored", term="分红方式更正"):
    """The method that holds once a correction has changed the holder's choices."""

    share_class: str
    method: Method


class OrderRejected(OrderAnswered, topic="holder.order-rejected", term="确认失败"):
    status: ClassVar[str] = "rejected"


class OrderCancelled(OrderAnswered, topic="holder.order-cancelled", term="撤单"):
    status: ClassVar[str] = "cancelled"


class OrderReplaced(OrderAnswered, topic="holder.order-replaced", term="交易申请更正"):
    """A correction has made void all that came before under `ref`. Its moves undo theirs."""

    status: ClassVar[str] = "replaced"


class OrderRefunded(OrderAnswered, topic="holder.order-refunded", term="募集失败退款"):
    status: ClassVar[str] = "refunded"


class Registered(HolderEvent):
    """The registrar's own entry in an account. These are few, so they are indexed."""

    indexed: ClassVar[bool] = True


class Transferred(Relocated, Registered):
    other: str  # the holder on the other side
    reason: str


class TransferredOut(Transferred, topic="holder.transferred-out", term="非交易过户转出"):
    pass


class TransferredIn(
    Transferred, SharesJoined, topic="holder.transferred-in", term="非交易过户转入"
):
    pass


class ChannelChanged(
    SharesJoined, Relocated, Registered, topic="holder.channel-changed", term="跨系统转托管"
):
    pass


class DistributorChanged(
    SharesJoined, Relocated, Registered, topic="holder.distributor-changed", term="转托管"
):
    origin: TradingAccount  # as asked; the lots that left may have named none
    request: str | None = None  # the key of the distributor's request


class Freeze(NamedTuple):
    """Of `shares` in one holding, or of the whole account if it names no class."""

    case: str
    since: date
    until: date | None
    share_class: str | None
    channel: str
    shares: Decimal | None

    def binds(self, day: date) -> bool:
        """On `day` or later."""
        return self.until is None or day <= self.until


class FreezeSet(Registered):
    """The freeze as it stands from now on."""

    freeze: Freeze


class Frozen(FreezeSet, topic="holder.frozen", term="冻结"):
    reason: str


class FreezeAdjusted(FreezeSet, topic="holder.freeze-adjusted", term="冻结份额调整"):
    """Frozen shares have earned shares, or been converted."""


class Unfrozen(FreezeSet, topic="holder.unfrozen", term="解冻"):
    pass


class AccountClosed(Registered, topic="holder.account-closed", term="销户"):
    pass


class AccountReopened(Registered, topic="holder.account-reopened", term="重新开户"):
    pass


class Converted(SharesMoved, topic="holder.converted", term="份额折算"):
    ratio: Decimal


class LotsTakenOn(Relocated, topic="holder.taken-on", term="期初份额"):
    pass
