"""A real PostgreSQL from conda-forge, on loopback."""

import os
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg

from support.command import wait_for
from wetwell.base import processes, programs


@contextmanager
def postgres():
    """Gives its address. It refuses to run as root, so it lives where any user can reach."""
    prefix = Path(tempfile.gettempdir(), "wetwell-test-postgres")
    server, port = (
        programs.installed(prefix, ("postgresql",), "bin/postgres"),
        processes.free_port(),
    )
    as_user = {"user": "nobody"} if os.getuid() == 0 else {}
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o777)
        options = {"cwd": folder, "stdout": subprocess.DEVNULL, **as_user}
        setup = ["data", "--auth=trust", "--username=wetwell", "--no-sync", "--encoding=UTF8"]
        subprocess.run([server.with_name("initdb"), *setup], check=True, **options)
        place = ["-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", folder]
        process = processes.spawn([server, *place], **options)
        address = f"postgresql://wetwell@127.0.0.1:{port}/postgres"
        try:
            ready = [server.with_name("pg_isready"), "--quiet", "--dbname", address]
            wait_for(lambda: not subprocess.run(ready).returncode)
            yield address
        finally:
            process.send_signal(signal.SIGINT)
            process.wait()


def rows(address, sql):
    with psycopg.connect(address) as connection:
        return connection.execute(sql).fetchall()
