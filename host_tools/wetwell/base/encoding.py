"""How the text in a user's file is encoded."""

import math

import charset_normalizer

# Every byte is a letter in Latin-1, so one of these always fits.
NAMES = {"utf_8": "UTF-8", "utf_16": "UTF-16", "cp1252": "Windows-1252", "latin_1": "Latin-1"}


def encoding_of(content: bytes) -> str:
    """The first that fits. How the text looks is given no say: rows of figures look like noise."""
    fitting = charset_normalizer.from_bytes(
        content,
        cp_isolation=list(NAMES),
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        preemptive_behaviour=False,
    )
    return NAMES[fitting[0].encoding]
