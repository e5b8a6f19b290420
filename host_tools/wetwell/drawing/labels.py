"""Keep labels from covering one another."""

from collections.abc import Sequence


def spread(wanted: Sequence[float], gap: float, low: float, high: float) -> list[float]:
    """Places for labels, as near the wanted ones as they can be while `gap` apart and in bounds."""
    order = sorted(range(len(wanted)), key=wanted.__getitem__)
    groups: list[list[float]] = []  # where each member would have its group's first label

    def start(group: list[float]) -> float:
        return sum(group) / len(group)

    for rank, label in enumerate(order):
        groups.append([wanted[label] - rank * gap])
        while len(groups) > 1 and start(groups[-2]) > start(groups[-1]):
            groups[-2:] = [groups[-2] + groups[-1]]
    highest = high - gap * (len(wanted) - 1)
    starts = [max(low, min(start(group), highest)) for group in groups for _ in group]
    places = {label: starts[rank] + rank * gap for rank, label in enumerate(order)}
    return [places[label] for label in range(len(wanted))]
