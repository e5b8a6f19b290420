"""Fill the journal in a board's flash by many small appends, mounted as its port does."""

import json
import sys

import vfs
from still_board import BLOCK, Flash

given = json.loads(sys.stdin.readline())
with open(given["image"], "rb") as file:
    flash = Flash(file.seek(0, 2) // BLOCK)
    file.seek(0)
    file.readinto(flash.data)
filesystem = vfs.VfsLfs2(flash, progsize=given.get("progsize", 32))
name = "/journal/1-%s-%%010d" % next(filesystem.ilistdir("/journal"))[0].split("-")[1]
with filesystem.open(name % 1, "rb") as file:
    record = file.read(24)
filesystem.remove(name % 1)
for index in range(given["files"]):
    for _ in range(17):
        with filesystem.open(name % (index * 170 + 1), "ab") as file:
            file.write(record * 10)
with open(given["image"], "wb") as file:
    file.write(flash.data)
print(len(list(filesystem.ilistdir("/journal"))))
