"""The weights with the highest sum rate for several users, within a limit on leakage."""

from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from z3ro import _checks as check
from z3ro._numerics.knots import NEPERS_PER_DB
from z3ro._numerics.sum_rate import SumRate
from z3ro._numerics.threads import one_thread
from z3ro._types import ComplexArray, FloatArray
from z3ro.amplifiers import AmplifierLike, as_amplifier
from z3ro.design._allowed import LimitError
from z3ro.efficiency import power_budget
from z3ro.emission import emission_metrics
from z3ro.metrics import from_db, link_noise
from z3ro.precoders import zero_forcing_precoder
from z3ro.symbols import gaussian_symbols
from z3ro.wideband import wideband_metrics

_LOWEST_DB, _HIGHEST_DB = -70.0, 30.0
_MARGIN_DB = 0.001  # by which the limit is passed, to cover the error of the tables
_merit = attrgetter("merit")


@dataclass(frozen=True)
class BestMultiuserPrecoder:
    """Weights (M, K) with ``sum |W|^2 = M``, their drive, sum rate in bit/s/Hz and total ACLR."""

    W: ComplexArray
    drive_db: float
    sum_rate: float
    aclr_db: float


def best_multiuser_precoder(
    H: ArrayLike,
    amplifier: AmplifierLike,
    *,
    full_snr_db: float,
    drive_db: float | None = None,
    min_aclr_db: float | None = None,
) -> BestMultiuserPrecoder:
    """Search for the weights with the highest sum rate (10.10), which counts all distortion.

    It climbs over all the complex weights, from several starts, and needs SciPy. The result is a
    local maximum, and never worse than zero forcing at its best allowed drive. Nothing keeps it
    fair or gentle: a weak user may get no power, and a few antennas may be driven very hard.
    For its cost, give :func:`power_budget` the weights ``np.linalg.norm(best.W, axis=1)``.

    Parameters
    ----------
    H : (K, M) array_like
        A flat channel, with one row for each user.
    amplifier : callable
        As in :func:`link_metrics`.
    full_snr_db : float
        Sets every user's noise: :func:`link_noise`, averaged over the users.
    drive_db : float, optional
        A fixed drive, from -70 to 30 dB. By default the search chooses it.
    min_aclr_db : float, optional
        The least total ACLR, as :func:`emission_metrics` gives it. If zero forcing
        cannot meet it at a fixed drive, the antennas' powers are evened out.

    Examples
    --------
    >>> from z3ro import Rapp, los_channel
    >>> H = los_channel(16, [80, 105])
    >>> best = best_multiuser_precoder(H, Rapp(2), full_snr_db=28, min_aclr_db=45)
    >>> print(f"{best.sum_rate:.1f} bit/s/Hz at {best.drive_db:.0f} dB, ACLR {best.aclr_db:.1f} dB")
    9.4 bit/s/Hz at -11 dB, ACLR 45.0 dB
    """
    if (channel := check.complex_array("H", H)).ndim != 2:
        raise ValueError(
            f"H must have shape (K, M), with a row for each user, got shape {channel.shape}; "
            "search a batch one channel at a time, and for one user pass h[None]"
        )
    plain = zero_forcing_precoder(channel)
    channel = channel / np.abs(channel).max()
    snr_db = check.real_number("full_snr_db", full_snr_db)
    noise = float(link_noise(channel, full_snr_db=snr_db, drive_db=0).mean())
    low, high, limit = _LOWEST_DB, _HIGHEST_DB, -np.inf
    if drive_db is not None:
        low = high = check.number_between("drive_db", drive_db, low, high, "dB")
    if min_aclr_db is not None:
        limit = check.number_between("min_aclr_db", min_aclr_db, 0, 200, "dB") + _MARGIN_DB
    model = as_amplifier(amplifier)

    with one_thread():
        search = _Search(SumRate(channel, model, noise, low, high), low, high, limit)
        first = search.settled(plain, np.arange(high, low - 1, -2.0))
        if first.merit == -np.inf:
            raise search.unreachable(first.W)
        W, drive_db, *_ = max(first, *search.summits(plain, first.drive_db), key=_merit)
    levels, noise = np.linalg.norm(W, axis=-1), noise / float(from_db(drive_db))
    power_budget(levels, model, drive_db=drive_db, supply="class B")  # for its OverdriveWarning
    link = wideband_metrics(channel[None], W[None], model, drive_db=drive_db, noise_power=noise)
    leakage = emission_metrics(np.ones(len(W)), levels, model, drive_db=drive_db)
    return BestMultiuserPrecoder(W, drive_db, float(link.sum_rate), float(leakage.aclr_db))


class _Point(NamedTuple):
    W: ComplexArray
    drive_db: float
    price: float = 0  # the limit's Lagrange multiplier, in bit/s/Hz for each dB
    merit: float = -np.inf  # the rate, less the limit's penalty


def _unit(W: ComplexArray) -> ComplexArray:
    return W * (np.sqrt(len(W)) / np.linalg.norm(W))


