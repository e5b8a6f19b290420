"""The circuits between a board and the plant. Each function draws one on a sheet."""

from schemdraw import elements

from wetwell.devices.device import LOGIC
from wetwell.drawing.figures import GREY, INK
from wetwell.drawing.sheet import STROKE, Point, Sheet, Words
from wetwell.language.text import Text
from wetwell.report.panel.parts import BACKUP_STAGGER_S

INPUT_CIRCUIT = Text("Input circuit")
RELAY_DRIVER = Text("Relay driver")
BACKUP = Text("Contactors, and the backup that pumps with the board dead")
FIELD_PLUS, FIELD_MINUS = Text("+24 V, contacts"), Text("0 V, contacts")


def _kilohms(value: float) -> Text:
    return Text("{value:g} kΩ", value=value)


def isolated_input(sheet: Sheet, pin: Words, closed_high: bool = False) -> None:
    sheet.text((-0.3, 0), FIELD_PLUS, "right")
    sheet.contact((0, 0), (5, 0), Text("Contact"))
    sheet.terminal((5, 0), "X1")
    sheet.resistor((5, 0), (9, 0), _kilohms(4.7))
    anode, cathode, collector, emitter = _optocoupler(sheet, (13, 0))
    sheet.wire((9, 0), anode)
    sheet.part(elements.Diode(), (9, -2.5), (9, 0), "1N4148")
    sheet.wire(cathode, (12.4, cathode[1]), (12.4, -2.5), (0, -2.5))
    sheet.dot((9, 0))
    sheet.dot((9, -2.5))
    sheet.text((-0.3, -2.5), FIELD_MINUS, "right")
    if closed_high:
        sheet.wire(collector, (18, collector[1]))
        sheet.supply((18, collector[1]), LOGIC)
        start, end = emitter, (18, emitter[1] - 2.2)
        sheet.ground(end)
    else:
        sheet.wire(emitter, (18, emitter[1]))
        sheet.ground((18, emitter[1]))
        start, end = collector, (18, collector[1] + 2.2)
        sheet.supply(end, LOGIC)
    sheet.wire(start, (21, start[1]))
    sheet.dot((18, start[1]))
    sheet.resistor((18, start[1]), end, _kilohms(10))
    sheet.pin((21, start[1]), pin)


def relay_driver(sheet: Sheet, pin: Words, active_low: bool = False) -> None:
    base = _low_side_input(sheet, pin) if active_low else _high_side_input(sheet, pin)
    transistor = sheet.add(elements.BjtNpn(circle=True).at(base).theta(0).anchor("base"))
    x, y = transistor.absanchors["collector"]
    sheet.text((x + 0.7, base[1]), "BC337", "left")
    sheet.ground(transistor.absanchors["emitter"])
    sheet.wire((x, y), (x, y + 2.4))
    sheet.coil((x, y + 0.8), (x + 5, y + 0.8), "K")
    sheet.part(elements.Diode(), (x, y + 2.4), (x + 5, y + 2.4), "1N4007")
    sheet.wire((x + 5, y + 0.8), (x + 5, y + 2.4))
    sheet.dot((x, y + 0.8))
    sheet.dot((x + 5, y + 2.4))
    sheet.supply((x + 5, y + 2.4), "+24 V")


def _high_side_input(sheet: Sheet, pin: Words) -> Point:
    sheet.pin((0, 0), pin, "left")
    sheet.wire((0, 0), (2, 0))
    sheet.dot((2, 0))
    sheet.resistor((2, 0), (2, -2.2), _kilohms(10))
    sheet.ground((2, -2.2))
    sheet.resistor((2, 0), (7, 0), _kilohms(1))
    return 7, 0


