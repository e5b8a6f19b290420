"""A second reading of the control rules, which shares no code with the core or the simulator.

It is given only the station file's values, the inflow and the times of the starts and stops.
It works out the level for itself, scan by scan.
"""

from itertools import pairwise

SCAN_S = 0.1
SLACK_S = 0.35
FLOAT_DELAY_S = 2.0


def breaches(station, samples, switchings, seconds):
    """`switchings` are (time, pump, on). Gives a sentence for each broken rule."""
    control, well = station.control, station.well
    low, high = round(control.low * 1000), round(control.high * 1000)
    starts, stops = (
        [round(level * 1000) for level in each] for each in (control.start, control.stop)
    )
    floor = round(well.floor * 1000)
    pumps = range(1, len(starts) + 1)
    level = min(control.stop)
    called = [False] * len(starts)
    running = set()
    started, stopped = dict.fromkeys(pumps, -1e9), dict.fromkeys(pumps, -1e9)
    last_start = last_stop = was_high = was_low = -1e9
    idle_s = surplus_s = 0
    high_since, stood_high, is_standing = 1e9, -1e9, False  # high water that has held for 2 s
    by_scan = {}
    for time, pump, on in switchings:
        by_scan.setdefault(round(time / SCAN_S), []).append((pump, on))
    found = []
    waiting, late_until, late_level = False, -1e9, 0
    owes_from = dict.fromkeys(pumps, -1e9)  # when each pump's `min_cycle` began

    for scan in range(round(seconds / SCAN_S)):
        now, mm = scan * SCAN_S, int((level - well.floor) * 1000 + 0.500001) + floor
        was_high = now if mm >= high else was_high
        was_low = now if mm <= low else was_low
        is_high = mm >= high or now - stood_high <= FLOAT_DELAY_S
        high_since = min(high_since, now) if mm >= high else 1e9
        stood_high = (
            now
            if mm >= high and (is_standing or now - high_since >= FLOAT_DELAY_S - 1e-6)
            else stood_high
        )
        is_standing = now - stood_high <= FLOAT_DELAY_S
        waiting &= len(running) < min(sum(called), control.max_running)
        served = len(running) if waiting and running else len(starts)
        by_level = [
            is_high or mm >= starts[n] or (called[n] and n < served and mm > stops[n])
            for n in range(len(starts))
        ]
        held_back = waiting or (now < late_until - 1e-6 and mm < late_level)
        if is_high or not (held_back and by_level[::-1] > called[::-1] and any(called)):
            called = by_level
        late_until = late_until if any(called) else -1e9
        wanted = min(sum(called), control.max_running)

        for pump, on in by_scan.get(scan, []):
            if not on:
                running.discard(pump)
                stopped[pump] = last_stop = now
                continue
            rules = {
                "min_off": now - stopped[pump] >= control.min_off - 1e-6,
                "stagger": now - last_start >= control.stagger - 1e-6,
                "power_up_delay": now >= control.power_up_delay - 1e-6,
                "min_cycle": now - owes_from[pump] >= control.min_cycle - 1e-6
                or now - was_high <= FLOAT_DELAY_S + SLACK_S,
                "the stages": len(running) < wanted,
            }
            found += [f"{now:.1f} s: pump {pump} starts against {r}" for r in rules if not rules[r]]
            in_step = running and all(now - started[p] < control.min_cycle / 2 for p in running)
            owes_from[pump] = -1e9 if is_high and in_step else now
            if waiting:
                late_until, late_level = now + max(control.min_cycle, control.min_off), mm + 50
            waiting = False
            running.add(pump)
            started[pump] = last_start = now

        if running and mm <= low:
            found.append(f"{now:.1f} s: a pump runs at the low level")
        free = [
            pump
            for pump in pumps
            if pump not in running
            and now - stopped[pump] >= control.min_off
            and (now - owes_from[pump] >= control.min_cycle or mm >= high)
        ]
        may_start = now - last_start >= control.stagger and now >= control.power_up_delay
        may_start &= now - was_low > FLOAT_DELAY_S
        waiting |= len(running) < wanted and may_start and not free
        idle_s = idle_s + SCAN_S if len(running) < wanted and free and may_start else 0
        may_stop = now - last_stop >= control.stagger
        surplus_s = surplus_s + SCAN_S if len(running) > wanted and may_stop else 0
        if idle_s > SLACK_S:
            found.append(f"{now:.1f} s: pump {free[0]} is idle, though it is called")
        if surplus_s > SLACK_S:
            found.append(f"{now:.1f} s: a pump runs on, though it is not called")
        if found:
            return found

        net = _inflow(samples, now + SCAN_S / 2) - len(running) * station.pumps.flow
        level = min(level + net * SCAN_S / well.area, well.overflow)
    return found


def _inflow(samples, time):
    for (begins, first), (ends, last) in pairwise(samples):
        if time <= ends:
            return first + (last - first) * (time - begins) / (ends - begins)
    return samples[-1][1]
