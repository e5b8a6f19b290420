"""The firmware's own guard, held so that a proof can put it into any state that it has reached.

Time is left open. A timer is running or has run out, and the proof says when it may run out.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from pumpctl.control.clock import NEVER, Clock
from pumpctl.control.debounce import Debounce
from pumpctl.control.guard import Guard
from pumpctl.control.inputs import Inputs
from pumpctl.control.setpoints import Setpoints

EVERY_ADVICE = range(16)


class Signals(NamedTuple):
    contacts: int
    sensor: int | None
    backup: int | None


class State(NamedTuple):
    order: int
    values: tuple[tuple[int, ...], ...]  # of the guard, and of its debounce
    armed: tuple[bool, ...]  # of each timer
    lengths: tuple[int, ...]  # of each timer while it runs

    @property
    def waits_ms(self) -> int:
        """Until its last timer runs out, counted from when that began."""
        return max(self.lengths)


class Outcome(NamedTuple):
    state: State
    advice: int
    timer_began: bool


class Subject:
    def __init__(self, control: dict[str, Any]) -> None:
        self._setpoints = Setpoints(control)
        self._inputs = Inputs(self._setpoints.pumps)
        self._outcomes: dict[tuple[State, tuple[Signals, ...], bool], list[Outcome]] = {}
        self._advised: dict[tuple[State, Signals], list[Outcome]] = {}
        self.boot(Signals(0, None, None))

    def boot(self, signals: Signals) -> State:
        self._show(signals)
        self._clock = Clock()
        self._guard = guard = Guard(self._clock, self._setpoints, self._inputs)
        parts = [guard, *(each for each in vars(guard).values() if isinstance(each, Debounce))]
        self._members = [
            (members, [name for name, value in members.items() if isinstance(value, int)])
            for members in map(vars, parts)
        ]
        timers = self._clock.timers
        self._holds = {n for n, timer in enumerate(timers) if timer not in vars(guard).values()}
        self._lengths = [0] * len(timers)
        self._settle((signals,), False, 0)
        return self._save()

    def hold_ms(self, before: Signals, after: Signals) -> int:
        """How long this change must last to count."""
        self.boot(before)
        self._show(after)
        return max((self._lengths[index] for index in self._scan(0) & self._holds), default=0)

    def outcomes(self, state: State, signals: tuple[Signals, ...], waits: bool) -> list[Outcome]:
        """Once each of these signals has held, under every advice. `waits` runs its timers out."""
        key = state, signals, waits
        if key not in self._outcomes:
            found: dict[tuple[State, bool], Outcome] = {}
            for meanwhile in (EVERY_ADVICE[0], EVERY_ADVICE[-1]):
                self._load(state)
                began = self._settle(signals, waits, meanwhile)
                for after, advice, also in self._under_any_advice(self._save(), signals[-1]):
                    found.setdefault((after, began or also), Outcome(after, advice, began or also))
            self._outcomes[key] = list(found.values())
        return self._outcomes[key]

    def _settle(self, signals: tuple[Signals, ...], waits: bool, advice: int) -> bool:
        """Gives whether a timer began that outlasts the debounce."""
        began = False
        for each in signals:
            self._show(each)
            begun = self._scan(advice)
            self._run_out(self._holds)
            began |= bool((begun | self._scan(advice) | self._scan(advice)) - self._holds)
        if waits:
            self._run_out(range(len(self._lengths)))
            self._scan(advice)
        return began

    def _under_any_advice(self, state: State, signals: Signals) -> list[Outcome]:
        if (state, signals) not in self._advised:
            found: dict[State, Outcome] = {}
            for advice in EVERY_ADVICE:
                self._load(state)
                began = bool(self._scan(advice))
                found.setdefault(after := self._save(), Outcome(after, advice, began))
            self._advised[state, signals] = list(found.values())
        return self._advised[state, signals]

    def _show(self, signals: Signals) -> None:
        self._inputs.contacts[0], *self._inputs.levels = signals

    def _scan(self, advice: int) -> set[int]:
        """Gives the timers that began. The clock stands at 0, and a running timer never ends."""
        self._guard.update(advice)
        timers = self._clock.timers
        began = {index for index, timer in enumerate(timers) if 0 < timer.end < NEVER}
        for index in began:
            self._lengths[index], timers[index].end = timers[index].end, NEVER
        return began

    def _run_out(self, timers: Iterable[int]) -> None:
        for index in timers:
            self._lengths[index] = self._clock.timers[index].end = 0

    def _save(self) -> State:
        values = tuple([tuple(map(members.__getitem__, names)) for members, names in self._members])
        armed = tuple([timer.armed for timer in self._clock.timers])
        return State(self._guard.order, values, armed, tuple(self._lengths))

    def _load(self, state: State) -> None:
        for (members, names), values in zip(self._members, state.values, strict=True):
            members.update(zip(names, values, strict=True))
        self._lengths = list(state.lengths)
        for timer, armed, length in zip(
            self._clock.timers, state.armed, state.lengths, strict=True
        ):
            timer.armed, timer.end = armed, NEVER if length else 0
