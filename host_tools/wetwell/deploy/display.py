"""A board's status and events in an operator's words."""

from datetime import datetime
from typing import Any

from wetwell import wording
from wetwell.board.signals import all_contacts
from wetwell.deploy.errnos import in_words


def status_lines(status: dict[str, Any]) -> list[str]:
    if not status["station"]:
        return [f"wetwell {status['version']} has no settings, and its relays are off."]
    setpoints = status["setpoints"]
    level = "" if status["level_m"] is None else f"{status['level_m']:.3f} m, "
    starts = ", ".join(f"{start:.3f}" for start in setpoints["start_m"])
    rows = {
        "Level": f"{level}{wording.level_source(status['level_source'])}",
        "Signals": _signals(status),
        "Setpoints": f"stop {setpoints['stop_m'][0]:.3f}; start {starts};"
        f" high {setpoints['high_m']:.3f} m",
        **{f"Pump {number}": _pump(pump) for number, pump in enumerate(status["pumps"], 1)},
        "Alarms": alarm_list(status),
        "Inflow": _inflow(status),
        "Overflows": _overflows(status),
        "Link": in_words(status["link"]),
        "Board": f"wetwell {status['version']}, up {wording.duration(status['uptime_s'])},"
        f" longest scan {status['worst_scan_ms']} ms",
    }
    for name, service in status.get("services", {}).items():
        if service["trouble"] and name not in ("wifi", "mqtt"):  # those two make up the link
            rows["Board"] += f"; {service['trouble']}"
    if status["journal_lost"]:
        rows["Link"] += f"; {status['journal_lost']} events were dropped before they could be sent"
    return [
        f"{status['name']} ({status['station']})",
        *(f"{label:10} {text}" for label, text in rows.items()),
    ]


def _signals(status: dict[str, Any]) -> str:
    """What the wires say, for commissioning: µA, mm of distance or a register, and the contacts."""
    sensors = zip(("sensor", "backup"), status["signals"], strict=False)
    said = [f"{name} {'silent' if signal is None else signal}" for name, signal in sensors]
    for contact in all_contacts(len(status["pumps"])):
        if status["contacts"][contact.pump] & contact.bit:
            said.append(f"{contact.name} {'closed' if contact.set_when_closed else 'open'}")
    return ", ".join(said) or "every contact at rest"


def _pump(pump: dict[str, Any]) -> str:
    flow = "" if pump["flow_l_s"] is None else f", {pump['flow_l_s']:.1f} L/s"
    basis = wording.volume_basis(pump.get("pumped_basis"))
    remark = f" ({basis})" if basis and pump["starts"] else ""
    return (
        f"{wording.pump_state(pump['state'])}; starts {pump['starts']},"
        f" {pump['run_s'] / 3600:.1f} h, {pump['pumped_m3']:.1f} m³{remark}{flow}"
    )


def _overflows(status: dict[str, Any]) -> str:
    if status["overflows"] is None:
        return "unknown: no sensor reaches the overflow level"
    return f"{status['overflows']}, for {wording.duration(status['overflow_s'])} in all"


def alarm_list(status: dict[str, Any]) -> str:
    listed = []
    for name in dict.fromkeys([*status["alarms"], *status["unacknowledged"]]):
        count = status["alarm_counts"].get(name)
        notes = [
            name,
            *([] if count else ["over"]),
            *([f"{count} times"] if (count or 0) > 1 else []),
        ]
        notes += ["new"] if name in status["unacknowledged"] else []
        listed.append(f"{wording.alarm(name)} ({', '.join(notes)})")
    return "; ".join(listed) or "none"


def _inflow(status: dict[str, Any]) -> str:
    flow = "not known yet" if status["inflow_l_s"] is None else f"{status['inflow_l_s']:.1f} L/s"
    if status["spill_in_s"] is not None:
        flow += f"; at this rate the well is full in {wording.duration(status['spill_in_s'])}"
    return flow


def event_line(event: dict[str, Any]) -> str:
    if event["time"]:
        when = f"{datetime.fromtimestamp(event['time']):%Y-%m-%d %H:%M:%S}"
    else:
        when = f"boot + {event['uptime_s']} s"
    level = "" if event["level_m"] is None else f"{event['level_m']:.3f} m"
    return f"{event['seq']:>6}  {when:19} {level:>10}  {wording.event(event)}"
