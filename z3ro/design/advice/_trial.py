"""Designs tried on a set of channels, which share one drive and one noise power."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from z3ro._numerics.threads import one_thread
from z3ro._types import ComplexArray, FloatArray
from z3ro.amplifiers import Amplifier, datasheet
from z3ro.design._allowed import Designs
from z3ro.design._limits import CAP, EFFICIENCY, OUTPUT, Limits
from z3ro.design._rivals import BEST_FOUND, relative_gains
from z3ro.design.advice.report import Candidate
from z3ro.design.ceiling import limiter_sndr_db
from z3ro.design.drive import sndr_curves_db
from z3ro.design.search import search
from z3ro.emission import emission_metrics
from z3ro.metrics import db, from_db
from z3ro.precoders import equal_gain_precoder


@dataclass(frozen=True)
class Trial:
    """Every row of `h` gets weights, and the `judged` rows give the figures."""

    h: ComplexArray
    judged: NDArray[np.intp]
    amplifier: Amplifier
    noise: float
    drives_db: FloatArray
    limits: Limits
    designs: dict[str, Designs] = field(default_factory=dict)  # of each candidate, by its name

    def candidate(self, name: str, w: ComplexArray, *also_db: float, **changes: Any) -> Candidate:
        """At its best drive among `drives_db`, `also_db` and the ends of what the limits allow."""
        h, used = self.h[self.judged], w[self.judged]
        self.designs[name] = Designs(h, used[None], self.limits)
        allowed = self.allowed(name, **changes)
        drives = np.union1d(self.drives_db, np.append(allowed, also_db))
        sndr_db = np.median(sndr_curves_db(h, used, self.amplifier, self.noise, drives), axis=0)
        curve_db = sndr_db[np.isin(drives, self.drives_db)]
        if not allowed.size:
            return Candidate(name, w, curve_db, np.nan, -np.inf, np.nan)
        inside = np.any(drives == np.clip(drives, allowed[:, :1], allowed[:, 1:]), axis=0)
        top = np.argmax(np.where(inside, sndr_db, -np.inf))
        drive_db = float(drives[top])
        efficiency, output = (self.ratio(name, each, drive_db) for each in (EFFICIENCY, OUTPUT))
        input_dbm = watts = None
        if (sheet := datasheet(self.amplifier)).saturation_dbm is not None:
            input_dbm = sheet.saturation_dbm - sheet.gain_db + drive_db
            watts = w.shape[-1] * output * float(from_db(sheet.saturation_dbm - 30))
        sent = emission_metrics(h[:, None], used[:, None], self.amplifier, drive_db=drive_db)
        figures = drive_db, float(sndr_db[top]), efficiency, float(db(output)), input_dbm, watts
        worst = float(sent.aclr_db.min()), float(sent.evm.max())
        return Candidate(name, w, curve_db, *figures, *worst)

    def allowed(self, name: str, **changes: Any) -> FloatArray:
        """The ends of each stretch of drives that the limits leave to a candidate, (S, 2)."""
        stretches = self.designs[name].allowed(**changes)[0]
        return stretches[~np.isnan(stretches[:, 0])]

    def ratio(self, name: str, limit: str, drive_db: float) -> float:
        """The figure of a candidate that a floor bounds, as a plain ratio."""
        return float(np.exp(self.designs[name].log_ratio(limit, np.full((1, 1), drive_db))[0, 0]))

    def sndr_under(self, candidate: Candidate, **changes: Any) -> float:
        """What a candidate would reach under other limits, read from its curve."""
        allowed = self.allowed(candidate.name, **changes)
        drives = np.clip(self.drives_db, allowed[:, :1], allowed[:, 1:])
        return float(np.interp(drives, self.drives_db, candidate.curve_db).max(initial=-np.inf))

    def best_found(self, **changes: Any) -> Candidate | None:
        """One search, on the typical channel. Each row takes its weights in order of gain.

        A search for every row would take too long, and would give each row another drive.
        """
        h, limits = self.h[self.judged], replace(self.limits, **changes)
        ranked = np.sort(np.abs(h), axis=-1)[:, ::-1]
        totals = ranked.sum(axis=-1, keepdims=True)
        typical = np.mean(ranked / totals, axis=0) * np.median(totals) + 0j
        rank = np.argsort(np.argsort(-relative_gains(self.h), axis=-1, kind="stable"), axis=-1)
        for _ in range(3):
            # A climb knows each antenna's cap, but not the highest mean drive, which it may pass.
            capped = replace(limits, max_antenna_drive_db=min(changes[CAP], limits.drives_db[1]))
            with one_thread():
                found = search(typical, self.noise, limits) or search(typical, self.noise, capped)
            if found is None:
                return None
            w = found.w[rank] * equal_gain_precoder(self.h)
            drive_db = float(found.drive_db)
            if limits.max_evm is None or self.limits.max_evm is None:
                break
            # The worst row's EVM is above the typical one's, so aim lower by that much.
            both = np.vstack([typical, h])[:, None], np.vstack([found.w, w[self.judged]])[:, None]
            evm = emission_metrics(*both, self.amplifier, drive_db=drive_db).evm[:, 0]
            if evm.max() <= self.limits.max_evm * (1 + 1e-6):
                break
            limits = replace(
                limits, max_evm=max(0.99 * self.limits.max_evm * evm[0] / evm.max(), 1e-6)
            )
        return self.candidate(BEST_FOUND, w, drive_db, **changes)

    def ceiling_db(self) -> float:
        peak_snr = np.abs(self.h[self.judged]).sum(axis=-1) ** 2 / self.noise
        return float(np.median(limiter_sndr_db(peak_snr)))
