"""The tables of docs/station-file.md are made from the schema. Run this file to rewrite them."""

from pathlib import Path

from wetwell.station.fields import Choice, Group, Number, Quantity, Rows, Several
from wetwell.station.limits import LIMITS
from wetwell.station.model import Tables
from wetwell.station.starter import sample
from wetwell.station.units import KINDS

PAGE = Path(__file__).parents[2] / "docs" / "station-file.md"
MARK = "<!-- What follows is written by tests/station/test_reference_page.py. -->\n"


def accepted(spec):
    if isinstance(spec, Several):
        return f"one or a list: {accepted(spec.each)}"
    if isinstance(spec, Choice):
        return ", ".join(f"`{option}`" for option in spec.options)
    if isinstance(spec, Number):
        kind = f"{KINDS[spec.kind].noun}, " if isinstance(spec, Quantity) else ""
        off = ', or `"off"`' if getattr(spec, "may_be_off", False) else ""
        return f"{kind}{spec.span(spec.within)}{off}"
    if isinstance(spec, Rows):
        return f"up to {spec.most} rows"
    kinds = {"Group": "a table", "Pins": "a table", "Flag": "`true`, `false`"}
    return kinds.get(type(spec).__name__, "text")


def rows(table, prefix=""):
    for key, spec in table.specs():
        field = table.model_fields[key]
        default = "required" if field.is_required() else ""
        if not default and not field.default_factory and field.default not in (None, ()):
            default = "" if key == "id" else f"`{sample(spec, field.default, 'en')}`"
        meaning = f"{spec.label}. {spec.hint()}".strip()
        yield f"| `{prefix}{key}` | {meaning} | {accepted(spec)} | {default} |"
        if isinstance(spec, Group | Rows):
            yield from rows(spec.table, f"{key}{'[]' if isinstance(spec, Rows) else ''}.")


def limit_rows():
    for check, limit in LIMITS.items():
        ends = [
            f"{sign} {end:g}"
            for sign, end in (("≥", limit.low), ("≤", limit.high))
            if end is not None
        ]
        span = f"{' and '.join(ends)} {limit.unit}".strip() if ends else "from the design"
        yield f"| `{check}` | {limit.label} | {span} | {limit.breach} |"


def reference():
    lines = []
    for name, group in Tables.specs():
        lines += [
            "",
            f"## `[{name}]`: {group.label}",
            *(["", str(group.note)] if group.note else []),
            "",
        ]
        if name == "backup_sensor":
            lines += ["Its keys are those of `[sensor]`."]
        elif name == "limits":
            lines += ["| Check | Quantity | Built-in range | Outside it |", "|---|---|---|---|"]
            lines += limit_rows()
        else:
            lines += [
                "| Key | Meaning | Accepts | Default |",
                "|---|---|---|---|",
                *rows(group.table),
            ]
    return "\n".join(lines) + "\n"


def current():
    return PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK + reference()


def test_the_page_lists_the_schema_as_it_is():
    assert PAGE.read_text(encoding="utf-8") == current(), f"run python {__file__}"


if __name__ == "__main__":
    PAGE.write_text(current(), encoding="utf-8")
