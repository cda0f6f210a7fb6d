"""Climbing a landscape: L-BFGS-B from several starts, with an augmented Lagrangian for limits."""

import numpy as np

from z3ro._types import ComplexArray, FloatArray
from z3ro.design.search._landscape import STEP, Landscape
from z3ro.design.search._starts import opposed, shaken, starts


def summit(link: Landscape) -> ComplexArray:
    """The best inputs found, from roundings of the divisible design and from near the best."""
    settings, goal = starts(link)
    # Soft limits may let a climb stall outside them, and its prices would mislead all the others.
    for needed in (1, 30, 300):
        best = Climb(link, *settings[0], np.zeros(link.tolerance.size), needed)
        if best.finish():
            break

    def better(level: FloatArray, phase: FloatArray, firmness: float = 1) -> Climb:
        climb = Climb(link, level, phase, best.prices, max(firmness, needed))
        climb.advance(80, 1e-6)
        if climb.loss < best.loss:
            climb.finish()
        return climb if climb.loss < best.loss else best

    for setting in settings[1:]:
        best = better(*setting)
    rng = np.random.default_rng(0)
    # Rounding to whole antennas costs less and less as the array grows.
    shakes = min(60, 12_000 // link.shares.size**2 - 2)
    for shake in range(shakes):
        if best.loss < goal + 0.002 and np.ptp(best.setting[0]) < 1:
            return best.inputs  # equal drives do as well as a divisible array, as on any weak link
        level, phase = best.setting
        # A soft limit lets a climb slide past the hilltops that only the limit itself makes.
        firmness = 30 if shake % 2 and link.stiffness.min(initial=100) < 100 else 1
        best = better(*shaken(link, level, phase, rng), firmness)
    for setting in opposed(link) if shakes > 0 else []:
        best = better(*setting)
    return best.inputs


class Climb:
    """One start, which can be taken a little way, compared with others, and then finished."""

    def __init__(
        self,
        link: Landscape,
        level: FloatArray,
        phase: FloatArray,
        prices: FloatArray,
        firmness: float = 1,
    ) -> None:
        self.link, self.loss = link, np.inf
        self.prices, self._stiffness = prices, firmness * link.stiffness
        # The curvature for each antenna goes with its share. Scaling that away saves most steps.
        size = 10 * np.sqrt(link.shares + (0.3 if link.floors.size else 0.01) / level.size)
        self._scale = np.concatenate([size * STEP, size])
        # Antennas that start alike would stay alike, even on a saddle.
        nudge = 0.03 * np.exp(2.4j * np.arange(level.size))
        level = np.clip(level + nudge.real / STEP, 1, link.top)
        self._point = np.concatenate([level, phase + nudge.imag])

    @property
    def setting(self) -> FloatArray:
        """The levels, and the phases."""
        return self._point.reshape(2, -1)

    @property
    def inputs(self) -> ComplexArray:
        """What drives each amplifier, with the channel's phases left out."""
        level, phase = self.setting
        return self.link.amplitude(np.clip(level, 1, self.link.top)) * np.exp(1j * phase)

    def advance(self, steps: int, tolerance: float) -> None:
        from scipy.optimize import Bounds, minimize

        ends = np.repeat([[1, -np.inf], [self.link.top, np.inf]], self.link.shares.size, axis=1)
        found = minimize(
            self._penalised,
            self._point * self._scale,
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(*(ends * self._scale)),
            options={"maxiter": steps, "ftol": tolerance, "gtol": 1e-7},
        )
        # After a failed line search, found.fun belongs to a trial point and not to found.x.
        self._point, self.loss = found.x / self._scale, self._penalised(found.x)[0]

    def finish(self) -> bool:
        """Go to the top, raising the price of each limit until it is just met. True if all are."""
        for _ in range(12):
            self.advance(500, 1e-8)
            surplus = self.link.evaluate(*self.setting)[0][1:]
            missed = np.minimum(surplus, self.prices / self._stiffness)
            if np.all(np.abs(missed) < self.link.tolerance):
                return True
            self.prices = np.maximum(self.prices - self._stiffness * surplus, 0)
            self._stiffness *= 3
        # Runaway prices reward any surplus, and could pass off a poor point as the best.
        self.loss = max(self.loss, self.link.evaluate(*self.setting)[0][0])
        return False

    def _penalised(self, scaled: FloatArray) -> tuple[float, FloatArray]:
        values, gradients = self.link.evaluate(*(scaled / self._scale).reshape(2, -1))
        push = np.maximum(self.prices - self._stiffness * values[1:], 0)
        loss = values[0] + (push**2 - self.prices**2) @ (0.5 / self._stiffness)
        gradient = gradients[0] - push @ gradients[1:]
        return loss, np.concatenate([gradient.real, gradient.imag]) / self._scale
