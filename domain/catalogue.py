"""Every command. One that is listed here is an action or a table of every interface."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from fundbook.domain.close import CloseDay, StrikeNav
from fundbook.domain.commands import Action, Command, Rows
from fundbook.domain.core.inputs import Row
from fundbook.domain.rules.audit.correct import Correct
from fundbook.domain.rules.audit.earlier import RestateEarlierDays
from fundbook.domain.rules.audit.liability import RecoverGain
from fundbook.domain.rules.audit.remedy import RemedyNavErrors
from fundbook.domain.rules.cash.reserves import MoveCash
from fundbook.domain.rules.custody.dividend_review import ReviewDividend
from fundbook.domain.rules.custody.fee_review import ReviewFee
from fundbook.domain.rules.custody.instructions import (
    ConfirmInstruction,
    HoldInstruction,
    RefuseInstruction,
    ReleaseInstruction,
    SendInstruction,
)
from fundbook.domain.rules.custody.reconcile import Reconcile
from fundbook.domain.rules.custody.review import PublishNav, RecordOwnPrices, ReviewNav
from fundbook.domain.rules.custody.settlement import Settle
from fundbook.domain.rules.custody.signers import AuthoriseSigners
from fundbook.domain.rules.dealing.compulsory_fee import WaiveCompulsoryFee
from fundbook.domain.rules.dealing.decisions import ConvertShares, OpenDealing
from fundbook.domain.rules.dealing.large import LimitRedemptions
from fundbook.domain.rules.dealing.orders import CancelOrder, DescribeHolders, TakeOrders
from fundbook.domain.rules.dealing.swing import RaiseNavPrecision, SwingNav
from fundbook.domain.rules.distribution.declare import DeclareDividend
from fundbook.domain.rules.duties.occasions import MeetDuties, MeetObligation
from fundbook.domain.rules.duties.suspension import Resume, Suspend
from fundbook.domain.rules.exchange.requests import TakeRequests
from fundbook.domain.rules.governance.amendment import AmendTerms
from fundbook.domain.rules.governance.convening import ConveneMeeting
from fundbook.domain.rules.governance.replacement import (
    AuditHandover,
    DesignateInterim,
    DisqualifyFirm,
    EndOffice,
    HandOver,
    Nominate,
    QualifyFirm,
)
from fundbook.domain.rules.governance.termination import Terminate
from fundbook.domain.rules.governance.voting import (
    ApproveResolution,
    CastVotes,
    FileResolution,
    HoldMeeting,
    RecordVotes,
)
from fundbook.domain.rules.lifecycle.calendars import AmendCalendar
from fundbook.domain.rules.lifecycle.offering import Establish, FailOffering
from fundbook.domain.rules.lifecycle.opening import OpenFund
from fundbook.domain.rules.lifecycle.take_on import RecordOpeningLots, TakeOn
from fundbook.domain.rules.liquidation.claims import (
    AdmitClaim,
    RealiseAsset,
    ReceiveLiquidationIncome,
    ReleaseClaim,
)
from fundbook.domain.rules.liquidation.payout import PayOut
from fundbook.domain.rules.liquidation.reopening import RecoverPayOut, ReopenLiquidation
from fundbook.domain.rules.liquidation.steps import (
    ExtendLiquidation,
    FileLiquidationReport,
    FormLiquidationTeam,
)
from fundbook.domain.rules.mending.calling_off import (
    CancelInstruction,
    CancelMeeting,
    WithdrawNomination,
    WithdrawSidePocket,
)
from fundbook.domain.rules.mending.post import Post
from fundbook.domain.rules.mending.withdraw import Withdraw
from fundbook.domain.rules.money_market.fee_step import RestoreFee
from fundbook.domain.rules.money_market.leaving import EndService
from fundbook.domain.rules.money_market.support import MakeGood
from fundbook.domain.rules.portfolio.recording import (
    AgreeValues,
    DescribeSecurities,
    RecordCorporateActions,
    RecordPrices,
    RecordRates,
)
from fundbook.domain.rules.portfolio.recording_trades import RecordTrades, WithdrawTrade
from fundbook.domain.rules.portfolio.taxes import AssessTax
from fundbook.domain.rules.registry.entries import (
    CloseAccount,
    FreezeShares,
    ReopenAccount,
    Unfreeze,
)
from fundbook.domain.rules.registry.transfers import (
    ChangeChannel,
    ChangeDistributor,
    TransferShares,
)
from fundbook.domain.rules.side_pocket.mending import RecoverInSidePocket, ReverseInSidePocket
from fundbook.domain.rules.side_pocket.opening import OpenSidePocket
from fundbook.domain.rules.side_pocket.realising import (
    ChargeSidePocket,
    PaySidePocket,
    ReceiveInSidePocket,
    ReleaseSidePocketCost,
    SellFromSidePocket,
)
from fundbook.domain.rules.supervision.duties import AnswerBreach, NotifyBreach, ReportBreach
from fundbook.domain.rules.supervision.lists import RecordLists
from fundbook.domain.rules.valuation.expenses import PayExpense, RecordExpense

COMMANDS: tuple[type[Command], ...] = (
    # Lifecycle
    AmendCalendar,
    Establish,
    FailOffering,
    OpenFund,
    RecordOpeningLots,
    TakeOn,
    # Dealing
    OpenDealing,
    ConvertShares,
    WaiveCompulsoryFee,
    LimitRedemptions,
    DescribeHolders,
    TakeOrders,
    CancelOrder,
    SwingNav,
    RaiseNavPrecision,
    # Registry
    TransferShares,
    ChangeChannel,
    ChangeDistributor,
    FreezeShares,
    Unfreeze,
    CloseAccount,
    ReopenAccount,
    # Exchange
    TakeRequests,
    # Distribution
    DeclareDividend,
    # Portfolio
    DescribeSecurities,
    RecordPrices,
    RecordRates,
    AgreeValues,
    RecordCorporateActions,
    RecordTrades,
    WithdrawTrade,
    AssessTax,
    # Cash
    MoveCash,
    # Valuation
    RecordExpense,
    PayExpense,
    # Money market
    RestoreFee,
    EndService,
    MakeGood,
    # Custody
    ReviewDividend,
    ReviewFee,
    SendInstruction,
    CancelInstruction,
    ConfirmInstruction,
    HoldInstruction,
    ReleaseInstruction,
    RefuseInstruction,
    Reconcile,
    RecordOwnPrices,
    ReviewNav,
    PublishNav,
    Settle,
    AuthoriseSigners,
    # Supervision
    NotifyBreach,
    AnswerBreach,
    ReportBreach,
    RecordLists,
    # Duties
    MeetObligation,
    MeetDuties,
    Suspend,
    Resume,
    # Governance
    AmendTerms,
    ConveneMeeting,
    DisqualifyFirm,
    QualifyFirm,
    EndOffice,
    Nominate,
    DesignateInterim,
    HandOver,
    AuditHandover,
    Terminate,
    RecordVotes,
    CastVotes,
    HoldMeeting,
    FileResolution,
    ApproveResolution,
    CancelMeeting,
    WithdrawNomination,
    # Side pocket
    OpenSidePocket,
    WithdrawSidePocket,
    SellFromSidePocket,
    ReceiveInSidePocket,
    ChargeSidePocket,
    ReleaseSidePocketCost,
    PaySidePocket,
    ReverseInSidePocket,
    RecoverInSidePocket,
    # Liquidation
    AdmitClaim,
    ReleaseClaim,
    ReceiveLiquidationIncome,
    RealiseAsset,
    PayOut,
    RecoverPayOut,
    ReopenLiquidation,
    FormLiquidationTeam,
    ExtendLiquidation,
    FileLiquidationReport,
    # Audit
    Correct,
    RemedyNavErrors,
    RecoverGain,
    RestateEarlierDays,
    # Mending
    Withdraw,
    Post,
    # The close
    StrikeNav,
    CloseDay,
)


@cache
def actions() -> Mapping[str, type[Action]]:
    named = {kind.do: kind for kind in COMMANDS if issubclass(kind, Action)}
    return dict(sorted(named.items()))


@cache
def tables() -> Mapping[str, tuple[type[Rows[Any]], type[Row]]]:
    """For each table of a history, the command that records it and the type of its rows."""
    kinds = (kind for kind in sorted(COMMANDS, key=lambda c: c.do) if issubclass(kind, Rows))
    return {kind.row().table: (kind, kind.row()) for kind in kinds}
