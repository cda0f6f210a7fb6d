"""The best weights that a search can find, for any channel and any memoryless amplifier."""

from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from z3ro import _checks as check
from z3ro._numerics.threads import one_thread
from z3ro._types import ComplexArray, FloatArray
from z3ro.amplifiers import AmplifierLike, SupplyCurve, as_amplifier
from z3ro.design._allowed import Designs
from z3ro.design._limits import EFFICIENCY, OUTPUT, Limits, Tables
from z3ro.design._rivals import closed_forms, relative_gains
from z3ro.design.drive import peak
from z3ro.design.search._climb import summit
from z3ro.design.search._landscape import Landscape
from z3ro.efficiency import unchecked_budget
from z3ro.metrics import link_noise
from z3ro.precoders import equal_gain_precoder, with_array_power

_TIE_DB = 0.01
SAFE_ANTENNA_DRIVE_DB = 10


@dataclass(frozen=True)
class BestPrecoder:
    """The best weights found, with ``sum |w|^2 = M``, and their drive and SNDR in dB."""

    w: ComplexArray
    drive_db: FloatArray
    sndr_db: FloatArray


def best_precoder(
    h: ArrayLike,
    amplifier: AmplifierLike,
    *,
    full_snr_db: ArrayLike,
    min_output_db: float | None = None,
    min_efficiency: float | None = None,
    max_antenna_drive_db: float | None = SAFE_ANTENNA_DRIVE_DB,
    min_aclr_db: float | None = None,
    max_evm: float | None = None,
    supply: str | SupplyCurve | None = None,
) -> BestPrecoder:
    """The complex weights and the drive with the highest SNDR found, for Gaussian symbols.

    It first solves a convex problem, in which antennas can be divided, and then climbs from
    several ways of rounding that answer. The result is the best found, not proved the best. It is
    the same on every call, and never worse than MRT, equal gain or Z3RO under the same limits.
    Of designs within 0.01 dB it takes the one that radiates least. It needs SciPy.

    The model is trusted at every input. For a fitted amplifier, lower `max_antenna_drive_db` to
    stay within the measurement, as :func:`recommend_precoder` does.

    Parameters
    ----------
    h, amplifier, full_snr_db
        As in :func:`best_drive`. Each row is a search of its own.
    min_output_db : float, optional
        The least mean radiated power per antenna, over the saturation power. It counts what goes
        in every direction, so the search may meet it with power that misses the user.
    min_efficiency : float, optional
        The least efficiency, as in :func:`power_budget`: a fraction, which class B keeps
        below 0.785. It also rules out drives at which a model's output passes saturation.
    max_antenna_drive_db : float or None
        No amplifier's mean input is higher than this, over the saturation power. Without it the
        search may gain a little from drives that would destroy an amplifier.
    min_aclr_db, max_evm : float, optional
        The least total ACLR and the largest EVM, a fraction, as in :func:`emission_metrics`.
    supply : str or callable, optional
        The model behind the efficiency, as in :func:`power_budget`.

    Raises
    ------
    LimitError
        If the limits cannot be met. The message says what can be reached.

    Examples
    --------
    >>> from z3ro import Rapp
    >>> best = best_precoder(np.ones(64), Rapp(1), full_snr_db=44)
    >>> print(f"{best.sndr_db:.1f} dB, with {np.sum(best.w.real < 0)} antennas reversed")
    29.0 dB, with 3 antennas reversed
    """
    channel, _ = check.peak_normalised(check.antenna_array("h", h))
    noise = link_noise(channel, full_snr_db=full_snr_db, drive_db=0)
    tables = Tables([(as_amplifier(amplifier), slice(None))], supply)
    asked = min_output_db, min_efficiency, min_aclr_db, max_evm, max_antenna_drive_db
    limits, shape = Limits(tables, *asked), np.shape(noise)
    cap_db = possible_drive_db(limits)
    if cap_db < (np.inf if max_antenna_drive_db is None else max_antenna_drive_db):
        limits = replace(limits, max_antenna_drive_db=cap_db)
    if not can_search():
        raise ImportError(
            "best_precoder needs SciPy, which is not installed here; "
            "best_drive and sndr_ceiling_db work without it"
        )

    channel = np.broadcast_to(channel, (*shape, channel.shape[-1]))
    w, drive_db, sndr_db = np.empty(channel.shape, np.complex128), np.empty(shape), np.empty(shape)
    for row in np.ndindex(shape):
        link = channel[row], float(noise[row]), limits
        with one_thread():
            best = search(*link) or _approached(*link)
        w[row], drive_db[row], sndr_db[row] = best.w, best.drive_db, best.sndr_db
    return BestPrecoder(w, drive_db[()], sndr_db[()])


def can_search() -> bool:
    return find_spec("scipy") is not None


