"""An SSD1306 as its data sheet describes it: commands and dots come in, and a picture comes out."""

from pathlib import Path

from PIL import Image, ImageOps

WIDTH, HEIGHT = 128, 64
SCALE = 4
_ARGUMENTS = dict.fromkeys((0x20, 0x81, 0x8D, 0xA8, 0xD3, 0xD5, 0xD9, 0xDA, 0xDB), 1)
_ARGUMENTS |= {0x21: 2, 0x22: 2}
_IS_DATA = 0x40
_PAGE_MODE = 2


class Oled:
    def __init__(self, address: int) -> None:
        self.address = address
        self.plugged = True
        self.writes = 0
        self.lose_power()

    def lose_power(self) -> None:
        """Its memory comes up as noise."""
        self._memory = bytearray(b"\x5a\xa5" * (WIDTH * HEIGHT // 16))
        self._values = {0x20: _PAGE_MODE, 0x8D: 0x10, 0xA8: HEIGHT - 1, 0xDA: 0x12}
        self._on = self._columns_reversed = self._rows_reversed = False
        self._page = self._column = 0
        self.writes += 1

    def on_i2c(self, address: int, written: bytes, length: int) -> bytes | None:
        if address != self.address or not self.plugged:
            return None
        self.writes += 1
        if written[:1] and written[0] & _IS_DATA:
            assert self._values[0x20] == _PAGE_MODE, "only page addressing is modelled"
            for dots in written[1:]:
                self._memory[self._page * WIDTH + self._column] = dots
                self._column = (self._column + 1) % WIDTH
        else:
            commands = iter(written[1:])
            for command in commands:
                for _ in range(_ARGUMENTS.get(command, 0)):
                    self._values[command] = next(commands)
                self._obey(command)
        return bytes(length)

    def _obey(self, command: int) -> None:
        if command < 0x10:
            self._column = self._column & 0xF0 | command
        elif command < 0x18:
            self._column = self._column & 0x0F | (command & 7) << 4
        elif 0xB0 <= command <= 0xB7:
            self._page = command & 7
        elif command in (0xAE, 0xAF):
            self._on = command == 0xAF
        elif command in (0xA0, 0xA1):
            self._columns_reversed = command == 0xA1
        elif command in (0xC0, 0xC8):
            self._rows_reversed = command == 0xC8

    def picture(self) -> Image.Image:
        """Of the usual module with its pins at the top, whose glass is wired upside down."""
        image = Image.new("1", (WIDTH, HEIGHT))
        has_voltage = self._values[0x8D] & 4
        is_whole = self._values[0xA8] == HEIGHT - 1 and self._values[0xDA] == 0x12
        if self.plugged and self._on and has_voltage and is_whole:
            memory = bytes(self._memory)
            dots = ((x, y) for y in range(HEIGHT) for x in range(WIDTH))
            image.putdata([memory[y // 8 * WIDTH + x] >> y % 8 & 1 for x, y in dots])
        image = image if self._columns_reversed else ImageOps.mirror(image)
        return image if self._rows_reversed else ImageOps.flip(image)

    def save(self, path: Path) -> None:
        large = self.picture().resize((WIDTH * SCALE, HEIGHT * SCALE))
        draft = path.with_suffix(".tmp")
        ImageOps.expand(large, 2 * SCALE).save(draft, "PNG")
        draft.replace(path)
