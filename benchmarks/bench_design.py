"""The search for the best weights, against a climb by finite differences, and the advice."""

from functools import partial

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

import z3ro
from benchmarks.timing import report, seconds, side_by_side
from z3ro._types import ComplexArray, FloatArray
from z3ro.design._limits import Limits, Tables
from z3ro.design.search._climb import Climb
from z3ro.design.search._landscape import Landscape

FULL_SNR_DB = 44
RULES = [{"min_aclr_db": least, "max_evm": 0.035} for least in (28, 45)]


def finite_difference_climb(h: ComplexArray, amplifier: z3ro.Amplifier) -> float:
    """L-BFGS-B through link_metrics, from equal gain with one antenna of median gain reversed."""
    w = z3ro.equal_gain_precoder(h)
    drive_db = z3ro.best_drive(h, w, amplifier, full_snr_db=FULL_SNR_DB).drive_db
    w[np.argsort(np.abs(h))[h.size // 2]] *= -2
    noise = h.size * np.sum(np.abs(h) ** 2) / 10 ** ((FULL_SNR_DB + drive_db) / 10)

    def loss(parts: FloatArray) -> float:
        weights = parts.view(np.complex128)  # their size takes the place of the drive
        link = z3ro.link_metrics(h, weights, amplifier, drive_db=drive_db, noise_power=noise)
        return -float(link.sndr_db)

    return -minimize(loss, w.view(np.float64), method="L-BFGS-B").fun


def step_seconds(n_antennas: int) -> float:
    """One step of the search, the optimiser's own work included."""
    gains = np.abs(z3ro.rayleigh_channel(n_antennas, rng=1))
    limits = Limits(Tables([(z3ro.Rapp(1), slice(None))]), max_antenna_drive_db=10)
    link = Landscape(gains / gains.sum(), 1e-4, limits)
    level = np.random.default_rng(0).uniform(1, link.top, n_antennas)
    return seconds(lambda: Climb(link, level, 0 * level, np.empty(0)).advance(10, 0), 3) / 10


def under_limits(name: str, h: ComplexArray, amplifier: z3ro.Amplifier) -> bool:
    """Each band's ACLR with 256-QAM's EVM, on a link where they bind and one where they may not."""
    ratios = []
    for full_snr_db in (28, FULL_SNR_DB):
        search = partial(z3ro.best_precoder, h, amplifier, full_snr_db=full_snr_db)
        free, *limited = side_by_side(search, *(partial(search, **x) for x in RULES), rounds=2)
        ratios += [taken / free for taken in limited]
    measured = f"{min(ratios):.1f} to {max(ratios):.1f}x the free search"
    return report(f"Both limits, {name}", measured, "at most 5x", max(ratios) <= 5)


@threadpool_limits.wrap(1, user_api="blas")  # or the rival's idle threads would count against it
def run() -> bool:
    met = []
    fading = z3ro.rayleigh_channel(64, rng=1)
    for name, h, amplifier in [
        ("line of sight, Rapp 2", z3ro.los_channel(64, 80), z3ro.Rapp(2)),
        ("fading, Rapp 2", fading, z3ro.Rapp(2)),
        ("fading, modified Rapp", fading, z3ro.ModifiedRapp()),
    ]:
        search = partial(z3ro.best_precoder, h, amplifier, full_snr_db=FULL_SNR_DB)
        rival = partial(finite_difference_climb, h, amplifier)
        ours, theirs = side_by_side(search, rival)
        lead_db = search().sndr_db - rival()
        measured = (
            f"{ours * 1e3:.0f} ms against {theirs:.2f} s: {theirs / ours:.0f}x faster, "
            f"{lead_db:+.2f} dB"
        )
        good = bool(theirs > 10 * ours and lead_db > -0.05)
        met.append(report(f"64 antennas, {name}", measured, "10x, within 0.05 dB", good))
        met.append(under_limits(name, h, amplifier))

    small, middle, large = (step_seconds(n) for n in (64, 256, 1024))
    measured = f"{small * 1e6:.0f}, {middle * 1e6:.0f} and {large * 1e6:.0f} µs"
    linear = middle < 5 * small and large < 5 * middle
    met.append(report("A step, 64, 256 and 1,024 antennas", measured, "under 5x each time", linear))

    h = z3ro.rayleigh_channel(64, size=200, rng=0)
    taken = seconds(partial(z3ro.recommend_precoder, h, z3ro.Rapp(2), full_snr_db=30), 3)
    met.append(report("Advice on 200 channels", f"{taken:.2f} s", "under 2 s", taken < 2))
    return all(met)
