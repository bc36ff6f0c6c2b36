"""The keys that `clauses` may have in each table of the terms: the codes that its rules cite."""

from difflib import get_close_matches

_REJECTIONS = """above-cap account-closed account-frozen below-minimum buys-nothing cash-only
    closed-period contract-ended fee-above-listed holder-share minimum-holding no-back-load
    no-channel no-nav no-such-fund no-switch not-established offering-ended offering-failed
    shares-frozen suspended too-few-shares whole-shares"""

_CITED = {
    "custody": """already-suspended barred-expense beyond-authority dividend-disputed fee-disputed
        fee-not-accrued held-by-custodian incomplete late no-ground not-authorised not-owed
        not-stayed not-suspended not-waiting out-of-order pay-fee pay-redemptions reconcile
        short-funds short-notice short-securities too-few-signers unlawful waits-for-tier""",
    "dealing": f"""{_REJECTIONS} account-in-use already-open case-taken conversion-pending
        dividend-pending large-redemption later-entries not-closed not-convertible not-frozen
        not-pending not-yet-received offering-binding orders-pending past-cutoff too-late""",
    "distribution": """above-distributable after-termination below-minimum-ratio below-par cash-only
        conversion-between daily-income losses-first no-base-nav paid-too-late same-record-date
        too-early too-many-dividends unequal-dividend""",
    "fees": "pay-fee",
    "governance": """amendment-pending announce-custodian announce-joint announce-manager
        announce-resolution audit-handover-custodian audit-handover-manager backdated convene
        elect-custodian elect-manager file-resolution fixed-term hand-over-custodian
        hand-over-manager hold-meeting interim-custodian interim-manager joint-nomination
        meeting-over no-resolution no-successor nominate-custodian nominate-manager not-in-force
        not-qualified not-reconciled office-ended out-of-order reconvene same-firm short-fee-notice
        short-notice small-fund vote-out-of-time""",
    "liquidation": """already-terminated announce-liquidation-report announce-liquidation-team
        announce-termination complete-liquidation creditors-first dealings-in-flight
        file-liquidation-report form-liquidation-team keep-records no-report no-team not-announced
        nothing-to-recover out-of-order positions-open remedies-outstanding team-exists
        trades-in-flight
        waits-for-tier wrong-stage""",
    "money_market": """cover-shortfall end-service fee-not-reduced not-agreed too-late
        yield-still-low""",
    "money_market.fee_step": "fee-not-reduced yield-still-low",
    "money_market.shadow": "gain loss make-good revalue",
    "nav_errors": """announce file liability not-correctable nothing-to-recover nothing-to-remedy
        nothing-to-restate remedy short-funds""",
    "offering": f"{_REJECTIONS} has-opening-lots offering-short",
    "portfolio": "missing-rate no-shares-left no-such-calendar oversold restricted tax-not-accrued",
    "side_pocket": """announce-side-pocket announce-side-pocket-end announce-side-pocket-sale
        asset-in-use audit-side-pocket audit-side-pocket-end collect-side-pocket
        document-side-pocket file-side-pocket manager-bears no-management-fee no-side-pocket
        not-agreed nothing-to-pay nothing-to-recover nothing-to-reverse out-of-order overpaid
        pay-side-pocket pocket-ended pocket-oversold recover-side-pocket suspend-valuation""",
    "supervision": "answer not-notified notify report",
    "valuation": """missing-price nav-disputed nav-not-published nav-not-reviewed nav-not-struck
        nav-precision swing-pricing""",
}
CITED = {table: frozenset(codes.split()) for table, codes in _CITED.items()}


def why_never_cited(table: str, key: str) -> str | None:
    codes = sorted(CITED.get(table, ()))
    if key in codes:
        return None
    if homes := [f"[{other}]" for other in CITED if key in CITED[other]]:
        return f"is never cited here; it belongs in {' or '.join(homes)}"
    if near := get_close_matches(key, codes, 1):
        return f"is the code of no refusal or duty; did you mean {near[0]}?"
    return f"is the code of no refusal or duty; this table has {', '.join(codes) or 'none'}"
