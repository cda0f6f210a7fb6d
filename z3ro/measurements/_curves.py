"""A smooth curve through readings against input in dBm, and how far it can be trusted.

The curve is a backbone, which for the gain is Rapp's, plus a sum of smooth steps. A step vanishes
for a small signal and levels off for a large one, so the sum cannot run away. The steps' heights
have a Gaussian prior. Its size, and the readings' scatter, are those that make the readings most
probable (the marginal likelihood), so a sweep that needs no steps gets none.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from z3ro._numerics.knots import NEPERS_PER_DB
from z3ro._types import FloatArray

_SIZES = np.array([0, *3.0 ** np.arange(7)])  # of a step at the knee, in finest readings
_SCATTERS = 2.0 ** np.arange(10)  # likewise
_WEAKEST_SCATTERS = (0, 8, 32, 128)  # a meter's noise in watts, at the weakest reading
_CONVINCING = 6  # twice the logarithm of a ratio of probabilities, here 20 to 1
_SIGMAS = 2


@dataclass(frozen=True)
class Backbone:
    """A curve of a few parameters, with their prior means and spreads."""

    columns: Callable[[FloatArray, FloatArray], FloatArray]  # the curve, then its derivatives
    guess: FloatArray
    spread: FloatArray


def rapp(gain_db: float, knee_dbm: float) -> Backbone:
    """Rapp's gain in dB. The parameters are the gain, the knee and the smoothness's logarithm."""

    def columns(level: FloatArray, shape: FloatArray) -> FloatArray:
        scale, above = np.exp(np.clip(shape[2], -3, 5)) * NEPERS_PER_DB, level - shape[1]
        loss, slope = np.logaddexp(0, scale * above) / scale, _step(scale * above)
        return np.c_[shape[0] - loss, np.ones_like(level), slope, loss - slope * above]

    return Backbone(columns, np.array([gain_db, knee_dbm, np.log(2)]), np.array([30, 10, 0.7]))


def constant(value: float) -> Backbone:
    return Backbone(
        lambda level, shape: np.tile([shape[0], 1], (len(level), 1)), np.r_[value], np.r_[360]
    )


def _step(x: FloatArray) -> FloatArray:
    return 0.5 + 0.5 * np.tanh(x / 2)


class Curve:
    """Fitted to `values` at the rising inputs `level`. Its first parameter is the small signal's.

    `rounding` is each value's last digit, `weakness` the weakest output power over its own, and
    `finest` what no bench resolves, so that no step is added to fit less.
    """

    def __init__(
        self,
        level: FloatArray,
        values: FloatArray,
        backbone: Backbone,
        knee_dbm: float,
        *,
        rounding: FloatArray,
        weakness: FloatArray,
        finest: float,
    ) -> None:
        self._level, self._values, self._backbone = level, values, backbone
        # Sharp steps stand only among the readings, so none invents a change that they do not show.
        first = max(level[0], min(knee_dbm, level[-1]) - 36)
        sharp = np.arange(first + 2, level[-1] + 2, max(1.5, (level[-1] - first) / 30))
        gentle = sharp[2::3] + 3
        self._centres = np.r_[sharp, gentle]
        self._rates = NEPERS_PER_DB * np.repeat([3, 1], [len(sharp), len(gentle)])
        # An amplifier bends less the farther it is below its knee.
        taper = finest * 10 ** (np.minimum(self._centres - knee_dbm, 0) / 20)
        self._spreads = np.array([np.r_[backbone.spread, size * taper] for size in _SIZES])
        self._prior = self.parameters = np.r_[backbone.guess, 0 * taper]
        variances = [
            rounding**2 / 12 + finest**2 * (scatter**2 + (weakest * weakness) ** 2)
            for scatter, weakest in product(_SCATTERS, _WEAKEST_SCATTERS)
        ]
        variances.append(0 * level + finest**2)  # round numbers may also be exact
        noise, size = len(variances) - 1, 0
        self._descend(variances[noise], self._spreads[size])
        if np.std(self(level) - values) > finest:  # then start again, with room for anything
            noise, size, self.parameters = 2 * len(_WEAKEST_SCATTERS) + 1, 4, self._prior
        for _ in range(3):
            self._descend(variances[noise], self._spreads[size])
            fits = [self._linearised(variance, self._spreads) for variance in variances]
            costs, means, precisions = map(np.array, zip(*fits, strict=True))
            simplest = costs + _CONVINCING * (_SIZES > 0)
            chosen = divmod(int(simplest.argmin()), len(_SIZES))
            if (noise, size) == chosen:
                break
            noise, size = chosen
        else:
            self._descend(variances[noise], self._spreads[size])
        self.has_steps = size > 0
        odds = np.exp((costs.min() - costs) / 2)
        rivals = odds > 1e-3
        self._shares = odds[rivals] / odds.sum()
        spreads = self._spreads[np.nonzero(rivals)[1]]
        # No scatter betrays a step just below the first reading, or a rounding that all share.
        shared = min(rounding.min() ** 2 / 12, variances[noise].min())
        self._unseen = spreads[:, [len(backbone.guess)]] ** 2 + shared
        self._shifts = means[rivals] - self.parameters
        self._roots = spreads[..., None] * np.linalg.cholesky(np.linalg.inv(precisions[rivals]))

    def __call__(self, level: FloatArray) -> FloatArray:
        return self._columns(level, self.parameters)[0]

    def steps(self, level: float) -> float:
        """What the steps add to the backbone at this input."""
        heights = self.parameters[len(self._backbone.guess) :]
        return float(_step(self._rates * (level - self._centres)) @ heights)

    def doubt(self, level: FloatArray) -> tuple[float, FloatArray]:
        """How far off the small signal's value may be, and the change from it at each `level`."""
        slopes = self._columns(level, self.parameters)[1]
        slopes[:, 0] = 0
        slopes = np.r_[np.eye(1, slopes.shape[1]), slopes]
        squares = np.sum((slopes @ self._roots) ** 2, axis=-1) + (self._shifts @ slopes.T) ** 2
        worst = _SIGMAS * np.sqrt(self._shares @ (squares + self._unseen))
        return float(worst[0]), worst[1:]

    def _columns(self, level: FloatArray, parameters: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The curve, and its derivative by each parameter."""
        own = self._backbone.columns(level, parameters)
        steps = _step(self._rates * (level[:, None] - self._centres))
        return own[:, 0] + steps @ parameters[own.shape[1] - 1 :], np.c_[own[:, 1:], steps]

    def _linearised(
        self, variance: FloatArray, spreads: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For each prior: -2 ln P(readings), the best parameters, and their scaled precision."""
        curve, slopes = self._columns(self._level, self.parameters)
        target = self._values - curve + slopes @ (self.parameters - self._prior)
        weighted = slopes.T / variance
        pull = spreads * (weighted @ target)
        precision = spreads[:, None] * (weighted @ slopes) * spreads[..., None]
        precision += np.eye(len(self._prior))
        best = np.linalg.solve(precision, pull[..., None])[..., 0]
        misfit = np.sum(target**2 / variance + np.log(variance)) - np.vecdot(pull, best)
        return misfit + np.linalg.slogdet(precision)[1], self._prior + spreads * best, precision

    def _descend(self, variance: FloatArray, spread: FloatArray) -> None:
        """To the most probable parameters, by Gauss and Newton's steps, halved until they help."""

        def cost(parameters: FloatArray) -> float:
            missed = self._values - self._columns(self._level, parameters)[0]
            strayed = (parameters - self._prior)[spread > 0] / spread[spread > 0]
            return float(np.sum(missed**2 / variance) + strayed @ strayed)

        self.parameters = np.where(spread > 0, self.parameters, 0)
        for _ in range(100):
            step = self._linearised(variance, spread[None])[1][0] - self.parameters
            enough = cost(self.parameters) - 1e-4
            tries = (self.parameters + step / 2**k for k in range(12))
            if (better := next((p for p in tries if cost(p) < enough), None)) is None:
                return
            self.parameters = better
