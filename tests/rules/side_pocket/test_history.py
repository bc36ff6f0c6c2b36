from kit import TERMS_TOML, history

from fundbook import Book

FILES = {
    "terms.toml": TERMS_TOML
    + """
valuation = { swing_above = "5%" }
[side_pocket]
[classes.A]
""",
    "securities.csv": "security,kind\n600001,stock\n",
    "trades.csv": "ref,date,security,side,quantity,price\nT1,2020-03-03,600001,buy,10,10\n",
    "prices.csv": "date,security,price\n2020-03-03,600001,10\n",
    "orders.csv": """ref,date,time,holder,class,type,amount,shares
O1,2020-03-02,,001,A,offering,600.00,
O2,2020-03-02,,002,A,offering,400.00,
R1,2020-03-04,10:00,002,A,redeem,,400.00
""",
    "actions.toml": """
[[action]]
date = 2020-03-02
do = "establish"

[[action]]
date = 2020-03-04
do = "open-side-pocket"
pocket = "S1"
securities = ["600001"]
reason = "no price"
auditor = "示例会计师事务所"
custodian_agrees = true

[[action]]
date = 2020-03-04
do = "swing-nav"
factor = "1%"

[[action]]
date = 2020-03-09
do = "sell-from-side-pocket"
pocket = "S1"
security = "600001"
proceeds = "50.00"

[[action]]
date = 2020-03-09
do = "pay-side-pocket"
pocket = "S1"
""",
}


def test_a_history_folder_holds_a_side_pocket_and_a_swing_and_is_safe_to_replay(tmp_path):
    history(tmp_path, FILES)
    book = Book.in_memory()
    book.replay(tmp_path)
    first = book.fund("900001").as_of()
    book.replay(tmp_path)
    assert book.fund("900001").as_of().position == first.position
    assert str(first.confirmations()[-1].amount) == "356.40"  # 400 × 0.9 × 0.99
    assert [row.paid for row in first.side_pocket_holders()] == [30, 20]


def test_a_history_folder_mends_a_sale_that_was_paid_out(tmp_path):
    mend = (
        'do = "reverse-in-side-pocket"\nreason = "mistyped"',
        'do = "sell-from-side-pocket"\nsecurity = "600001"\nproceeds = "5.00"',
        'do = "recover-in-side-pocket"\nby = "holders"\nholder = "001"',
    )
    more = "".join(f'\n[[action]]\ndate = 2020-03-10\npocket = "S1"\n{each}\n' for each in mend)
    history(tmp_path, FILES | {"actions.toml": FILES["actions.toml"] + more})
    book = Book.in_memory()
    for _ in range(2):
        book.replay(tmp_path)
    rows = book.fund("900001").as_of().side_pocket_holders()
    assert [(row.paid, row.overpaid) for row in rows] == [(3, 0), (20, 18)]
    assert book.verify()
