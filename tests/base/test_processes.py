import subprocess
import sys
from pathlib import Path

from support.command import wait_for

PARENT = """
import os, time
from wetwell.base import processes
os.getppid = lambda: 1  # as on Windows, it never changes
with processes.pool(int) as pool:
    print(pool.submit(os.getpid).result(), flush=True)
    time.sleep(60)
"""


def test_the_workers_of_a_killed_command_end():
    def is_running(pid):
        try:
            return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
        except OSError:
            return False

    with subprocess.Popen([sys.executable, "-c", PARENT], stdout=subprocess.PIPE) as parent:
        worker = int(parent.stdout.readline())
        assert is_running(worker)
        parent.kill()
    wait_for(lambda: not is_running(worker), 20)
