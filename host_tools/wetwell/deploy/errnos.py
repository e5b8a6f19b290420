"""Error numbers in what a board or mpremote says, put in words."""

import re

from pumpctl.base.words import ERRORS

# As MicroPython numbers them on an RP2040. The ESP32's own numbers come last.
_NAMES = {
    1: "EPERM", 2: "ENOENT", 5: "EIO", 9: "EBADF", 11: "EAGAIN", 12: "ENOMEM", 13: "EACCES",
    17: "EEXIST", 19: "ENODEV", 21: "EISDIR", 22: "EINVAL", 23: "ENFILE", 28: "ENOSPC",
    30: "EROFS", 32: "EPIPE", 84: "EILSEQ", 95: "EOPNOTSUPP", 98: "EADDRINUSE",
    103: "ECONNABORTED", 104: "ECONNRESET", 105: "ENOBUFS", 107: "ENOTCONN", 110: "ETIMEDOUT",
    111: "ECONNREFUSED", 113: "EHOSTUNREACH", 114: "EALREADY", 115: "EINPROGRESS",
    116: "ETIMEDOUT", 118: "EHOSTUNREACH", 119: "EINPROGRESS", 128: "ENOTCONN",
}  # fmt: skip
_SPELLINGS = re.compile(
    r"""OSError\((\d+),?\)
      | OSError:\ (?:\[Errno\ )?(\d+)\]?(?:\ E[A-Z]+)?
      | (?:(?<=^broker:\ )|(?<=^DNS:\ )|(?<=^Wi-Fi:\ ))(\d+)$  # the first release's `link`""",
    re.VERBOSE,
)


def in_words(said: str) -> str:
    def words(match: re.Match[str]) -> str:
        number = int(next(filter(None, match.groups())))
        return ERRORS[_NAMES[number]] if number in _NAMES else f"system error {number}"

    return _SPELLINGS.sub(words, said)
