"""What the sensors and floats meet in rough water. The same seed gives the same at each moment."""

import math
import random
from functools import cache

from pumpctl.control.clock import SCAN_MS
from wetwell.station.conditions import Conditions

NOISE_SIGMAS = 3  # it is clipped there, so that the proof can allow for it
SPIKE_MS = 300
_WAVES = 241
_NOISE_SCANS = 10_007  # a prime, so that it does not keep step with the waves


@cache
def _waves(height: float, period_s: float, seed: int) -> list[int]:
    """Millimetres at each scan. Each wave's period is within a fifth of the given one."""
    chance = random.Random(f"waves {seed}")
    scans: list[int] = []
    for _ in range(_WAVES):
        count = round(period_s * chance.uniform(0.8, 1.2) * 1000 / SCAN_MS)
        scans += [round(height * 1000 * math.sin(2 * math.pi * n / count)) for n in range(count)]
    return scans


@cache
def _noise(sigma: float, seed: int) -> list[int]:
    chance, most = random.Random(f"noise {seed}"), NOISE_SIGMAS * sigma
    draws = [chance.gauss(0, sigma) for _ in range(_NOISE_SCANS)]
    return [round(1000 * max(-most, min(draw, most))) for draw in draws]


class Surface:
    def __init__(self, conditions: Conditions) -> None:
        seed = conditions.seed
        self._waves: list[int] = _waves(conditions.waves, conditions.wave_period, seed)
        self._noise: list[int] = _noise(conditions.noise, seed)
        self._spike_every_ms: int = round(conditions.spikes * 1000)
        self._spike_mm: int = round(conditions.spike_height * 1000)
        self._first_spike_ms: int = round(
            random.Random(seed).uniform(0.2, 0.7) * self._spike_every_ms
        )

    def wave(self, now_ms: int) -> int:
        return self._waves[now_ms // SCAN_MS % len(self._waves)]

    def noise(self, now_ms: int, sensor: int) -> int:
        """False echoes are the first sensor's."""
        noise = self._noise[(now_ms // SCAN_MS + sensor * 5000) % len(self._noise)]
        every_ms = self._spike_every_ms
        if every_ms and not sensor and (now_ms - self._first_spike_ms) % every_ms < SPIKE_MS:
            return noise + self._spike_mm
        return noise
