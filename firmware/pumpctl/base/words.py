"""Errors in words. Each port numbers them in its own way, so they go by their names."""

import errno

ERRORS = {
    "EPERM": "not permitted",
    "ENOENT": "no such file",
    "EIO": "the hardware does not answer",
    "EBADF": "not open",
    "EAGAIN": "busy",
    "ENOMEM": "out of memory",
    "EACCES": "not permitted",
    "EEXIST": "it exists already",
    "ENODEV": "no such device",
    "EISDIR": "it is a folder",
    "EINVAL": "invalid value",
    "ENFILE": "too many sockets",
    "ENOSPC": "the flash is full",
    "EROFS": "the flash is read-only",
    "EPIPE": "connection closed",
    "EILSEQ": "the flash is damaged",
    "EOPNOTSUPP": "not supported",
    "EADDRINUSE": "the port is in use",
    "ECONNABORTED": "connection broken",
    "ECONNRESET": "connection closed",
    "ENOBUFS": "out of memory",
    "ENOTCONN": "not connected",
    "ETIMEDOUT": "no answer",
    "ECONNREFUSED": "connection refused",
    "EHOSTUNREACH": "unreachable",
    "EALREADY": "busy",
    "EINPROGRESS": "busy",
}
# `errno` leaves these out. They are the same on every port, and 84 is littlefs's own.
_UNNAMED = {23: "ENFILE", 28: "ENOSPC", 30: "EROFS", 32: "EPIPE", 84: "EILSEQ"}


def explain_number(number: int) -> str:
    name = errno.errorcode.get(number) or _UNNAMED.get(number, "")
    return ERRORS.get(name) or "system error %d" % number


def explain(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return ERRORS["ENOMEM"]
    if not (error.args and isinstance(error, (OSError, ValueError))):
        return repr(error)
    first, text = error.args[0], " ".join(str(error.args[-1]).split())
    if not isinstance(first, int):
        return text
    if first > 0:
        return explain_number(first)
    if "ALLOC" in text.upper():
        return "out of memory for TLS"
    return "TLS failed (%s)" % text  # the codes of mbedTLS are negative
