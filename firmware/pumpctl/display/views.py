"""What the keys do. A view shows some lines, and answers a key with the view to show next."""

from pumpctl import const
from pumpctl.display.lettering import INVERSE, wrapped
from pumpctl.display.pages import Pages

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    Next = Callable[[], "View"]

# In the order in which a panel gets them. The first two are enough for everything.
NEXT = const(0)
OK = const(1)
BACK = const(2)
UP = const(3)

_BELOW_THE_TITLE = const(7)


def _airy(lines: list[str]) -> list[str]:
    """Where there is room, an empty line keeps the letters clear of the bright ones above."""
    if len(lines) <= _BELOW_THE_TITLE:
        lines.insert(sum(line.startswith(INVERSE) for line in lines), "")
    return lines


class View:
    def lines(self) -> list[str]:
        raise NotImplementedError

    def press(self, key: int) -> "View":
        raise NotImplementedError


class Browser(View):
    """Leafs through the pages. A long one takes several screens, and says so."""

    def __init__(self, pages: Pages, on_ok: "Next") -> None:
        self._pages, self._on_ok = pages, on_ok
        self._page = self._first = 0

    def rewind(self) -> "View":
        self._page = self._first = 0
        return self

    def _read(self) -> list[str]:
        """Alarms come and go, and their pages with them."""
        if self._page >= self._pages.count():
            self.rewind()
        page = self._pages.page(self._page)
        if self._first >= len(page) - 1:
            self._first = 0
        return page

    def lines(self) -> list[str]:
        page = self._read()
        title, body = page[0], page[1 + self._first :]
        if len(body) > _BELOW_THE_TITLE:
            title = "%-14s >" % title[:14]
        return _airy([INVERSE + title] + body[:_BELOW_THE_TITLE])

    def press(self, key: int) -> "View":
        if key == OK:
            return self._on_ok()
        if key == BACK:
            return self.rewind()
        if key == NEXT and self._first + _BELOW_THE_TITLE < len(self._read()) - 1:
            self._first += _BELOW_THE_TITLE
        else:
            self._page = (self._page + (1 if key == NEXT else -1)) % self._pages.count()
            self._first = 0
        return self


class Choices(View):
    def __init__(self, title: str, choices: "list[tuple[str, Next]]") -> None:
        """The last choice leads back."""
        self._title, self._choices = title, choices
        self._cursor = 0

    def lines(self) -> list[str]:
        first = max(0, self._cursor + 1 - _BELOW_THE_TITLE)
        lines = [
            (">" if place == self._cursor else " ") + choice[0]
            for place, choice in enumerate(self._choices)
        ]
        return _airy([INVERSE + self._title] + lines[first : first + _BELOW_THE_TITLE])

    def press(self, key: int) -> "View":
        if key in (OK, BACK):
            return self._choices[self._cursor if key == OK else -1][1]()
        self._cursor = (self._cursor + (1 if key == NEXT else -1)) % len(self._choices)
        return self


class Notice(View):
    def __init__(self, title: str, text: str, on_any_key: "Next") -> None:
        self._lines = [INVERSE + title, ""] + wrapped(text)
        self._on_any_key = on_any_key

    def lines(self) -> list[str]:
        return self._lines

    def press(self, key: int) -> "View":
        return self._on_any_key()


class PinPad(View):
    def __init__(
        self, help: str, length: int, on_entered: "Callable[[str], View]", on_back: "Next"
    ) -> None:
        self._help, self._length = help, length
        self._on_entered, self._on_back = on_entered, on_back
        self._entered, self._digit = "", 0

    def lines(self) -> list[str]:
        done = len(self._entered)
        places = "*" * done + str(self._digit) + "_" * (self._length - done - 1)
        return [INVERSE + "PIN", "", " " + " ".join(places), ""] + wrapped(self._help)

    def press(self, key: int) -> "View":
        if key == BACK:
            return self._on_back()
        if key == OK:
            self._entered, self._digit = self._entered + str(self._digit), 0
        else:
            self._digit = (self._digit + (1 if key == NEXT else -1)) % 10
        return self._on_entered(self._entered) if len(self._entered) == self._length else self
