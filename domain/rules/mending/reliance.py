"""When it is too late to withdraw: what is final, and which later events rest on an earlier one.

An event that is not named here is taken to bear on all that follows it, so it can be withdrawn
only while nothing but market data has been recorded since.
"""

from collections.abc import Sequence
from datetime import date
from itertools import accumulate
from types import UnionType

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.events import Event
from fundbook.domain.core.inputs import Given
from fundbook.domain.core.ledger import Booked
from fundbook.domain.core.queries import Revision, Withdrawal
from fundbook.domain.custodian.events import (
    DividendReviewed,
    FeeReviewed,
    InstructionEnded,
    InstructionHeld,
    NavReviewed,
)
from fundbook.domain.firm import Disqualified, FirmEvent
from fundbook.domain.fund.adjustments import NavAdjusted, PrecisionDecided, SwingDecided
from fundbook.domain.fund.breaches import (
    BreachAnswered,
    BreachEvent,
    BreachNotified,
    BreachReported,
)
from fundbook.domain.fund.cash import CashMoved, DuesMoved, Posted, Settled, TaxAssessed
from fundbook.domain.fund.contract import Appointed, CalendarAmended, TermsAmended
from fundbook.domain.fund.corrections import EntryCorrected, ExpenseCorrected, RemediesBooked
from fundbook.domain.fund.dealing import (
    ConversionAnnounced,
    DealingOpened,
    Dealt,
    RedemptionsLimited,
    SharesConverted,
)
from fundbook.domain.fund.dividends import DividendAllotted, DividendDeclared
from fundbook.domain.fund.expenses import ExpenseBilled, ExpenseRecorded, ExpenseSpread
from fundbook.domain.fund.income import FeeRestored, IncomeCarried, MadeGood
from fundbook.domain.fund.life import (
    DayClosed,
    Established,
    OfferingFailed,
    Reopened,
    TakenOn,
    Terminated,
    WoundUp,
)
from fundbook.domain.fund.liquidation import (
    ClaimAdmitted,
    ClaimReleased,
    Collected,
    PaidOut,
    PayOutRecovered,
    PeriodExtended,
    ReportFiled,
    Step,
    TeamFormed,
)
from fundbook.domain.fund.navs import NavPublished
from fundbook.domain.fund.obligations import ObligationMet, ObligationRaised
from fundbook.domain.fund.pockets import (
    CostCharged,
    InstalmentPaid,
    OverpaymentRecovered,
    PocketEvent,
    PocketOpened,
    Receipt,
    RegisterFixed,
)
from fundbook.domain.fund.portfolio import TradesRecorded
from fundbook.domain.fund.succession import (
    Elected,
    HandedOver,
    HandoverAudited,
    InterimDesignated,
    Nominated,
    NominationWithdrawn,
    OfficeEnded,
    RoleEvent,
)
from fundbook.domain.fund.suspensions import Resumed, Suspended
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.holder.events import (
    AccountClosed,
    AccountDescribed,
    AccountReopened,
    ChannelChanged,
    FreezeAdjusted,
    Frozen,
    HolderEvent,
    LotsTakenOn,
    MethodChosen,
    OfferingConfirmed,
    OrderCancelled,
    OrderMoved,
    OrderPlaced,
    OrderQueued,
    OrderRejected,
    OrderReplaced,
    Redeemed,
    Registered,
    Subscribed,
    Transferred,
    Unfrozen,
)
from fundbook.domain.holder.payments import Entitled, IncomeSettled, PocketHolderPaid, Reinvested
from fundbook.domain.holder.remedies import Misdealt, Remedied
from fundbook.domain.manager.events import InstructionConfirmed, InstructionSent, SignersAuthorised
from fundbook.domain.meeting import (
    MeetingCancelled,
    MeetingConvened,
    MeetingEvent,
    MeetingHeld,
    VotesCast,
)
from fundbook.domain.terms.valuation import FEE_KINDS

_FINAL: tuple[tuple[tuple[type[Event], ...], str], ...] = (
    ((Withdrawal,), "it is a withdrawal itself; give the action again, under a new ref"),
    ((Revision,), "it has restated the books; put it right with another `correct`"),
    ((DayClosed, NavPublished), "a day stays closed; `correct` the inputs that were wrong"),
    ((Remedied, RemediesBooked), "holders have been made good; `correct` what was wrong"),
    ((PaidOut, OfferingFailed), "holders have been paid; recover it from them"),
    ((InstalmentPaid,), "holders have been paid; `reverse-in-side-pocket` a mistyped entry"),
    ((PayOutRecovered,), "the money has come back; `pay-out` shares it out again"),
)
_PAID = "money has been paid on it; when it comes back, book it with `post`"

