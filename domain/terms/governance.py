"""The periods and thresholds of meetings, replacement and amendment. Defaults are the law's."""

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field

from fundbook.domain.core.calendar import Span
from fundbook.domain.core.values import Amount, Code, Count, Record, Section
from fundbook.domain.terms.valuation import FeeKind

_FEE_KINDS = (*get_args(FeeKind), "subscription", "redemption")


def _portion(text: str) -> str:
    if not re.fullmatch(r"[1-9][0-9]{0,3}/[1-9][0-9]{0,3}", text) or Fraction(text) > 1:
        raise ValueError(f'{text!r} is not a fraction of the whole, like "2/3"')
    return text


Portion = Annotated[str, AfterValidator(_portion)]
"""A threshold such as `"2/3"`, which no decimal holds exactly."""


def reaches(part: Decimal, whole: Decimal, portion: str) -> bool:
    """Every bound is inclusive (含本数): exactly two thirds is enough."""
    return part > 0 and Fraction(part) >= Fraction(whole) * Fraction(portion)


class SmallFund(Record):
    """What follows when the fund stays below either floor for so many working days running."""

    holders: Count = 200
    net_assets: Amount = Decimal("50000000.00")
    disclose_after: Count = 20
    act_after: Count = 60
    act_within: Span = "10 working days"
    ends_after: Count | None = None  # the contract then ends with no meeting


class GovernanceTerms(Section):
    """The `[governance]` table."""

    holders_to_propose: Portion = "1/10"  # to convene a meeting or to nominate
    notice: Span = "30 days"
    meeting_within: Span = "60 days"  # of deciding to call one that the manager did not propose
    quorum: Portion = "1/2"
    reconvened_quorum: Portion = "1/3"
    reconvene_after: Span = "3 months"
    reconvene_within: Span = "6 months"
    ordinary_majority: Portion = "1/2"
    special_majority: Portion = "2/3"
    effective_on: Literal["passing", "filing", "approval"] = "passing"
    file_within: Span = "5 days"
    announce_within: Span = "2 days"  # of a resolution's taking effect

    successor_within: Span = "6 months"
    announce_custodian_within: Span | None = None  # where it differs from `announce_within`
    audit_on_leaving: tuple[Literal["manager", "custodian"], ...] = ("manager", "custodian")
    reconcile_net_assets: bool = False  # at a handover, besides total assets

    fee_notice: Span = "1 day"
    cuts_by_resolution: tuple[Code, ...] = ()  # kinds of fee that only holders may cut
    rises_by_notice: tuple[Code, ...] = ()  # kinds of fee that may rise with no meeting

    small_fund: SmallFund = Field(default_factory=SmallFund)

    def contradictions(self) -> Iterator[tuple[str, str]]:
        if Fraction(self.special_majority) < Fraction(self.ordinary_majority):
            yield "special_majority", "cannot be less than the ordinary majority"
        if Fraction(self.reconvened_quorum) > Fraction(self.quorum):
            yield "reconvened_quorum", "cannot be more than the first meeting's quorum"
        for key in ("cuts_by_resolution", "rises_by_notice"):
            if unknown := set(getattr(self, key)).difference(_FEE_KINDS):
                yield key, f"{min(unknown)} is not one of {', '.join(_FEE_KINDS)}"


Role = Literal["manager", "custodian"]

ROLES: tuple[Role, Role] = ("manager", "custodian")


def counterpart(role: Role) -> Role:
    return "custodian" if role == "manager" else "manager"
