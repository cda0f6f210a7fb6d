"""A memoryless amplifier model, fitted to a sweep of input and output power."""

from dataclasses import dataclass, field
from functools import partial
from textwrap import fill

import numpy as np
from numpy.typing import ArrayLike, NDArray

from z3ro import _checks as check
from z3ro._types import ComplexArray, FloatArray
from z3ro.amplifiers import Amplifier, SupplyCurve
from z3ro.files.sweeps import OVERLOAD, Sweep
from z3ro.measurements import _cautions, _curves, _readings
from z3ro.measurements.fitting import PoorFitWarning

_MIN_ROWS = 8
_FINEST_DB, _FINEST_DEG = 0.01, 0.05
_POOR_FIT_DB, _POOR_FIT_DEG = 0.3, 2  # errors of the same size
_SURE_GAIN_DB, _SURE_P1DB_DB = 0.5, 1
_LEAD_IN_DB = 10  # from the first reading to compression
_START_DB, _EARLY_FALL_DB = 6, 0.15  # the sweep's start, and how far steps may lower the gain there
_FLAT = 0.25  # dB of output for each dB of input, below which the amplifier has saturated
_SUPPLY = "Some readings are negative, or less than the output power; check their unit."


@dataclass(frozen=True)
class SweptAmplifier(Amplifier):
    """What :func:`fit_sweep` returns: unit small-signal gain and unit saturation power.

    A drive of d dB is ``saturation_dbm - gain_db + d`` dBm at the input. Print it for a report.

    Attributes
    ----------
    gain_db : float
        The small-signal gain.
    saturation_dbm : float
        The largest output of the model.
    input_p1db_dbm, output_p1db_dbm : float or None
        Where the gain has fallen by 1 dB, if that is within the sweep.
    error_db : float
        The root mean square of the fit's error in output power.
    max_input : float
        The largest measured input amplitude, in the model's units.
    cautions : tuple of str
        What any result computed with this model rests on, besides the measurement.
    no_verdict : bool
        Whether the sweep is unfit to advise from. The first caution says why.
    phase_error_deg : float or None
        The root mean square of the fit's error in phase, if that was measured.
    supply : function or None
        If it was measured, the supply power against the output's amplitude, both relative to
        saturation. :func:`power_budget` and the advice use it.
    """

    gain_db: float
    saturation_dbm: float
    input_p1db_dbm: float | None
    output_p1db_dbm: float | None
    error_db: float
    max_input: float
    cautions: tuple[str, ...]
    no_verdict: bool
    _table: FloatArray = field(repr=False, compare=False)  # input dBm, change in dB, degrees
    phase_error_deg: float | None = None
    supply: SupplyCurve | None = field(default=None, repr=False, compare=False)

    def gain(self, power: FloatArray) -> ComplexArray:
        level = 10 * np.log10(np.maximum(power, 1e-30)) + self.saturation_dbm - self.gain_db
        change_db, phase_deg = (np.interp(level, self._table[0], row) for row in self._table[1:])
        change_db = change_db - np.maximum(level - self._table[0, -1], 0)  # the output is held
        return 10 ** (change_db / 20) * np.exp(1j * np.deg2rad(phase_deg))

    def __str__(self) -> str:
        compression = "not within the sweep"
        if self.input_p1db_dbm is not None:
            compression = f"{self.input_p1db_dbm:z.1f} dBm in, {self.output_p1db_dbm:z.1f} dBm out"
        turn = "" if self.phase_error_deg is None else f", {self.phase_error_deg:.1f}° rms"
        lines = [
            f"Gain              {self.gain_db:z.1f} dB",
            f"1 dB compression  {compression}",
            f"Saturation        {self.saturation_dbm:z.1f} dBm",
            f"Error of the fit  {self.error_db:.2f} dB rms{turn}",
        ]
        if self.supply:
            rest, full = np.asarray(self.supply(np.arange(2.0))) * _watts(self.saturation_dbm)
            lines.append(f"Measured supply   {rest:.3g} W at rest, {full:.3g} W at saturation")
        return "\n".join([*lines, *(fill(caution, 76) for caution in self.cautions)])