_INSTEAD: tuple[tuple[tuple[type[Event], ...], str], ...] = (
    ((TakenOn,), "`correct` the opening lots, and `post` a difference in the balances"),
    ((Established,), "`correct` the orders that were wrong"),
    ((ExpenseRecorded, ExpenseSpread), "`correct` the expense, to an amount of 0 if need be"),
    ((Posted,), "`correct` it in the table `entries`, or `post` the difference"),
    ((ClaimAdmitted,), "use `release-claim`"),
    ((ClaimReleased,), "use `admit-claim`"),
    ((CashMoved,), "use `move-cash` the other way"),
    ((SharesConverted, ConversionAnnounced), "use `convert-shares` with the inverse ratios"),
    ((Booked, ExpenseBilled), "`post` the difference"),
    ((TermsAmended,), "use `amend-terms` again"),
    ((CalendarAmended,), "use `amend-calendar` again, for the days that are still open"),
    ((Suspended,), "use `resume`"),
    ((Resumed, DealingOpened), "use `suspend`"),
    ((Transferred,), "use `transfer-shares` the other way"),
    ((ChannelChanged,), "use `change-channel` the other way"),
    ((Frozen,), "use `unfreeze`"),
    ((Unfrozen,), "use `freeze`"),
    ((AccountClosed,), "use `reopen-account`"),
    ((SignersAuthorised,), "use `authorise-signers` again"),
    ((Disqualified,), "use `qualify-firm`"),
    ((Receipt,), "use `reverse-in-side-pocket`, which takes the latest entry first"),
    ((CostCharged,), "use `charge-side-pocket` or `release-side-pocket-cost`"),
    ((TradesRecorded,), "`correct` the trades"),
)

# Entries whose amounts do not depend on what else the fund has and owes, or only in a close.
_BY_ITS_OWN_AMOUNT = (
    Posted, ExpenseRecorded, CashMoved, TaxAssessed, MadeGood, Settled, DuesMoved, Collected,
    ClaimAdmitted, ClaimReleased, Dealt, Valued,
)  # fmt: skip

# What is shared out, or counted, by the register of its day.
_BY_THE_REGISTER = (
    DividendAllotted, IncomeCarried, SharesConverted, RegisterFixed, InstalmentPaid, PaidOut,
    MeetingHeld,
)  # fmt: skip


_OF_NO_ACTION = (
    Valued, Dealt, NavAdjusted, DividendAllotted, IncomeCarried, SharesConverted, RegisterFixed,
    OrderQueued, OrderRejected, OrderReplaced, Subscribed, Redeemed, MethodChosen, Entitled,
    Reinvested, IncomeSettled, FreezeAdjusted, Misdealt,
)  # fmt: skip


def why_final(events: Sequence[Event]) -> str | None:
    """Why an action with these events can never be withdrawn, and what to do instead."""
    paid = any(isinstance(each, Settled) and each.amount < 0 for each in events)
    own_accounts = any(isinstance(each, CashMoved) for each in events)
    return _first(_FINAL, events) or (_PAID if paid and not own_accounts else None)


def instead(events: Sequence[Event], since: Sequence[Event], day: date) -> str | None:
    """What undoes the effect of these events from `day` on, as far as nothing `since` has."""
    standing = [event for event in events if not _is_undone(event, since, day)]
    overrule = "`correct` with `overrule` any order that it rejected"
    steps = _first(_INSTEAD, standing), overrule if any(map(_bars_orders, events)) else None
    ended = [each for each in since if isinstance(each, WoundUp | Reopened)]
    if steps[0] and ended and isinstance(ended[-1], WoundUp) and isinstance(standing[0], Receipt):
        return f"`reopen-liquidation`, and then {steps[0]}"
    return ", and then ".join(filter(None, steps)) or None


def can_go_first(later: Event) -> bool:
    """Whether it could be withdrawn in its turn. Orders and what a close does cannot."""
    rows = isinstance(later, Given) and not isinstance(later, TradesRecorded)
    return not (rows or isinstance(later, _OF_NO_ACTION) or why_final([later]))


