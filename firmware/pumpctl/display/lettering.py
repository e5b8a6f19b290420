"""Lines of text, and their dots in MicroPython's own font."""

import framebuf

from pumpctl import const
from pumpctl.drivers.ssd1306 import WIDTH

LETTERS = const(16)
INVERSE = "\x01"  # before a line, which then shows dark on light

# The font has only ASCII, but leaves room above its small letters. A byte is a column of dots.
_ACCENTED = "áéíóúâêôãõàç"
_PLAIN = "aeiouaeoaoac"
_ACUTE, _GRAVE = b"\0\0\0\2\1\1\0\0", b"\0\0\1\1\2\0\0\0"
_HAT, _TILDE, _CEDILLA = b"\0\0\2\1\1\2\0\0", b"\0\2\1\1\2\2\1\0", b"\0\0\0\x80\x80\0\0\0"
_MARKS = (_ACUTE,) * 5 + (_HAT,) * 3 + (_TILDE, _TILDE, _GRAVE, _CEDILLA)
_BELOW_THE_MARK = const(0xFC)


class Lettering:
    def __init__(self) -> None:
        self.dots = bytearray(WIDTH)
        self._canvas = framebuf.FrameBuffer(self.dots, WIDTH, 8, framebuf.MONO_VLSB)

    def draw(self, line: str) -> None:
        dots, canvas = self.dots, self._canvas
        canvas.fill(0)
        for place, letter in enumerate(line.lstrip(INVERSE)[:LETTERS]):
            accent = _ACCENTED.find(letter)
            canvas.text(letter if accent < 0 else _PLAIN[accent], 8 * place, 0)
            for column, mark in enumerate(_MARKS[accent] if accent >= 0 else b"", 8 * place):
                dots[column] = dots[column] & _BELOW_THE_MARK | mark
        if line.startswith(INVERSE):
            for column in range(WIDTH):
                dots[column] ^= 0xFF


def wrapped(text: str) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and len(lines[-1]) + len(word) < LETTERS:
            lines[-1] += " " + word
        else:
            lines += [word[at : at + LETTERS] for at in range(0, len(word), LETTERS)]
    return lines


def spread(left: str, right: str) -> list[str]:
    """At the two ends of one line, or else one below the other."""
    room = LETTERS - len(left) - len(right)
    if room > 0:
        return [left + " " * room + right]
    return [left] + [" " * (LETTERS - len(line)) + line for line in wrapped(right)]
