"""Run the benchmarks and print a Markdown table. Durability and every check stay on."""

import argparse
import os
import platform
import sqlite3
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import correcting, daily, dealing, distributed, limits, million, night

PARTS = {
    "holders": million.with_holders,
    "daily": daily.carrying_daily,
    "distributed": distributed.with_distributors,
    "rivals": dealing.against_rivals,
    "age": dealing.with_age,
    "correcting": correcting.with_age,
    "night": night.with_jobs,
    "limits": limits.at_the_limits,
}
MET = {True: "yes", False: "no", None: ""}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--scale", type=float, default=1.0, help="0.1 for a quick look")
    options = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    with TemporaryDirectory(prefix="fundbook-bench-") as folder:
        dealing.warm_up(Path(folder))
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"SQLite {sqlite3.sqlite_version}, scale {options.scale}\n"
    )
    print("| Work | Measured | Target | Met |\n|---|---|---|---|")
    for name in options.only or PARTS:
        with TemporaryDirectory(prefix="fundbook-bench-") as folder:
            for work, measured, target, met in PARTS[name](Path(folder), options.scale):
                print(f"| {work} | {measured} | {target} | {MET[met]} |", flush=True)
    print(f"\nLoad average over the last 15 minutes: {os.getloadavg()[2]:.1f}")


main()
