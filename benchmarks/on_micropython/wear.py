"""Cycle a well on a copy of a board's flash, and print how often each block is erased."""

import json
import os
import sys

import vfs
from still_board import BLOCK, Flash

from pumpctl.control.controller import Controller
from pumpctl.control.inputs import Inputs
from pumpctl.control.setpoints import Setpoints
from pumpctl.store.record import Record

given = json.loads(sys.stdin.readline())
with open(given["image"], "rb") as file:
    flash = Flash(file.seek(0, 2) // BLOCK)
    file.seek(0)
    file.readinto(flash.data)
vfs.umount("/")
vfs.mount(vfs.VfsLfs2(flash, **given["sizes"]), "/")

control = given["control"]
inputs = Inputs(control["pumps"])
controller = Controller(Setpoints(control), inputs)
record = Record("busy", controller)


def cycle(starts: int) -> None:
    for _ in range(starts):
        for inputs.levels[0] in (control["stop"][0], control["start"][0]):
            for _ in range(given["cycle_s"] // 20):
                controller.step(10_000)
                record.keep()


cycle(given["starts"] // 2)  # until the journal is full
flash.erases = [0] * len(flash.erases)
cycle(given["starts"])
journal = record.journal
assert not controller.board_faults and journal.last >= 3 * given["starts"] - 2
print(json.dumps([flash.erases, journal.last - journal.first() + 1, os.statvfs("/")[3]]))
