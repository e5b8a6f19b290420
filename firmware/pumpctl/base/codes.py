"""What went wrong, as a code and perhaps a detail. `wetwell.language.troubles` has the words.

Each port numbers its errors in its own way, so they go by their names.
"""

import errno

from pumpctl.base.borrow import borrow

# `errno` leaves these out. They are the same on every port, and 84 is littlefs's own.
_UNNAMED = {23: "ENFILE", 28: "ENOSPC", 30: "EROFS", 32: "EPIPE", 84: "EILSEQ"}


def code_of(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "ENOMEM"
    if not (error.args and isinstance(error, (OSError, ValueError))):
        return borrow("pumpctl.base.crash").described(error)
    first, text = error.args[0], " ".join(str(error.args[-1]).split())
    if not isinstance(first, int):
        return text
    if first > 0:
        return errno.errorcode.get(first) or _UNNAMED.get(first) or "errno %d" % first
    # The codes of mbedTLS are negative.
    return "tls_memory" if "ALLOC" in text.upper() else "tls_failed " + text
