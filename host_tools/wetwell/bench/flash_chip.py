"""The board's flash: a file that can lose power, or fail, at any write."""

import errno
from collections import Counter
from pathlib import Path

from wetwell.base.errors import InputError
from wetwell.bench.habits import HABITS
from wetwell.language.text import Text

BLOCK = 4096
ERASE_US = 45_000  # an estimate
ERASED = b"\xff" * BLOCK


class PowerLost(Exception):
    pass


class FlashChip:
    def __init__(self, path: Path, chip: str) -> None:
        self.path = path
        self.erases: Counter[int] = Counter()
        self.failing = False
        self.read_us = self.erase_us = 0  # from the next boot on
        self._habits = HABITS[chip]
        self.writes_until_power_cut: int | None = None
        self.recording: list[tuple[int, bytes]] | None = None  # each write, with its address
        if not path.exists():
            draft = path.with_suffix(".new")
            draft.write_bytes(ERASED * self._habits.flash_blocks)
            draft.replace(path)
        if path.stat().st_size != BLOCK * self._habits.flash_blocks:
            raise InputError(
                Text(
                    "{path} is not the flash of an {chip}. Choose another --dir",
                    path=path,
                    chip=chip,
                )
            )
        self._file = path.open("r+b", buffering=0)

    def take_time(self) -> None:
        self.read_us, self.erase_us = self._habits.read_us, ERASE_US

    def erase(self, block: int) -> int:
        self.erases[block] += 1
        return self.program(block * BLOCK, ERASED)

    def program(self, address: int, data: bytes) -> int:
        """Gives 0, or a negative errno as a block device does."""
        if self.failing:
            return -errno.EIO
        self._file.seek(address)
        if self.writes_until_power_cut == 0:
            self.writes_until_power_cut = None
            self._file.write(data[: len(data) // 2])
            raise PowerLost
        if self.writes_until_power_cut:
            self.writes_until_power_cut -= 1
        if self.recording is not None:
            self.recording.append((address, data))
        self._file.write(data)
        return 0

    def close(self) -> None:
        self._file.close()
