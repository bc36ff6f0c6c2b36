"""Days that an earlier release closed otherwise than this one would."""

from fundbook.domain.commands import Action
from fundbook.domain.core.values import Text
from fundbook.domain.fund.history import ARITHMETIC, Corrected
from fundbook.domain.past import whole_stream
from fundbook.domain.rules.audit.recompute import recompute, uncounted
from fundbook.domain.rules.audit.remedy import By, remedy_at_once
from fundbook.domain.rules.audit.restate import next_number, restate
from fundbook.domain.rules.audit.twin import Twin
from fundbook.domain.work import Work


class RestateEarlierDays(Action, do="restate-earlier-days"):
    """Close again, by today's arithmetic, the days that `verify --recompute` lists as earlier.

    It is a correction like any other, with its NAV errors and its `remedy`.
    """

    reason: Text = "an earlier release worked these days out wrongly"
    remedy: By | None = None

    def decide(self, work: Work) -> None:
        fund, stream = work.fund, whole_stream(work)
        fund.require("restate it", "operating", "liquidating", "wound-up")
        fund.require_current(self.date, "the restatement")
        if not (days := [each.day for each in recompute(stream) if each.earlier]):
            message = "no day that an earlier release closed would come out otherwise"
            raise fund.terms(self.date).nav_errors.refuse("nothing-to-restate", message)
        twin = Twin(work, self.date, next_number(work))
        for day, found in uncounted(stream).items():
            twin.waiting[day].flows += found
        draft = Corrected(
            day=self.date,
            number=twin.number,
            reason=self.reason,
            table=ARITHMETIC,
            rows=(),
            withdrawn=(),
            since=min(days),
        )
        restate(work, [draft], [], twin)
        remedy_at_once(work, self.date, self.remedy)
