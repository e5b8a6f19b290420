"""The table that makes the simulated well as rough as a real one."""

from typing import Annotated

from wetwell.language.text import Text
from wetwell.station.fields import Count, Table, quantity


class Conditions(Table):
    waves: Annotated[
        float, quantity(Text("Waves, either way"), "length", "mm", (0, 500), usual=(20, 100))
    ] = 0.0
    wave_period: Annotated[float, quantity(Text("Period of the waves"), "time", "s", (1, 10))] = 2.5
    noise: Annotated[
        float,
        quantity(
            Text("Noise of a reading"),
            "length",
            "mm",
            (0, 100),
            usual=(2, 15),
            note=Text("Its standard deviation."),
        ),
    ] = 0.0
    spikes: Annotated[
        float,
        quantity(
            Text("Time between false echoes"),
            "time",
            "s",
            (1, 86_400),
            may_be_off=True,
            note=Text("Each lasts 0.3 s."),
        ),
    ] = 0.0
    spike_height: Annotated[
        float, quantity(Text("Height of a false echo"), "length", "m", (-10, 10))
    ] = 0.6
    float_band: Annotated[
        float,
        quantity(
            Text("Band of a float"),
            "length",
            "mm",
            (0, 300),
            note=Text("It switches back this far from its level."),
        ),
    ] = 0.0
    drawdown: Annotated[
        float,
        quantity(
            Text("Drawdown at the sensor"),
            "length",
            "mm",
            (0, 300),
            note=Text("It reads so much lower while a pump runs."),
        ),
    ] = 0.0
    ramp: Annotated[float, quantity(Text("Ramp of a pump, up and down"), "time", "s", (0, 120))] = (
        0.0
    )
    run_contact: Annotated[
        float, quantity(Text("Delay of the running contact"), "time", "s", (0, 120))
    ] = 0.0
    backflow: Annotated[
        float, quantity(Text("Water that runs back after a stop"), "volume", "L", (0, 1e6))
    ] = 0.0
    seed: Annotated[
        int, Count(Text("Seed"), (0, 1_000_000), note=Text("Another gives other waves and noise."))
    ] = 0
