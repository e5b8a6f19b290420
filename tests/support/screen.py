"""Read the bench's display as a person would: from its picture, letter by letter."""

import string
import unicodedata
from functools import cache

from support.command import wait_for
from support.micropython import on_micropython


@cache
def font():
    letters = string.printable[:95]
    return {
        tuple(dots): c for c, dots in zip(letters, on_micropython("font.py", letters), strict=True)
    }


def _letter(dots):
    """One with a mark above or below it comes with a combining dot."""
    if dots in font():
        return font()[dots]
    for plain in "aeiouc":
        base = next(key for key, letter in font().items() if letter == plain)
        if [column & 0x7C for column in dots] == [column & 0x7C for column in base]:
            return plain + "\u0323"
    return "\ufffd"


def lines_of(picture):
    lines = []
    for top in range(0, 64, 8):
        columns = [
            sum(bool(picture.getpixel((x, top + y))) << y for y in range(8)) for x in range(128)
        ]
        if all(column & 1 for column in columns[::8]) and sum(map(int.bit_count, columns)) > 512:
            columns = [column ^ 0xFF for column in columns]
        lines.append("".join(_letter(tuple(columns[x : x + 8])) for x in range(0, 128, 8)))
    return lines


def as_read(text):
    parts = unicodedata.normalize("NFD", text)
    return "".join("\u0323" if unicodedata.combining(part) else part for part in parts)


class Operator:
    def __init__(self, board):
        self.board = board

    def screen(self):
        return " ".join(" ".join(lines_of(self.board.panel.oled.picture())).split())

    def sees(self, *texts):
        try:
            wait_for(lambda: all(as_read(text) in self.screen() for text in texts), 10)
        except AssertionError:
            raise AssertionError(f"{texts} is not on the screen: {self.screen()}") from None
        return self

    def presses(self, keys):
        board = self.board
        for key in keys.split():
            board.front.press(key)
        board.run_for(sum(2 if key == "hold" else 0.5 for key in keys.split()) + 0.3)
        return self