def fit_sweep(
    input_dbm: ArrayLike | Sweep,
    output_dbm: ArrayLike | None = None,
    phase_deg: ArrayLike | None = None,
    *,
    supply_w: ArrayLike | None = None,
) -> SweptAmplifier:
    """Fit an amplifier to a power sweep, weighing each reading by its digits and its scatter.

    The model is Rapp's curve. Where the sweep departs from it by more than its own scatter, as
    with gain expansion or an output that folds back, smooth steps in the gain correct it.
    A sweep that has levelled off along Rapp's curve is continued along it. Any other is held at
    its last output, so one that stops early understates saturation, and says so in ``cautions``.

    Parameters
    ----------
    input_dbm : Sweep, or (N,) array_like
        All that :func:`load_sweep` returned, or at least 8 different input powers in any order.
    output_dbm : (N,) array_like
        The output at each of those input powers.
    phase_deg : (N,) array_like, optional
        The output's phase, with any offset, and wrapped or not. Without it there is no AM/PM.
    supply_w : (N,) array_like, optional
        The power drawn from the supply. ``fit_sweep(sweep)`` takes the sweep's own, which
        ``fit_sweep(*sweep)`` leaves behind.

    Warns
    -----
    PoorFitWarning
        If the error is above 0.3 dB or 2°, if readings are stuck, or if the gain may be more than
        0.5 dB off, or the compression point more than 1 dB.
    UserWarning
        If the sweep shows no nonlinearity or no small-signal gain, or looks swapped.

    Examples
    --------
    >>> from z3ro import Rapp, db
    >>> input_dbm = np.arange(-20.0, 11)
    >>> output_dbm = 35 + db(abs(Rapp(2)(10 ** ((input_dbm - 2) / 20))) ** 2)
    >>> fit = fit_sweep(input_dbm, output_dbm)
    >>> print(f"{fit.gain_db:.1f} dB, saturates at {fit.saturation_dbm:.1f} dBm")
    33.0 dB, saturates at 35.0 dBm
    """
    is_own_supply = isinstance(input_dbm, Sweep) and supply_w is None
    if isinstance(sweep := input_dbm, Sweep) and output_dbm is None:
        input_dbm, output_dbm = sweep[:2]
        phase_deg = sweep.phase_deg if phase_deg is None else phase_deg
        supply_w = sweep.supply_w if supply_w is None else supply_w
    rows = _sorted_rows(
        input_dbm=input_dbm, output_dbm=output_dbm, phase_deg=phase_deg, supply_w=supply_w
    )
    is_stuck = _readings.stuck(*rows[:2])
    level, output, phase, supply = rows[:, ~is_stuck]
    if (count := len(np.unique(level))) < _MIN_ROWS:
        left_out = " without the stuck readings" if is_stuck.any() else ""
        raise ValueError(
            f"input_dbm must hold at least {_MIN_ROWS} different powers, got {count}{left_out}"
        )
    watts = _watts(output)
    # Judged on the sum, since a supply that was read to 0.1 W may show 0 at rest.
    impossible = supply_w is not None and (supply.min() < 0 or supply.sum() < watts.sum())
    if impossible and not is_own_supply:
        raise ValueError(f"supply_w must be at least the output power, in watts. {_SUPPLY}")

    guess_db = float(np.median((output - level)[: max(3, len(level) // 3)]))
    knee_dbm, rounding = output.max() - guess_db, _readings.rounding_db(output)
    fit = partial(_curves.Curve, level, knee_dbm=knee_dbm, weakness=watts.min() / watts)
    curve = fit(
        output - level, _curves.rapp(guess_db, knee_dbm), rounding=rounding, finest=_FINEST_DB
    )
    gain_db, missed_db = float(curve.parameters[0]), np.abs(level + curve(level) - output)

    grid = np.linspace(level[0], level[-1], 2001)
    change_db = curve(grid) - gain_db
    fitted = grid + gain_db + change_db
    saturated = np.gradient(fitted, grid)[-1] < _FLAT
    continued = saturated and not curve.has_steps
    saturation_dbm = float(curve.parameters[1] + gain_db if continued else fitted.max())
    input_p1db = None
    if k := int(np.argmax(change_db <= -1)):
        input_p1db = float(np.interp(-1, change_db[[k, k - 1]], grid[[k, k - 1]]))

    knots = np.linspace(level[0] - 60, level[-1] + 60 * continued, 2**13)
    table, phase_error = np.array([knots, curve(knots) - gain_db, 0 * knots]), None
    if phase_deg is not None:
        turn = fit(phase, _curves.constant(phase[0]), rounding=0 * phase, finest=_FINEST_DEG)
        table[2], phase_error = turn(knots) - turn.parameters[0], _rms(turn(level) - phase)

    error_db, turned_deg = _rms(missed_db), np.ptp(np.interp(grid, knots, table[2]))
    linear = np.ptp(change_db) < max(0.05, 3 * error_db) and turned_deg < 0.5 and error_db < 1
    swapped = not linear and _cautions.looks_swapped(10 ** (change_db / 20))
    third = len(grid) // 3
    slope = (fitted[third] - fitted[0]) / (grid[third] - grid[0])
    unanchored = not swapped and (slope < 0.5 or abs(change_db[0]) > 3)
    no_verdict = bool(linear or swapped or unanchored)
    beyond_digits = np.maximum(missed_db - rounding / 2, 0)
    first_fine = np.argmax(rounding < _SURE_GAIN_DB)  # a wattmeter's first digits say little
    # A gain that rose before the first reading leaves no trace, so only an exact fit is believed.
    is_exact = not curve.has_steps and error_db < np.clip(rounding.min(), 0.002, _FINEST_DB) / 2
    is_sure = _is_sure(curve, level[first_fine:], input_p1db, is_exact)
    # A meter's noise floor raises the weakest readings, which then pass for the small-signal gain.
    early_fall_db = -curve.steps(level[0] + _START_DB)
    faults = {
        _cautions.LINEAR: linear,
        _cautions.SWAPPED: swapped,
        "The output does not follow the weakest inputs dB for dB, so the gain is unknown. Check "
        "that both are powers in dBm, above the meter's noise and from below compression.": (
            unanchored
        ),
        f"The output is stuck at inputs of {_spans(rows[0], is_stuck)} dBm, so those rows are "
        "left out. Check the meter's range and its time to settle.": is_stuck.any(),
        f"The fit misses the sweep by {error_db:.1f} dB rms, most of all at an input of "
        f"{level[beyond_digits.argmax()]:z.4g} dBm. Check for a stray row, the meter's noise "
        "floor, or several sweeps mixed together.": _rms(beyond_digits) > _POOR_FIT_DB,
        f"The fit misses the phase by {phase_error or 0:.1f}° rms. Check for a stray row, a "
        "drift, or the wrong unit.": (phase_error or 0) > _POOR_FIT_DEG,
        "The readings are too few, too coarse or too noisy, or start too high, to fix the gain "
        f"within {_SURE_GAIN_DB} dB and the compression point within {_SURE_P1DB_DB} dB. Start "
        "20 dB below compression, in steps of 1 dB, and save more digits.": not (
            no_verdict or is_sure
        ),
        f"The gain falls by {early_fall_db:.1f} dB over the first {_START_DB} dB of input, so the "
        "small-signal gain is in doubt. If those readings are near the meter's noise floor, delete "
        "them. If not, start lower.": early_fall_db > _EARLY_FALL_DB and is_sure and not no_verdict,
        f"The supply is left out. {_SUPPLY}": impossible,
    }
    fallen_db = change_db.max() - change_db[-1]
    limits = {
        f"The sweep stops too early to show saturation, with the gain {fallen_db:.1f} dB below "
        "its highest. Its largest output stands in for it.": not (saturated or no_verdict),
        f"The sweep starts too high to show the small-signal gain, which is extrapolated by "
        f"{abs(change_db[0]):.1f} dB.": abs(change_db[0]) > 0.3 and not no_verdict,
        "AM/PM was not measured, so the model has none, and its distortion is too low if the "
        "amplifier has any.": phase_deg is None,
    }
    if fault := next(filter(faults.get, faults), None):
        check.warn(fault, UserWarning if no_verdict else PoorFitWarning)
    drawn = None
    if supply_w is not None and not impossible:
        amplitude = 10 ** ((level + curve(level) - saturation_dbm) / 20)
        drawn = _supply(amplitude, supply / _watts(saturation_dbm))
    return SweptAmplifier(
        gain_db=gain_db,
        saturation_dbm=saturation_dbm,
        input_p1db_dbm=input_p1db,
        output_p1db_dbm=None if input_p1db is None else input_p1db + gain_db - 1,
        error_db=error_db,
        max_input=float(10 ** ((level[-1] + gain_db - saturation_dbm) / 20)),
        cautions=tuple(caution for caution, applies in (faults | limits).items() if applies),
        no_verdict=no_verdict,
        _table=table,
        phase_error_deg=phase_error,
        supply=drawn,
    )


def _sorted_rows(**given: object) -> FloatArray:
    """Input, output, unwrapped phase and supply, from the weakest input up. Zeros if not given."""
    if given["output_dbm"] is None:
        raise ValueError("output_dbm must be given, unless input_dbm is what load_sweep returned")
    columns = {
        k: np.atleast_1d(check.real_array(k, v).squeeze())
        for k, v in given.items()
        if v is not None
    }
    level = columns["input_dbm"]
    if level.ndim != 1 or any(column.shape != level.shape for column in columns.values()):
        shapes = ", ".join(f"{name} {column.shape}" for name, column in columns.items())
        raise ValueError(f"the columns must be equally long lists, got the shapes {shapes}")
    for name in ("input_dbm", "output_dbm"):
        check.require(name, columns[name], abs(columns[name]) <= 200, "between -200 and 200 dBm")
    if (supply := columns.get("supply_w")) is not None:
        check.require("supply_w", supply, supply < OVERLOAD, "a reading, not a meter's overload")
    if (span := np.ptp(level) if level.size else 0) < 3:
        raise ValueError(f"input_dbm must span 3 dB, got {span:.2g}; is it in watts?")
    rows = np.array([columns.get(name, 0 * level) for name in given])
    rows = rows[:, np.lexsort(rows[1::-1])]
    rows[2] = np.unwrap(rows[2], period=360)
    return rows


def _is_sure(curve: _curves.Curve, level: FloatArray, p1db: float | None, is_exact: bool) -> bool:
    """Whether all the curves that could have given these readings agree on the two figures."""
    point = level[-1] if p1db is None else p1db
    if point - level[0] < _LEAD_IN_DB and not is_exact:
        return False
    probes = np.r_[np.linspace(level[0] - 1, point - _SURE_P1DB_DB, 50), point + _SURE_P1DB_DB]
    gain_doubt, doubt = curve.doubt(probes)
    loss_db = curve.parameters[0] - curve(probes)
    not_before, not_after = (loss_db + doubt)[:-1].max() < 1, loss_db[-1] - doubt[-1] > 1
    return bool(gain_doubt < _SURE_GAIN_DB and not_before and (not_after or p1db is None))


def _supply(amplitude: FloatArray, drawn: FloatArray) -> SupplyCurve:
    """Straight lines between the readings up to the largest output, and onwards to 0 and 1."""
    rising = slice(int(amplitude.argmax()) + 1)
    knots, which = np.unique(amplitude[rising], return_inverse=True)
    drawn = np.bincount(which, drawn[rising]) / np.bincount(which)
    double, near = np.interp([2 * knots[0], 2 * knots[-1] - 1], knots, drawn)
    rest, full = np.clip(2 * drawn[0] - double, 0, drawn[0]), max(2 * drawn[-1] - near, drawn[-1])
    return partial(np.interp, xp=np.r_[0, knots, max(1, knots[-1])], fp=np.r_[rest, drawn, full])


def _watts(dbm: ArrayLike) -> FloatArray:
    return 10 ** (np.asarray(dbm) / 10 - 3)


def _rms(values: FloatArray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _spans(level: FloatArray, chosen: NDArray[np.bool_]) -> str:
    """The runs of chosen inputs, as in '-14 to -11 and 3'."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    ends = (dict.fromkeys(f"{level[k]:z.4g}" for k in (start, stop - 1)) for start, stop in edges)
    return " and ".join(map(" to ".join, ends))
