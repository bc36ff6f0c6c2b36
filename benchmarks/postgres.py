"""A PostgreSQL server that is thrown away afterwards, for the benchmarks and the tests."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote
from uuid import uuid4


class Postgres(NamedTuple):
    url: str

    def run(self, statement: str) -> list[tuple[Any, ...]] | None:
        import psycopg

        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def place(self) -> str:
        """The URL of an empty schema."""
        schema = f"book_{uuid4().hex}"
        self.run(f"CREATE SCHEMA {schema}")
        return f"{self.url}&options=-csearch_path%3D{schema}"

    def cpu_seconds(self) -> float:
        """Of the server's connections that have ended. Only Linux tells; elsewhere it is 0."""
        [(folder,)] = self.run("SHOW data_directory") or ()
        stat = Path("/proc", Path(folder, "postmaster.pid").read_text().split()[0], "stat")
        time.sleep(1)  # for the last of them to end
        ticks = stat.read_text().split()[15:17] if stat.exists() else ()
        return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")

    def database(self, name: str, copy_of: str = "template1") -> str:
        """The URL of a new database."""
        self.run(f"CREATE DATABASE {name} TEMPLATE {copy_of}")
        self.run("CHECKPOINT")
        return self.url.replace("/postgres?", f"/{name}?")


def why_no_server() -> str | None:
    if os.name == "nt":
        return "the throw-away PostgreSQL server needs a Unix socket"
    if not _initdb():
        return "PostgreSQL is not installed (on Debian: apt-get install postgresql)"
    return None


def _initdb() -> Path | str:
    """Debian keeps it off the path, in a folder for each version."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return found[-1] if found else shutil.which("initdb") or ""


@contextmanager
def server(*, durable: bool) -> Iterator[Postgres]:
    """It listens on a socket in its own folder only. The server refuses to run as root."""
    programs, account = Path(_initdb()).resolve().parent, {}
    # pytest's own folder is closed to other users, and its name is too long for a socket.
    with tempfile.TemporaryDirectory(prefix="fundbook-pg-") as folder:
        if os.geteuid() == 0:
            import pwd

            nobody = pwd.getpwnam("nobody")
            account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)

        def run(program: str, *arguments: str | Path) -> None:
            command = [programs / program, "--pgdata", folder, *arguments]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, **account)
            if done.returncode:
                raise RuntimeError(done.stderr + (log.read_text() if log.exists() else ""))

        log = Path(folder, "server.log")
        run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "-N")
        options = f"-c listen_addresses='' -c fsync={durable} -k '{folder}' -p 5432"
        if not durable:  # the tests leave books open, for the collector to close
            options += " -c max_connections=1000"
        run("pg_ctl", "start", "--wait", "--log", log, "--options", options)
        try:
            yield Postgres(f"postgresql://postgres@/postgres?host={quote(folder)}&port=5432")
        finally:
            run("pg_ctl", "stop", "--mode=immediate")
