"""A side pocket, from a false start to its last payment."""

from frozen.story.common import AUDITOR, COUNSEL, FEES, STOCK

OPENING = {
    "securities": [STOCK],
    "reason": "no price",
    "auditor": AUDITOR,
    "custodian_agrees": True,
}


def play(office):
    fund = office.invested("900010", 10_000, fees=FEES, side_pocket={})
    fund.do("open-side-pocket", 4, pocket="S0", **OPENING)
    fund.do("withdraw-side-pocket", 4, pocket="S0", reason="opened under the wrong name")
    fund.do("open-side-pocket", 4, pocket="S1", **OPENING)
    fund.close(5)

    cost, asset = {"payee": COUNSEL, "purpose": "advice"}, {"pocket": "S1", "security": STOCK}
    fund.do("charge-side-pocket", 6, pocket="S1", amount="500.00", **cost)
    fund.do("release-side-pocket-cost", 6, pocket="S1", amount="100.00", **cost)
    fund.do("receive-in-side-pocket", 6, source="dividend", amount="300.00", **asset)
    fund.do("sell-from-side-pocket", 6, proceeds="6000.01", **asset)
    fund.do("reverse-in-side-pocket", 6, pocket="S1", reason="mistyped")
    fund.do("sell-from-side-pocket", 6, proceeds="60000.01", **asset)
    fund.do("pay-side-pocket", 6, pocket="S1")
    fund.close(6)

    fund.do("reverse-in-side-pocket", 9, pocket="S1", reason="mistyped again")
    fund.do("sell-from-side-pocket", 9, proceeds="50000.01", **asset)
    fund.do("recover-in-side-pocket", 9, pocket="S1", by="holders")
