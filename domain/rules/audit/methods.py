"""A holder's dividend method, once a correction has changed the orders that chose it."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime

from fundbook.domain.core.events import Event
from fundbook.domain.holder.events import MethodChosen, MethodRestored, OrderQueued, OrderReplaced
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.payments import Entitled
from fundbook.domain.holder.rows import Order
from fundbook.domain.rules.audit.misdealt import holder_stream
from fundbook.domain.terms.dealing import Method
from fundbook.domain.work import Work


def restore_methods(work: Work, corrected: Iterable[Order]) -> None:
    """A dividend that has been allotted stands, so the choices must still lead to it."""
    chosen = (order for order in corrected if order.type == "dividend-method")
    for holder, name in sorted({(order.holder, order.share_class) for order in chosen}):
        stream = holder_stream(work, holder)
        choices = [each for each in _choices(stream) if each.share_class == name]
        for each in stream:
            if isinstance(each, Entitled) and (each.share_class, each.channel) == (name, "otc"):
                _require_taken_by(work, each, _method(choices, each.day))
        if work.get(Holder, holder).standing.methods.get(name, "cash") != _method(choices):
            day, method = work.fund.today, _method(choices)
            work.emit(MethodRestored(day=day, holder=holder, share_class=name, method=method))


def _choices(stream: Iterable[Event]) -> list[MethodChosen]:
    """Those that stand, in the order in which they were confirmed, or should have been."""
    received: dict[str, datetime] = {}
    found: list[MethodChosen] = []
    for event in stream:
        if isinstance(event, OrderQueued):
            received[event.order.ref] = event.order.received()
        elif isinstance(event, OrderReplaced):
            found = [each for each in found if each.ref != event.ref]
        elif isinstance(event, MethodChosen):
            found.append(event)
    return sorted(found, key=lambda each: (each.day, received.get(each.ref, datetime.min)))


def _method(choices: Sequence[MethodChosen], day: date = date.max) -> Method:
    return next((each.method for each in reversed(choices) if each.day <= day), "cash")


def _require_taken_by(work: Work, dividend: Entitled, method: Method) -> None:
    """One that was reinvested for being small or frozen would have been so by either method."""
    if dividend.method == method or dividend.cause:
        return
    order = (
        f"a subscription of {dividend.amount:,} with a `fee` of 0"
        if method == "reinvest"
        else "a `forced-redeem` of the shares that it bought"
    )
    message = (
        f"the dividend of {dividend.day} was allotted to {dividend.holder} by the method "
        f"`{dividend.method}`, and stands. Choose `{method}` by a new order, and `correct` the "
        f"orders with {order}, dated {dividend.day}"
    )
    raise work.fund.terms(work.fund.today).nav_errors.refuse("not-correctable", message)
