"""Two-point calibration of a level sensor. A point is a signal and the level measured at it."""

from wetwell.base.errors import InputError
from wetwell.language.text import Text
from wetwell.settings.deployment import Settings

LEAST_APART_MM = 300
MOST_SLOPE_ERROR = 0.2
MOST_SHIFT_MM = 1000


def with_point(settings: Settings, index: int, signal: int, level_mm: int) -> Settings:
    """One point shifts the rated line. A second, far enough from it, sets the slope too."""
    rated = settings["rated_lines"][index]
    rated_slope = (rated[3] - rated[1]) / (rated[2] - rated[0])
    if abs(rated[1] + (signal - rated[0]) * rated_slope - level_mm) > MOST_SHIFT_MM:
        raise InputError(
            Text(
                "that level is over 1 m from what the sensor reads. Check that it is an"
                " elevation on the station's datum, and check the sensor's range and zero_level"
            )
        )
    earlier = sorted(settings["points"][index], key=lambda point: -abs(point[1] - level_mm))[:1]
    points = [point for point in earlier if abs(point[1] - level_mm) >= LEAST_APART_MM]
    slope = rated_slope
    if points:
        slope = (level_mm - points[0][1]) / ((signal - points[0][0]) or 1e-9)
        if abs(slope / rated_slope - 1) > MOST_SLOPE_ERROR:
            raise InputError(
                Text(
                    "with the earlier point, this would change the sensor's scale by over 20 %."
                    " Check both measurements and sensor.range, or start again with --clear"
                )
            )
    line = [
        value
        for at in (rated[0], rated[2])
        for value in (at, round(level_mm + (at - signal) * slope))
    ]
    return _with(settings, index, line, [*points, [signal, level_mm]])


def cleared(settings: Settings, index: int) -> Settings:
    return _with(settings, index, settings["rated_lines"][index], [])


def carried_over(old: Settings, new: Settings) -> Settings:
    """A calibration stays while its sensor is the same, and is mounted as it was."""
    if old["station"] == new["station"]:
        for index, (was, now) in enumerate(
            zip(old["rated_lines"], new["rated_lines"], strict=False)
        ):
            before, after = (_electrical(each["wiring"]["sensors"][index]) for each in (old, new))
            if was == now and before == after:
                new = _with(new, index, old["lines"][index], old["points"][index])
    return new


def _electrical(sensor: Settings) -> Settings:
    return {key: value for key, value in sensor.items() if key != "valid"}


def _with(settings: Settings, index: int, line: list[int], points: list[list[int]]) -> Settings:
    lines, all_points = list(settings["lines"]), list(settings["points"])
    lines[index], all_points[index] = line, points
    return settings | {"lines": lines, "points": all_points}
