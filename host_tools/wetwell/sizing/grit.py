"""The grit channels: two in parallel, one in use."""

from wetwell.language.text import Text
from wetwell.sizing import flume
from wetwell.sizing.sheet import Sheet

BUILDING_STEP = 0.05  # sizes of concrete are rounded up to this
VELOCITY = 0.30
LENGTH_OVER_DEPTH = 25


def size(sheet: Sheet) -> None:
    sheet.need(flume.size)
    flows = flume.headworks_flows(sheet)
    drop = sheet["flume.drop_m"]
    depths = []
    for flow in flows:
        head = sheet[f"flume.head_{flow.name}_m"]
        depth = sheet.put(
            f"grit.depth_{flow.name}_m",
            Text("Depth at the {flow}", flow=flow.label),
            f"Y_{flow.mark} = H_{flow.mark} − Z",
            head - drop,
            {f"H_{flow.mark}": head, "Z": drop},
        )
        depths.append(depth)
    peak, depth = flows[0].rate, depths[0]
    length = sheet.put(
        "grit.length_m",
        Text("Length"),
        f"L = {LENGTH_OVER_DEPTH}·Y_p",
        LENGTH_OVER_DEPTH * depth,
        {"Y_p": depth},
        up_to=BUILDING_STEP,
        given="grit.length",
    )
    width = sheet.put(
        "grit.width_m",
        Text("Width of each of two channels"),
        f"B = Q_p/({VELOCITY}·Y_p)",
        peak / (VELOCITY * depth),
        {"Q_p": peak, "Y_p": depth},
        up_to=BUILDING_STEP,
        given="grit.width",
    )
    velocities = [
        sheet.put(
            f"grit.velocity_{flow.name}_m_s",
            Text("Velocity at the {flow}", flow=flow.label),
            f"v_{flow.mark} = Q_{flow.mark}/(Y_{flow.mark}·B)",
            flow.rate / (depth * width),
            {f"Q_{flow.mark}": flow.rate, f"Y_{flow.mark}": depth, "B": width},
        )
        for flow, depth in zip(flows, depths, strict=True)
    ]
    rate = sheet.put(
        "grit.surface_rate_m_per_d",
        Text("Surface loading rate"),
        "q = Q_p/(L·B)",
        peak / (length * width),
        {"Q_p": peak, "L": length, "B": width},
    )
    advice = Text("Change the width of the grit channel, or the flume's throat.")
    sheet.check("grit.velocity", velocities, "grit.width", advice)
    advice = Text("A longer grit channel lowers the rate, and a shorter one raises it.")
    sheet.check("grit.surface_rate", rate, "grit.length", advice)


def deposit(sheet: Sheet) -> None:
    production, interval = sheet.need(size, "grit.production", "grit.cleaning_interval")
    mean = flume.headworks_flows(sheet)[1].rate
    retained = sheet.put(
        "grit.retained_m3_per_d",
        Text("Grit retained"),
        "G = Q_m·c",
        mean * production,
        {"Q_m": mean, "c": production},
    )
    length, width = sheet["grit.length_m"], sheet["grit.width_m"]
    sheet.put(
        "grit.deposit_depth_m",
        Text("Depth of the deposit"),
        "h_d = G·t/(L·B)",
        retained * interval / (length * width),
        {"G": retained, "t": interval, "L": length, "B": width},
        up_to=BUILDING_STEP,
    )