@dataclass(frozen=True)
class _Search:
    rate: SumRate
    low_db: float
    high_db: float
    limit_db: float

    def summits(self, plain: ComplexArray, drive_db: float) -> list[_Point]:
        """From zero forcing, and from it with a few antennas reversed or driven harder."""
        size, n_users = plain.shape
        rng, eighth = np.random.default_rng(0), max(1, size // 8)
        mixed = rng.permutation(size)
        changes = [(mixed[:0], 1), (mixed[:1], -4), (mixed[:n_users], -3), (mixed[:eighth], 4)]
        climbs = []
        for antennas, factor in [*changes, (mixed[:eighth], -2), (np.arange(eighth), -2)]:
            # The nudge breaks the array's symmetry, so that rounding does not have to.
            W = plain * (1 + 0.1 * gaussian_symbols(plain.shape, rng=rng))
            W[antennas] *= factor
            climbs.append(self.climb(_Point(_unit(W), drive_db), 40))
        climbs[1:] = sorted(climbs[1:], key=_merit)[-2:]
        climbs = [self.climb(point, 80) for point in climbs]
        best = max(climbs, key=_merit)
        for _ in range(6):
            before, best = best, self.climb(best, 80)
            if abs(best.merit - before.merit) + abs(best.price - before.price) < 1e-3:
                break
        lower = np.array([0, 2, 4, 8, 16, 32, 100])
        return [self.settled(point.W, point.drive_db - lower) for point in (*climbs, best)]

    def climb(self, start: _Point, steps: int) -> _Point:
        """L-BFGS-B over the drive and the weights, with an augmented Lagrangian for the limit."""
        from scipy.optimize import minimize

        stiffness = start.W.shape[1] / 2
        heard = np.linalg.qr(self.rate.H.conj().T)[0]

        def shrink(V: ComplexArray, by: float = 0.2) -> ComplexArray:
            # The rate is far steeper in what the users hear, so that part takes shorter steps.
            return V + (by - 1) * (heard @ (heard.conj().T @ V))

        def weights(parts: FloatArray) -> ComplexArray:
            return shrink(parts[1:].view(np.complex128).reshape(start.W.shape))

        def price(X: ComplexArray) -> tuple[float, ComplexArray]:
            aclr_db, slope = self.rate.aclr_db(X)
            return max(0, start.price + stiffness * (self.limit_db - aclr_db)), slope

        def loss(parts: FloatArray) -> tuple[float, FloatArray]:
            V = weights(parts)
            scale = np.sqrt(len(V) * from_db(parts[0])) / np.linalg.norm(V)
            X = scale * V
            (rate, gradient), (push, slope) = self.rate(X), price(X)
            gradient += push * slope
            outward = np.vdot(X, gradient).real
            across = scale * shrink(gradient - X * outward / np.vdot(X, X).real)
            by_parts = np.append(outward * NEPERS_PER_DB / 2, across.ravel().view(np.float64))
            return (push**2 - start.price**2) / (2 * stiffness) - rate, -by_parts

        parts = np.append(start.drive_db, shrink(start.W, 5).ravel().view(np.float64))
        bounds = [(self.low_db, self.high_db), *[(None, None)] * (parts.size - 1)]
        options = {"maxiter": steps, "ftol": 1e-9, "gtol": 1e-9}
        top = minimize(loss, parts, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        W, drive_db = _unit(weights(top.x)), top.x[0]
        return _Point(W, drive_db, price(np.sqrt(from_db(drive_db)) * W)[0], -loss(top.x)[0])

    def settled(self, W: ComplexArray, drives_db: FloatArray) -> _Point:
        """W at its best allowed drive near `drives_db`, or at a fixed one evened out to fit."""
        if self.low_db == self.high_db:
            W = W + 1e-50  # so that a silent antenna can take its share
            levels, share = np.linalg.norm(W, axis=-1, keepdims=True), 1.0
            best = self.tried(_unit(W / levels), self.low_db)
            for step in 0.5 ** np.arange(24):
                trial = self.tried(_unit(W / levels ** (share - step)), self.low_db)
                if trial.merit > -np.inf:
                    best, share = trial, share - step
                if share == 0:
                    break
            return best
        best = max((self.tried(W, drive) for drive in drives_db), key=_merit)
        for step in 0.5 ** np.arange(14):
            best = max(best, *(self.tried(W, best.drive_db + x) for x in (-step, step)), key=_merit)
        return best

    def tried(self, W: ComplexArray, drive_db: float) -> _Point:
        """With the rate as its merit, if it is allowed."""
        drive_db = float(np.clip(drive_db, self.low_db, self.high_db))
        X = np.sqrt(from_db(drive_db)) * W
        if self.rate.aclr_db(X)[0] < self.limit_db:
            return _Point(W, drive_db)
        return _Point(W, drive_db, merit=self.rate(X)[0])

    def unreachable(self, W: ComplexArray) -> LimitError:
        drives = from_db(np.linspace(self.low_db, self.high_db, 51))
        most_db = max(self.rate.aclr_db(np.sqrt(drive) * W)[0] for drive in drives) - _MARGIN_DB
        most_db = float(np.floor(100 * most_db) / 100)
        why = f"antennas of equal power reach {most_db:g} dB. Lower drive_db, or leave it out"
        if self.low_db < self.high_db:
            why = f"zero forcing reaches {most_db:g} dB at most"
        message = f"min_aclr_db must be within reach, got {self.limit_db - _MARGIN_DB:g}; {why}"
        return LimitError(message, "min_aclr_db", most_db)
