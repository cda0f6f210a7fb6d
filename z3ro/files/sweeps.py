"""Power sweeps: tables of input power against output power or gain."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from z3ro import _checks as check
from z3ro._types import FloatArray
from z3ro.files import _cells, _names, _splitting
from z3ro.files._complex import degrees
from z3ro.files._powers import quantity
from z3ro.files._source import Source, opened
from z3ro.files._splitting import Rows
from z3ro.files._table import ABSENT, Columns, Options, Table
from z3ro.files.loading import read_table

_OVER_DBM = {"dbm": 0, "dbw": 30, "w": 30, "mw": 0, "uw": -30, "nw": -60, "kw": 60}
OVERLOAD = 1e30  # instruments write 9.9e37 where they have no reading
_CURRENT = re.compile(r"[(\[]m?A[)\]]$|^I\w*_m?A$")
_ROLES = ("input", "output", "phase", "supply")
_USUAL_UNITS = {"gain": ("dBm", "dB"), "supply": ("dBm", "dBm", "W")}
_FIRST_TWO = "[0, 1] if the input is the first column and the output the second"


class _Powers(NamedTuple):
    input_dbm: FloatArray
    output_dbm: FloatArray
    phase_deg: FloatArray | None


class Sweep(_Powers):
    """Unpacks into powers in dBm, from the weakest input up, and the phase in degrees or None.

    Beside those three it has ``supply_w``, the power drawn from the supply in watts, or None.
    """

    supply_w: FloatArray | None = None

    def __new__(
        cls,
        input_dbm: FloatArray,
        output_dbm: FloatArray,
        phase_deg: FloatArray | None,
        supply_w: FloatArray | None = None,
    ) -> Self:
        sweep = super().__new__(cls, input_dbm, output_dbm, phase_deg)
        sweep.supply_w = supply_w
        return sweep

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | vars(self) | changes)


def load_sweep(
    source: Source,
    *,
    sweep: int | Sequence[int] | None = None,
    columns: Columns | None = None,
    units: str | Sequence[str] | None = None,
    phase_unit: str | None = None,
    variable: str | Sequence[str] | None = None,
    decimal: str | None = None,
    first_line: int | None = None,
) -> Sweep:
    r"""Read a power sweep. Formats and the other arguments are :func:`load_channel`'s.

    Parameters
    ----------
    sweep : int or list of int, optional
        Which of several sweeps in the file, as the error lists them. A list pools them.
    columns : list of str or int, optional
        The input power, the output power or gain, and if you wish the phase and the supply power.
    units : {"dBm", "dBW", "W", "mW"} or a list of them, optional
        For the input, the output and the supply, where their names give none. A gain is in "dB".

    Examples
    --------
    >>> load_sweep(b"Pin (mW);Gain (dB)\n1;29,5\n0,1;30\n").output_dbm
    array([20. , 29.5])
    """
    options = Options("sweep", variable, columns, phase_unit, decimal, first_line)
    with opened(source) as stream:
        table = read_table(stream, options)
        names = table.names or [""] * table.values.shape[1]
        found = _columns(names, columns, None if phase_unit else units)
        if table.is_complex[read := [*found.values()]].any():
            raise ValueError("powers must be real, got complex numbers; read those with load_iq")
        unit = _units({role: names[k] for role, k in found.items() if role != "phase"}, units)

        def column(role: str, rows: Rows) -> FloatArray:
            return table.take([found[role]], rows).values.real[:, 0]

        rows = _measured(table, read, names[read[0]])
        level = _dbm(column("input", rows), names[read[0]], unit["input"])
        kept = _chosen(table, read, rows, level, sweep)
        kept = kept[np.argsort(level[kept], kind="stable")]
        level, rows, phase, supply = level[kept], rows[kept], None, None
        output_dbm = _dbm(column("output", rows), names[read[1]], unit["output"])
        filled = {role for role, k in found.items() if not _is_empty(table.cells(k), rows)}
        if "phase" in filled:
            phase = degrees(column("phase", rows), [names[found["phase"]]], phase_unit)
        if "supply" in filled and not all(abs(table.values[rows, found["supply"]]) < OVERLOAD):
            check.warn(f"the supply is left out, since {names[read[-1]]!r} lacks some numbers")
        elif "supply" in filled:
            supply = _watts(column("supply", rows), unit["supply"])
        return Sweep(level, output_dbm + level * (unit["output"] == "db"), phase, supply_w=supply)


def _columns(names: Sequence[str], columns: Columns | None, units: object) -> dict[str, int]:
    """Where each quantity is: as asked, or else under the plainest name."""
    said = list(map(quantity, names))
    if len(_names.several(columns)) in (2, 3, 4):
        read = _names.positions(columns, names)
        role, unit, _ = said[read[-1]]
        if read[2:] and role != "phase" and _CURRENT.search(name := names[read[-1]]):
            raise ValueError(f"{name!r} is a current; list a column of volts times amps, 'Pdc (W)'")
        is_power = unit or any(str(u).lower() in _OVER_DBM for u in _names.several(units)[2:])
        is_supply = len(read) == 3 and role != "phase" and (role == "supply" or is_power)
        return dict(zip((*_ROLES[:2], "supply") if is_supply else _ROLES, read, strict=False))
    ranks, best = [(name.strange, name.role == "gain", name.unit != "dbm") for name in said], {}
    for role in _ROLES:
        ks = [k for k, name in enumerate(said) if name.role.replace("gain", "output") == role]
        ks = [k for k in ks if role != "supply" or said[k].unit in _OVER_DBM]
        best[role] = [k for k in ks if ranks[k] == min(ranks[n] for n in ks)]
    if best["supply"][1:]:
        rivals = _names.listed([names[k] for k in best.pop("supply")])
        check.warn(f"the supply is left out, since it may be any of {rivals}; list it in columns=")
    elif ("supply", "", 0) in said and not best["supply"] and columns is None:
        check.warn("the supply is left out, since its name has no unit; name it as in 'Pdc (W)'")
    found = {role: ks[0] for role, ks in best.items() if ks}
    chosen, is_named = [names[k] for k in found.values()], best["input"] and best["output"]
    if columns is not None or not is_named or any(ks[1:] for ks in best.values()):
        likely = f"{[*found.values()]} for {_names.listed(chosen)}" if is_named else _FIRST_TWO
        raise ValueError(
            "list the input power, the output power or gain, and any phase and supply, as in "
            f"columns={likely}; the names are {_names.listed([*filter(None, names)])}"
        )
    if any(said[k].strange for k in found.values()):
        check.warn(f"the sweep is read from {_names.listed(chosen)}; confirm that with columns=")
    return found


def _units(names: dict[str, str], units: object) -> dict[str, str]:
    """Each power's unit. The caller's fill in where names give none, or else must agree."""
    given, found = [str(unit).lower() for unit in _names.several(units)], {}
    fills_in = not all(quantity(name).unit for name in names.values())
    for (place, name), asked in zip(names.items(), given + given[-1:] * 2, strict=False):
        role, stated, _ = quantity(name)
        if stated not in ("", "db", *_OVER_DBM):
            raise ValueError(f"{name!r} is not a power in dBm, dBW, W or mW; convert it first")
        is_settled = stated in _OVER_DBM and (fills_in or place == "supply")
        may_be_gain = place == "output" and role != "output"
        allowed = [*_OVER_DBM] * (role != "gain") + ["db"] * may_be_gain
        fitting = [unit for unit in allowed if unit == stated or (unit == asked and not is_settled)]
        if len(fitting) != 1 or ("db" in stated and "db" not in fitting[0]):
            raise ValueError(
                f"{name or 'a column'!r} needs one unit, from its name or from "
                f"units={_USUAL_UNITS.get(role if role == 'gain' else place, 'dBm')!r}, if that is "
                "right. List one for each power: 'dBm', 'dBW', 'W' or 'mW', or for a gain 'dB'"
            )
        found[place] = fitting[0]
    return found


def _dbm(values: FloatArray, name: str, unit: str) -> FloatArray:
    """A column of powers in dBm, or of gains in dB."""
    if not unit.startswith("db"):
        check.require(repr(name), values, values > 0, "above 0 if linear (delete rows that read 0)")
        values = 10 * np.log10(values)
    check.require(repr(name), values, np.abs(values) < 3000, "a power or gain within 3000 dB")
    return values + _OVER_DBM.get(unit, 0)


def _watts(values: FloatArray, unit: str) -> FloatArray:
    linear = 10 ** (np.minimum(values, 3000) / 10) if unit.startswith("db") else values
    return linear * 10.0 ** (_OVER_DBM[unit] / 10 - 3)


def _is_empty(cells: list[str], rows: Rows) -> bool:
    return all(_cells.is_missing(cells[row]) for row in rows)


def _measured(table: Table, read: list[int], name: str) -> Rows:
    """All the rows but the titles, headers and dashes above a sweep."""

    def is_heading(level: str, out: str) -> bool:
        is_words = not _cells.is_meant_as_number(level) and (
            level and level in name or out in ABSENT
        )
        return bool(is_words or (_cells.is_dash(level) and _cells.is_dash(out)))

    if all(headings := [*map(is_heading, *map(table.cells, read[:2]))]):
        raise ValueError("there are no readings under the header")
    return np.flatnonzero(np.logical_not(headings))


def _chosen(table: Table, read: list[int], rows: Rows, level: FloatArray, sweep: object) -> Rows:
    """Which of the rows hold the file's one sweep, or the sweeps asked for."""
    settings = _splitting.possible_settings(table, read, rows)
    found = _splitting.sweeps(table, settings, level)
    asked = [] if sweep is None else _names.several(sweep)
    if not asked and len(found) != 1:
        listing = [f"the file holds {len(found)} sweeps; pick one:"]
        fixed = [k for k, c in settings.items() if all(len({c[n] for n in f}) == 1 for f in found)]
        names = table.names or {k: f"column {k}" for k in fixed}
        for n, own in enumerate(found[:50]):
            label = "".join(f"{names[k]} {settings[k][own[0]]}, " for k in fixed)
            listing.append(f"sweep={n}: {label}{len(own)} rows")
        raise ValueError("\n  ".join(listing))
    chosen = {check.whole_number("sweep", n, 0, len(found) - 1) for n in asked or [0]}
    return np.concatenate([found[n] for n in chosen])
