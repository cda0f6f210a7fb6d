"""The search for several users, against a climb by finite differences."""

from contextlib import suppress
from time import process_time

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

import z3ro
from benchmarks.timing import report
from z3ro._numerics.sum_rate import SumRate
from z3ro._types import ComplexArray, FloatArray
from z3ro.design.multiuser import best_multiuser_precoder

AMPLIFIER = z3ro.Rapp(2)
PATIENCE = 12  # the rival is stopped after this many times the search's own time
SAME_RATE = 0.01  # bit/s/Hz


def finite_difference_climb(
    H: ComplexArray, snr_db: float, drive_db: float | None, goal: float, seconds: float
) -> tuple[float, float]:
    """L-BFGS-B from zero forcing, until it reaches `goal` or time is up: its rate, and its time.

    It calls the search's own objective and ignores the gradient: faster than wideband_metrics.
    """
    started, best = process_time(), 0.0
    noise = float(z3ro.link_noise(H, full_snr_db=snr_db, drive_db=0).mean())
    rate, W = SumRate(H, AMPLIFIER, noise, -30, 10), z3ro.zero_forcing_precoder(H)
    drives = z3ro.from_db(np.arange(-30, 5) if drive_db is None else [drive_db])
    start = max((np.sqrt(drive) * W for drive in drives), key=lambda X: rate(X)[0])

    def loss(parts: FloatArray) -> float:
        nonlocal best
        X = parts.view(np.complex128).reshape(W.shape)
        value = rate(X if drive_db is None else X * np.linalg.norm(start) / np.linalg.norm(X))[0]
        best = max(best, value)
        if best >= goal or process_time() - started > seconds:
            raise TimeoutError
        return -value

    with suppress(TimeoutError):
        minimize(loss, start.ravel().view(np.float64), method="L-BFGS-B", options={"maxfun": 1e9})
    return best, process_time() - started


@threadpool_limits.wrap(1, user_api="blas")  # or the rival's idle threads would count against it
def run() -> bool:
    met, H = [], z3ro.rayleigh_channel(64, size=4, rng=0)
    for name, snr_db, drive_db in [("a drive of -2 dB", 44, -2), ("a free drive", 44, None)]:
        started = process_time()
        rate = best_multiuser_precoder(H, AMPLIFIER, full_snr_db=snr_db, drive_db=drive_db).sum_rate
        ours, goal = process_time() - started, rate - SAME_RATE
        reached, theirs = finite_difference_climb(H, snr_db, drive_db, goal, PATIENCE * ours)
        measured = (
            f"{rate:.2f} bit/s/Hz in {ours:.2f} s; the rival had {reached:.2f} after "
            f"{theirs:.1f} s, {theirs / ours:.0f}x as long"
        )
        good = reached < goal or theirs >= 10 * ours
        met.append(report(f"Four users, 64 antennas, {name}", measured, "10x", good))
    return all(met)