def possible_drive_db(limits: Limits) -> float:
    """The hardest drive within one amplifier's supply, if that is a limit. A search needs it."""
    if not limits.within_supply:
        return np.inf
    one = np.ones((1, 1, 1), dtype=np.complex128)
    allowed = Designs(one, one, Limits(limits.tables, within_supply=True)).allowed()
    return float(np.fmax(allowed[0, 0, 1], -60))


def search(h: ComplexArray, noise: float, limits: Limits) -> BestPrecoder | None:
    """The best design for one channel, if any that meets the limits is found."""
    level, amplifier = equal_gain_precoder(h), limits.tables.groups[0][0]
    clean = Limits(limits.tables, min_aclr_db=limits.min_aclr_db, max_evm=limits.max_evm)
    usual_db = np.nan_to_num(Designs(h, level[None, None], clean).allowed()[0, 0, 1], nan=-70)
    if clean.least and not limits.least.keys() & {OUTPUT, EFFICIENCY}:
        # Limits that spare equal gain may not bind at all, and must then change nothing.
        spared = peak(h, level, amplifier, noise, np.array([clean.drives_db])).drive_db < usual_db
        free = spared and search(h, noise, replace(limits, min_aclr_db=None, max_evm=None))
        if free and Designs(h, free.w[None, None], limits).meet(free.drive_db):
            return free
    simple = _rivals(h, limits)
    # Equal drives give the most output for a given leakage, but other weights can lower the EVM.
    if np.isnan(simple.allowed(max_evm=None)).all():
        return None
    found = _summits(h, noise, limits, usual_db)
    return _best_of(h, noise, Designs(h, np.vstack([simple.w, found]), limits), len(simple.w))


def _best_of(h: ComplexArray, noise: float, designs: Designs, n_simple: int) -> BestPrecoder | None:
    """Each at its best allowed drive. The answer is no worse than any of the first `n_simple`."""
    allowed, amplifier = designs.allowed(), designs.limits.tables.groups[0][0]
    legal = np.flatnonzero(~np.isnan(allowed[:, 0, 0]))
    if not legal.size:
        return None
    weights = designs.w[legal, 0]
    tops = peak(h, weights, amplifier, noise, allowed[legal])
    top = np.argmax(tops.sndr_db)
    to_beat = tops.sndr_db[legal < n_simple].max(initial=tops.sndr_db[top] - _TIE_DB)
    tied = np.flatnonzero(tops.sndr_db >= to_beat)
    if tied.size > 1:  # then take what radiates least, unless the saving is trifling
        budget, _ = unchecked_budget(weights[tied, None], amplifier, tops.drive_db[tied, None])
        bias = np.select([tied == top, legal[tied] < n_simple], [0.95, 0.98], 1)
        top = tied[np.argmin(budget.radiated[:, 0] * bias)]
    return BestPrecoder(weights[top], tops.drive_db[top], tops.sndr_db[top])


def _rivals(h: ComplexArray, limits: Limits) -> Designs:
    return Designs(h, np.array(list(closed_forms(h).values()))[:, None], limits)


def _summits(h: ComplexArray, noise: float, limits: Limits, usual_db: float) -> ComplexArray:
    """The highest point found, and the same with the antennas that the user hardly hears off."""
    gains, level = relative_gains(h), equal_gain_precoder(h)
    shares = gains / gains.sum()
    inputs = summit(Landscape(shares, noise / np.abs(h).sum() ** 2, limits, 10 ** (usual_db / 20)))
    upright = inputs * np.exp(-1j * np.angle(gains @ inputs))
    heard = np.unique(shares >= np.array([[0], [1e-4], [1e-3]]) / np.sqrt(h.size), axis=0)
    w = (upright * level * heard)[(upright * heard).any(axis=-1)]
    return with_array_power(w if w.size else level[None])[:, None]


def _approached(h: ComplexArray, noise: float, limits: Limits) -> BestPrecoder:
    """After a search has failed, raise the error that says what can be reached.

    Under an EVM limit that is more than a closed form reaches, so the gap to the floor is halved a
    few times. A design that is found on the way may meet the limits after all.
    """
    designs = _rivals(h, limits)
    error = designs.unreachable("the array")
    if limits.max_evm is None or error.argument not in (OUTPUT, EFFICIENCY):
        raise error
    low, high = error.reachable, getattr(limits, error.argument)
    for _ in range(5):
        eased: dict[str, Any] = {error.argument: (middle := (low + high) / 2)}
        if best := search(h, noise, replace(limits, **eased)):
            designs = Designs(h, np.vstack([designs.w, [[best.w]]]), limits)
        low, high = (middle, high) if best else (low, middle)
    if best := _best_of(h, noise, designs, 0):
        return best
    raise designs.unreachable("the array")