def _bars_orders(event: Event) -> bool:
    suspends = isinstance(event, Suspended) and bears_on_orders_from(event) is not None
    return suspends or isinstance(event, Frozen | AccountClosed)


def _is_undone(event: Event, since: Sequence[Event], day: date) -> bool:
    match event:
        case Suspended() | Resumed():
            spells = (x for x in since if _same(x, event, Suspended | Resumed, "what", "cause"))
            return any(type(x) is not type(event) for x in spells)
        case Frozen():
            lifted = (x for x in since if isinstance(x, Unfrozen) and x.holder == event.holder)
            cases = {each.freeze.case for each in lifted}
            return event.freeze.case in cases or not event.freeze.binds(day)
        case AccountClosed() | AccountReopened():
            return any(_same(x, event, AccountClosed | AccountReopened, "holder") for x in since)
        case Receipt(reversed_for=str()):  # a reversal is undone by entering it again
            return True
        case Receipt():
            own = [x for x in since if isinstance(x, Receipt) and x.pocket == event.pocket]
            return any(depth < 0 for depth in accumulate(-1 if x.reversed_for else 1 for x in own))
    return False


def _first(
    table: Sequence[tuple[tuple[type[Event], ...], str]], events: Sequence[Event]
) -> str | None:
    return next((text for kinds, text in table if any(isinstance(e, kinds) for e in events)), None)


def rests_on(later: Event, event: Event) -> bool:
    """Whether `later` might have been otherwise, or refused, had `event` not been recorded."""
    if isinstance(later, Withdrawal) or (isinstance(later, Given) and later.foreseen):
        return False
    for subject in (_money, _dealing, _governance, _custody):
        if (answer := subject(later, event)) is not None:
            return answer
    return True


def bears_on_orders_from(event: Event) -> date | None:
    """For what a close heeds only if there are orders: the first trade date that it bears on."""
    if isinstance(event, Suspended | Resumed) and event.what in ("subscriptions", "redemptions"):
        return event.since
    return event.day if isinstance(event, DealingOpened) else None


def _closes(later: Event, since: date) -> bool:
    return isinstance(later, DayClosed | NavPublished) and later.day >= since


def _draws_on(later: Event, event: Booked) -> bool:
    """It shares out what the fund has, or takes from a debt or a claim that `event` added to."""
    if not isinstance(later, _BY_ITS_OWN_AMOUNT):
        return isinstance(later, Booked | PaidOut)
    postings = (p for entry in event.entries for p in entry.postings)
    owed = {(p[:3], p.amount > 0) for p in postings if p.account not in acc.AT_CALL + acc.RESULTS}
    return any((p[:3], p.amount < 0) in owed for entry in later.entries for p in entry.postings)


def _money(later: Event, event: Event) -> bool | None:
    match event:
        case ClaimAdmitted() | ClaimReleased():
            return _draws_on(later, event)
        case ExpenseRecorded() if isinstance(later, ExpenseCorrected):
            return True
        case Posted() if isinstance(later, EntryCorrected):
            return True
        case Posted() | ExpenseRecorded() | CashMoved() | TaxAssessed() | Settled() | Collected():
            return _draws_on(later, event) or _closes(later, event.day)
        case ExpenseSpread() | ExpenseBilled():
            return _closes(later, event.day) or isinstance(later, ExpenseBilled | ExpenseCorrected)
        case MadeGood() | FeeRestored():
            return _closes(later, event.day) or isinstance(later, MadeGood | PaidOut)
        case PocketOpened():
            return _closes(later, event.day) or _same(later, event, PocketEvent, "pocket")
        case PocketHolderPaid():  # the pocket's own event answers for it
            return False
        case Receipt() | CostCharged() | OverpaymentRecovered():
            return _same(later, event, PocketEvent, "pocket") or isinstance(later, HandedOver)
        case PeriodExtended() | ReportFiled():
            return isinstance(later, type(event) | PaidOut)
        case TeamFormed():
            return isinstance(later, Step)
    return None