def _low_side_input(sheet: Sheet, pin: Words) -> Point:
    anode, cathode, collector, emitter = _optocoupler(sheet, (6.5, 0))
    sheet.supply((1.5, 0), LOGIC)
    sheet.dot((1.5, 0))
    sheet.resistor((1.5, 0), anode, "470 Ω")
    sheet.resistor((1.5, 0), (1.5, -2.5), _kilohms(10))
    sheet.wire(cathode, (5.9, cathode[1]), (5.9, -2.5), (0, -2.5))
    sheet.dot((1.5, -2.5))
    sheet.pin((0, -2.5), pin, "left")
    sheet.wire(collector, (11, collector[1]))
    sheet.resistor((11, collector[1]), (11, collector[1] + 2.2), _kilohms(4.7))
    sheet.supply((11, collector[1] + 2.2), "+24 V")
    sheet.wire(emitter, (14.5, emitter[1]))
    sheet.dot((11, emitter[1]))
    sheet.resistor((11, emitter[1]), (11, emitter[1] - 2.2), _kilohms(10))
    sheet.ground((11, emitter[1] - 2.2))
    return 14.5, emitter[1]


def _optocoupler(sheet: Sheet, anode: Point) -> list[Point]:
    symbol = elements.Optocoupler()
    for segment in symbol.segments:  # those of a compound element ignore the drawing's style
        segment.lw, segment.color = STROKE, INK
    part = sheet.add(symbol.at(anode).theta(0).anchor("anode"))
    sheet.text((anode[0] + 1.2, anode[1] + 0.9), "PC817")
    return [part.absanchors[name] for name in ("anode", "cathode", "collector", "emitter")]


def backup(sheet: Sheet, pumps: int, backed_up: int, phase_monitor: bool) -> None:
    """A ladder. Nothing reaches a contactor's coil but through S0, its selector and its F."""
    left, right = 0.0, 23.5
    sheet.text((left - 0.3, 3.8), Text("24 V, control"), "right")
    sheet.contact((left, 3.8), (7, 3.8), Text("S0, emergency stop"), closed=True)
    if phase_monitor:
        sheet.contact((7, 3.8), (14, 3.8), Text("KV, phase monitor"))
    sheet.wire((14 if phase_monitor else 7, 3.8), (15, 3.8), (15, 2.2), (left, 2.2))
    sheet.text((right, 4.2), "0 V")

    def rung(y: float, start: float, coil: str, purpose: Text) -> None:
        sheet.coil((start, y), (right, y), coil)
        sheet.text(((start + right) / 2, y - 0.85), purpose, colour=GREY)

    def either(y: float, upper: Words, lower: Words) -> None:
        sheet.contact((7, y), (14, y), upper)
        sheet.contact((7, y - 1.6), (14, y - 1.6), lower)
        for x in (7, 14):
            sheet.wire((x, y), (x, y - 1.6))
            sheet.dot((x, y))

    sheet.contact((left, 0), (7, 0), Text("SL, backup stop float"))
    either(0, Text("SH, backup start float"), "KB")
    sheet.wire((14, 0), (18, 0))
    rung(0, 18, "KB", Text("holds until SL drops"))
    y, joints = -3.4, [(left, 0.0), (right, 0.0), (left, -3.4)]
    sheet.contact((left, y), (7, y), "KB")
    sheet.wire((7, y), (18, y))
    for number in range(1, backed_up + 1):
        if number > 1:
            sheet.wire((18, y + 1.8), (18, y))
        rung(y, 18, f"KT{number}", Text("closes after {delay} s", delay=number * BACKUP_STAGGER_S))
        joints += [(right, y), *([(18, y)] if number < backed_up else [])]
        y -= 1.8
    for number in range(1, pumps + 1):
        y -= 0.3
        sheet.contact((left, y), (7, y), Text("SA{number}, open at Off", number=number), True)
        if number <= backed_up:
            either(y, f"K{number}", f"KT{number}")
        else:
            sheet.contact((7, y), (14, y), f"K{number}")
        sheet.contact((14, y), (18, y), f"F{number}", closed=True)
        rung(y, 18, f"KM{number}", Text("Pump {number}", number=number))
        joints += [(left, y), (right, y)]
        y -= 2.9 if number <= backed_up else 1.6
    bottom = joints[-1][1]
    sheet.wire((left, 2.2), (left, bottom))
    sheet.wire((right, 3.8), (right, bottom))
    for joint in joints[:-2]:
        sheet.dot(joint)
