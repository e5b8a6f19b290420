"""Read an inflow from a file as loggers, SCADA systems and spreadsheets write it."""

from pathlib import Path

from wetwell.readers.flows import read_flows
from wetwell.readers.layout import INFLOW
from wetwell.readers.reading import naming, read_columns
from wetwell.readers.series import Record, make_record

__all__ = ["Record", "read_inflow"]


def read_inflow(
    path: Path | str,
    *,
    column: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
) -> Record:
    """Each option is the text of the flag of that name, and is needed only to settle a doubt."""
    with naming(path):
        read = read_columns(path, INFLOW, column, date_order, decimal, time_unit, sheet)
        flows = read_flows(read.columns, read.layout, read.numbers, unit, read.notes)
        return make_record(read.columns, read.timeline, flows, read.notes)
