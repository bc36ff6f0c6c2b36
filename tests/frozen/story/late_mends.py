"""An entry by hand and a dividend method, each corrected after its day was closed."""

from frozen.story.common import at, march


def play(office):
    fund = office.running("900063")
    lines = [{"account": "1002", "debit": "900.00"}, {"account": "6302", "credit": "900.00"}]
    fund.do("post", 3, lines=lines, reason="Commission refunded")
    fund.choose_dividends("H1", "A", "reinvest", at=at(3), ref="M1")
    fund.close(5)
    entry = {"ref": "action-3", "date": march(3), "lines": []}
    fund.correct("orders", withdraw=["M1"], also={"entries": [entry]}, reason="Another fund's")
    fund.close(6)