def _dealing(later: Event, event: Event) -> bool | None:
    match event:
        case Established():  # waiting trades are judged by the blotter, which knows the withdrawn
            return not isinstance(later, TradesRecorded)
        case DividendDeclared():
            return _closes(later, event.record_date)
        case DealingOpened():
            return False
        case ConversionAnnounced() | SwingDecided() | PrecisionDecided():
            return _closes(later, event.day)
        case RedemptionsLimited():
            swung = isinstance(later, NavAdjusted) and later.day >= event.trade_date
            return swung or _closes(later, event.trade_date + DAY)
        case Suspended() | Resumed():
            heeds = isinstance(later, DayClosed | NavPublished | PocketOpened | Settled)
            heeded = heeds and later.day >= event.since and not bears_on_orders_from(event)
            return heeded or _same(later, event, Suspended | Resumed, "what")
        case OrderQueued() | OrderCancelled():
            return _closes(later, event.trade_date or event.day) or _in_account(later, event)
        case Frozen() | AccountClosed() if _deals_nothing(later):
            return False
        case Registered() | LotsTakenOn() | OfferingConfirmed() | MethodChosen():
            return isinstance(later, _BY_THE_REGISTER) or _in_account(later, event)
    return None


def _deals_nothing(event: Event) -> bool:
    unmet = isinstance(event, OrderRejected | OrderCancelled | OrderReplaced) and not event.moves
    return unmet or type(event) in (OrderPlaced, OrderMoved)


def _in_account(later: Event, event: HolderEvent) -> bool:
    return _same(later, event, HolderEvent, "holder") and not isinstance(later, AccountDescribed)


def _governance(later: Event, event: Event) -> bool | None:
    match event:
        case TermsAmended():  # each version is stored whole, so the next one holds this one
            return isinstance(later, TermsAmended) or later.day >= event.effective
        case Terminated():
            return _closes(later, event.day) or isinstance(later, OfficeEnded | Elected)
        case Nominated():
            motions = later.motions if isinstance(later, MeetingConvened) else ()
            stands = any((m.role, m.nominee) == (event.role, event.firm) for m in motions)
            return stands or _same(later, event, RoleEvent, "role", "firm")
        case OfficeEnded() | InterimDesignated() | Elected() | NominationWithdrawn():
            same = _same(later, event, RoleEvent | HandoverAudited, "role")
            return same or isinstance(later, Terminated)
        case HandoverAudited():
            return False
        case VotesCast():
            return _same(later, event, MeetingHeld, "meeting")
        case MeetingCancelled() if isinstance(later, NominationWithdrawn):
            return True
        case MeetingEvent():
            return _same(later, event, MeetingEvent, "meeting")
        case FirmEvent():
            appointed = isinstance(later, Appointed) and later.party == event.firm
            return appointed or _same(later, event, RoleEvent | FirmEvent, "role", "firm")
    return None


def _custody(later: Event, event: Event) -> bool | None:
    match event:
        case ObligationRaised() if isinstance(later, MeetingConvened):
            return event.key.endswith(f" {later.record_date}")  # one register serves both
        case ObligationRaised():
            done = isinstance(later, ObligationMet) and later.key == event.key and not later.lapsed
            return done and event.by_deed
        case ObligationMet():
            return _same(later, event, ObligationRaised, "key")
        case BreachNotified() | BreachAnswered() | BreachReported():
            # Each event of a breach holds it whole.
            return isinstance(later, BreachEvent) and later.breach.key == event.breach.key
        case SignersAuthorised():
            signed = isinstance(later, InstructionSent | InstructionConfirmed)
            return signed and later.day >= event.effective
        case InstructionSent() | InstructionConfirmed() | InstructionHeld() | InstructionEnded():
            return _instruction(later) == _instruction(event) or isinstance(later, HandedOver)
        case NavReviewed():
            return isinstance(later, NavPublished | NavReviewed)
        case FeeReviewed():
            return isinstance(later, Settled) and any(
                p.account in FEE_KINDS for entry in later.entries for p in entry.postings
            )
        case DividendReviewed():
            return isinstance(later, DividendDeclared)
    return None


def _instruction(event: Event) -> str | None:
    if isinstance(event, InstructionSent | InstructionHeld):
        return event.instruction.number
    return event.number if isinstance(event, InstructionConfirmed | InstructionEnded) else None


def _same(later: Event, event: Event, kind: type | UnionType, *fields: str) -> bool:
    return isinstance(later, kind) and all(getattr(later, f) == getattr(event, f) for f in fields)
