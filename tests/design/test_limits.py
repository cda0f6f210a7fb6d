"""Limits on the leakage and the EVM, and the supply, in the drive, the search and the advice."""

import pickle
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import z3ro
from tests.design.second_opinion import long_search, sndr_db
from tests.design.test_advice import GAN, said
from tests.ofdm_simulation import simulate_emission
from z3ro import LimitError, best_drive, best_precoder, recommend_precoder

LOS, FADING, RAPP = z3ro.los_channel(64, 80), z3ro.rayleigh_channel(64, rng=1), z3ro.Rapp(2)
SMALL = z3ro.rayleigh_channel(8, rng=4)
MRT = z3ro.mrt_precoder(LOS)


def spare(h, w, amplifier, drive_db, supply=None, **limits):
    """By how many decibels each limit is passed, as the public functions measure it."""
    sent = z3ro.emission_metrics(h, w, amplifier, drive_db=drive_db)
    budget = z3ro.power_budget(w, amplifier, drive_db=drive_db, supply=supply)
    by_limit = {
        "min_aclr_db": lambda least: sent.aclr_db - least,
        "max_evm": lambda most: 2 * z3ro.db(most / sent.evm),
        "min_output_db": lambda least: z3ro.db(budget.radiated / np.shape(w)[-1]) - least,
        "min_efficiency": lambda least: z3ro.db(budget.efficiency / least),
    }
    return np.array([by_limit[name](value) for name, value in limits.items()])


@pytest.mark.parametrize(
    ("smoothness", "limit_db", "highest_db"),
    [(2, 28, -4.64), (2, 45, -10.77), (1, 28, -6.47), (1, 45, -16.81)],
)
def test_the_highest_drive_of_equal_gain(smoothness, limit_db, highest_db):
    best = best_drive(LOS, MRT, z3ro.Rapp(smoothness), full_snr_db=0, min_aclr_db=limit_db)
    assert best.drive_db == pytest.approx(highest_db, abs=0.006)


@pytest.mark.parametrize("amplifier", [z3ro.SoftLimiter(), GAN, [RAPP, z3ro.Rapp(1)] * 4])
@pytest.mark.parametrize(
    ("full_snr_db", "limits"),
    [
        (5, {"min_aclr_db": 35}),
        (5, {"max_evm": 0.035, "min_aclr_db": 20}),
        (60, {"min_output_db": -9, "max_evm": 0.3}),
        (60, {"min_efficiency": 0.45, "supply": "Doherty"}),
    ],
)
def test_the_drive_is_at_the_limit_that_binds(amplifier, full_snr_db, limits):
    w = z3ro.mrt_precoder(SMALL)
    best = best_drive(SMALL, w, amplifier, full_snr_db=full_snr_db, **limits)
    assert 0 <= spare(SMALL, w, amplifier, best.drive_db, **limits).min() < 1e-4
    assert best.sndr_db == pytest.approx(sndr_db(SMALL, w, amplifier, best.drive_db, full_snr_db))


def test_a_simulation_confirms_both_limits():
    h, limits = SMALL[:4], {"min_aclr_db": 21, "max_evm": 0.125}
    w = np.array([z3ro.mrt_precoder(h), z3ro.z3ro_precoder(h, 1)])
    drives = best_drive(h, w, RAPP, full_snr_db=0, **limits).drive_db
    plain, null = (simulate_emission(h, w[i], RAPP, drives[[i]], 300) for i in (0, 1))
    assert plain.evm == pytest.approx(0.125, rel=0.012) and plain.aclr_db > 21
    assert null.aclr_db == pytest.approx(21, abs=0.1) and null.evm < 0.125


def test_a_dip_in_the_evm_is_a_second_stretch_of_allowed_drives():
    h, drives, sharp = np.ones(64), np.arange(-20, 0, 0.01), z3ro.Rapp(3)
    w = [z3ro.z3ro_precoder(h, 1), h]
    evm = z3ro.emission_metrics(h, w[0], sharp, drive_db=drives).evm
    dip = 1 + np.flatnonzero((evm[1:-1] < evm[:-2]) & (evm[1:-1] < evm[2:]))[0]
    limit, links = 1.002 * evm[dip], np.array([[20], [70]])
    best = best_drive(h, w, sharp, full_snr_db=links, max_evm=limit)
    scanned = sndr_db(h, w[0], sharp, drives[evm <= limit], links).max(axis=1)
    assert_allclose(best.sndr_db[:, 0], scanned, atol=0.011)
    assert abs(best.drive_db[0, 0] - drives[dip]) < 0.5 < drives[dip] - best.drive_db[1, 0]


def test_a_batch_of_channels_and_links_equals_its_rows():
    h, limits = z3ro.rayleigh_channel(64, size=35, rng=0), {"min_aclr_db": 28, "max_evm": 0.02}
    w = z3ro.equal_gain_z3ro_precoder(h, 16, select="median")
    batch = best_drive(h, w, RAPP, full_snr_db=[[20], [50]], **limits)
    for k in (0, 34):
        one = best_drive(h[k], w[k], RAPP, full_snr_db=[20, 50], **limits)
        assert_allclose([batch.drive_db[:, k], batch.sndr_db[:, k]], [one.drive_db, one.sndr_db])


def test_a_floor_copied_from_a_design_gives_that_design_back():
    def floor_at(drive_db):
        return z3ro.db(z3ro.power_budget(MRT, RAPP, drive_db=drive_db).radiated / 64)

    def drive(**limits):
        return best_drive(LOS, MRT, RAPP, full_snr_db=20, **limits).drive_db

    legal_db = drive(min_aclr_db=28)
    found = [
        drive(min_output_db=floor_at(-2)),
        drive(min_output_db=floor_at(-2), max_antenna_drive_db=-2),
        drive(min_output_db=floor_at(legal_db), min_aclr_db=28),
    ]
    assert_allclose(found, [-2, -2, legal_db], atol=2e-5)


@pytest.mark.parametrize(
    ("h", "amplifier", "full_snr_db", "limits", "known_db"),
    [
        (LOS, RAPP, 20, {"min_aclr_db": 28}, 13.45),
        (LOS, z3ro.Rapp(1), 44, {"min_aclr_db": 28}, 28.70),
        (LOS, z3ro.Rapp(1), 44, {"min_aclr_db": 45}, 26.62),
        (FADING, RAPP, 28, {"min_aclr_db": 45}, 15.83),  # equal gain has 15.68
        (LOS, RAPP, 44, {"min_aclr_db": 28, "min_output_db": z3ro.db(1.5 / 6.4)}, 28.58),
    ],
)
def test_reference_values_of_the_search(h, amplifier, full_snr_db, limits, known_db):
    best = best_precoder(h, amplifier, full_snr_db=full_snr_db, **limits)
    assert best.sndr_db == pytest.approx(known_db, abs=0.015)
    left = spare(h, best.w, amplifier, best.drive_db, **limits)
    assert 0 <= left.min() < 1e-4 and left.max() < 0.015


@pytest.mark.parametrize(
    ("amplifier", "full_snr_db", "limits"),
    [
        (z3ro.ModifiedRapp(), 28, {"max_evm": 0.035}),
        (RAPP, 44, {"min_aclr_db": 28, "max_evm": 0.035, "min_output_db": -7}),
    ],
)
def test_the_search_matches_a_long_one(amplifier, full_snr_db, limits):
    h = z3ro.rayleigh_channel(24, rng=4)
    best = best_precoder(h, amplifier, full_snr_db=full_snr_db, **limits)
    rival_db = long_search(h, amplifier, 3, full_snr_db=full_snr_db, **limits)
    assert best.sndr_db > rival_db - 0.05 > 0
    assert spare(h, best.w, amplifier, best.drive_db, **limits).min() >= 0


@pytest.mark.parametrize(
    ("size", "floor_db", "n_reversed", "harder_db"),
    [(64, -6.5, 6, 5), (64, -6, 11, 3.4), (64, -5.67, 19, 1.8), (16, -5.85, 4, 2.5)],
)
def test_a_floor_near_the_top_keeps_the_users_signal(size, floor_db, n_reversed, harder_db):
    """The rival is the best of a scan in which some antennas are reversed and driven harder."""
    h, limits = (
        np.ones(size, complex),
        {"min_output_db": floor_db, "min_aclr_db": 28, "max_evm": 0.035},
    )
    w = np.where(np.arange(size) < n_reversed, -(10 ** (harder_db / 20)), 1)
    w /= np.sqrt(np.mean(w**2))
    rival = best_drive(h, w, RAPP, full_snr_db=28, **limits)
    best = best_precoder(h, RAPP, full_snr_db=28, **limits)
    assert best.sndr_db > rival.sndr_db - 0.5 > 12
    assert spare(h, best.w, RAPP, best.drive_db, **limits).min() >= 0


def test_four_copies_of_a_small_array_do_not_beat_the_search():
    asked = {"full_snr_db": 28, "min_output_db": -2.9, "max_evm": 0.035}
    small, large = (best_precoder(np.ones(size), RAPP, **asked).sndr_db for size in (16, 64))
    assert large > small - 0.5 > 13


def test_a_hilltop_that_only_the_limits_make():
    # long_search ends at 34.80 dB, with two antennas reversed and a third turned aside.
    limits = {"min_aclr_db": 35, "min_efficiency": 0.197}
    assert best_precoder(np.ones(16), z3ro.Rapp(1), full_snr_db=55, **limits).sndr_db > 34.77


def test_a_limit_that_does_not_bind_changes_nothing():
    free, legal = (best_precoder(FADING, RAPP, full_snr_db=44, min_aclr_db=x) for x in (None, 28))
    assert_array_equal(free.w, legal.w)


@pytest.mark.parametrize("full_snr_db", [20, 40])
def test_the_search_wastes_no_power_on_antennas_that_the_user_cannot_hear(full_snr_db):
    h = np.geomspace(1, 1e-12, 8)
    best = best_precoder(h, RAPP, full_snr_db=full_snr_db)
    plain = best_drive(h, np.ones(8), RAPP, full_snr_db=full_snr_db)
    budget = z3ro.power_budget([best.w, np.ones(8)], RAPP, drive_db=[best.drive_db, plain.drive_db])
    assert budget.radiated[0] < 1.06 * budget.radiated[1]
    assert best.sndr_db > plain.sndr_db - 1e-9


def drive_for_mrt(h, amplifier, **options):
    return best_drive(h, z3ro.mrt_precoder(h), amplifier, **options)


@pytest.mark.parametrize("design", [drive_for_mrt, best_precoder, recommend_precoder])
def test_limits_in_conflict_say_what_can_be_reached(design):
    asked = {"full_snr_db": 28, "min_aclr_db": 28, "min_efficiency": 0.5}
    with pytest.raises(LimitError, match=r"efficiency of 0.458 \(class B.* ACLR of 25.79") as info:
        design(LOS, RAPP, **asked)
    error = pickle.loads(pickle.dumps(info.value))
    assert (error.argument, error.reachable) == ("min_efficiency", 0.458)
    assert error.alternatives == {"min_aclr_db": 25.79}
    for eased in [{error.argument: error.reachable}, error.alternatives]:
        design(LOS, RAPP, **asked | eased)
    with pytest.raises(LimitError):
        design(LOS, RAPP, **asked | {"min_efficiency": 0.459})


@pytest.mark.parametrize(
    ("amplifier", "limits", "argument"),
    [
        (RAPP, {"min_drive_db": -2, "min_aclr_db": 28}, "min_drive_db"),
        (RAPP, {"min_output_db": -2, "max_evm": 0.01}, "min_output_db"),
        (lambda x: x / (1 + abs(x)), {"min_aclr_db": 60}, "min_aclr_db"),
        (z3ro.ThirdOrder(-0.1), {"min_drive_db": 6}, "min_drive_db"),
    ],
)
def test_the_advisers_errors_can_be_followed(amplifier, limits, argument):
    h, asked = z3ro.rayleigh_channel(8, size=3, rng=0), {"full_snr_db": 28, "search": False}
    with pytest.raises(LimitError) as info:
        recommend_precoder(h, amplifier, **asked, **limits)
    assert info.value.argument == argument
    advice = recommend_precoder(h, amplifier, **asked, **limits | {argument: info.value.reachable})
    assert advice.best.allowed


def test_under_an_evm_limit_the_error_counts_what_a_search_reaches():
    asked = {"full_snr_db": 28, "min_aclr_db": 28, "max_evm": 0.035}
    with pytest.raises(LimitError) as info:
        best_precoder(LOS, RAPP, min_output_db=-1, **asked)
    assert -5.8 < info.value.reachable <= -5.48  # MRT reaches -7.8 dB, and -5.48 with any EVM
    assert best_precoder(LOS, RAPP, min_output_db=info.value.reachable, **asked).sndr_db > 5


def test_the_search_meets_limits_that_no_simple_design_can():
    limits = {"min_output_db": -3, "max_evm": 0.02}
    advice = recommend_precoder(LOS, RAPP, full_snr_db=44, **limits)
    assert [c.name for c in advice.candidates if c.allowed] == ["Best found"] == [advice.best.name]
    assert spare(LOS, advice.best.w, RAPP, advice.best.drive_db, **limits).min() >= 0


@pytest.mark.parametrize("design", [drive_for_mrt, best_precoder])
def test_an_impossible_efficiency_meets_no_floor(design):
    cubic = z3ro.ThirdOrder(-0.05)
    with pytest.raises(LimitError, match="an efficiency of 0.467"):
        design(LOS, cubic, full_snr_db=28, min_efficiency=0.95)
    best = design(LOS, cubic, full_snr_db=28, min_efficiency=0.467)
    with warnings.catch_warnings(action="error"):
        z3ro.power_budget(getattr(best, "w", MRT), cubic, drive_db=best.drive_db)


@pytest.mark.parametrize("design", [drive_for_mrt, best_precoder, recommend_precoder])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_evm": 3.5}, "max_evm must be .* not a percentage"),
        ({"min_aclr_db": -45}, "min_aclr_db must be between 0 and 150"),
        ({"supply": "class Z"}, "supply must be 'class A'"),
    ],
)
def test_bad_input(design, options, message):
    with pytest.raises(ValueError, match=message):
        design(LOS, RAPP, full_snr_db=28, **options)


@pytest.mark.parametrize("design", [best_precoder, recommend_precoder])
def test_a_list_of_amplifiers_is_sent_elsewhere(design):
    with pytest.raises(ValueError, match="works in link_metrics, emission_metrics, power_budget"):
        design(SMALL, [RAPP] * 8, full_snr_db=28)


def test_a_supply_that_gives_less_than_is_radiated_is_warned_of():
    with pytest.warns(z3ro.OverdriveWarning, match="less than is radiated"):
        drive_for_mrt(LOS, RAPP, full_snr_db=28, min_efficiency=0.5, supply=lambda a: a / 2)


def test_the_advice_meets_its_limits_on_every_channel():
    h, limits = z3ro.rayleigh_channel(32, size=4, rng=3), {"min_aclr_db": 28, "max_evm": 0.035}
    advice = recommend_precoder(h, RAPP, full_snr_db=20, **limits)
    assert advice.best_found.allowed and "break" not in said(advice) and not advice.cautions
    for c in advice.candidates:
        assert 0 <= spare(h, c.w, RAPP, c.drive_db, **limits).min() < 1e-4
        sent = z3ro.emission_metrics(h, c.w, RAPP, drive_db=c.drive_db)
        assert (c.aclr_db, c.evm) == pytest.approx((sent.aclr_db.min(), sent.evm.max()))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"full_snr_db": 15}, "limits of 28 dB (millimetre wave) and 45 dB (below 7 GHz)."),
        ({"full_snr_db": 15}, "EVM limits of 12.5% (16-QAM), 8% (64-QAM) and 3.5% (256-QAM)."),
        ({"full_snr_db": 28}, "ACLR is 33.5 dB and its EVM 4.2%. It would break the standard's"),
        ({"full_snr_db": 28}, "ACLR limit of 45 dB (below 7 GHz)."),
        ({"full_snr_db": 15, "min_aclr_db": 25}, "ACLR limits of 28 dB"),
        ({"full_snr_db": 50}, "It meets each of the standard's ACLR limits."),
        ({"full_snr_db": 50}, "No search was made"),
    ],
)
def test_the_advice_says_which_of_the_standards_limits_it_breaks(options, words):
    assert words in said(recommend_precoder(LOS[:4], RAPP, search=False, **options))


def test_the_null_on_equal_gain_is_tried():
    advice = recommend_precoder(FADING, RAPP, full_snr_db=28, min_efficiency=0.5, search=False)
    rivals = [advice.z3ro, advice.equal_gain, advice.equal_gain_z3ro]
    assert [c.sndr_db for c in rivals] == pytest.approx([15.74, 16.50, 17.31], abs=0.006)
    assert advice.best is advice.equal_gain_z3ro and "Use the null on equal gain" in said(advice)


def test_of_two_designs_that_tie_it_takes_the_one_that_radiates_less():
    gave_way = 0
    for full_snr_db in np.arange(27, 28, 0.2):  # where eight saturated antennas overtake four
        advice = recommend_precoder(
            LOS, RAPP, full_snr_db=full_snr_db, min_drive_db=-2, search=False
        )
        tied = [c for c in advice.candidates if c.sndr_db > advice.z3ro.sndr_db - 0.05]
        assert advice.best is min(tied, key=lambda c: c.output_db)
        gave_way += advice.best is not advice.z3ro
    assert gave_way
    advice = recommend_precoder(np.linspace(0.85, 1, 8), RAPP, full_snr_db=20, search=False)
    assert "Equal gain ties with it, and MRT radiates less" in said(advice)


def test_a_function_tells_the_adviser_what_a_model_does():
    def mine(x):
        return RAPP(x)

    mine.saturation_dbm, mine.supply, mine.cautions = 30, lambda a: 10 + a * 0, ["It was cold."]
    advice = recommend_precoder(SMALL, mine, full_snr_db=28, search=False)
    assert advice.best.supply_watts == pytest.approx(80) and advice.supply == "measured"
    assert "from a measured supply of 80 W" in said(advice) and "(measured)" in said(advice)
    ideal = recommend_precoder(SMALL, mine, full_snr_db=28, search=False, supply="class A")
    assert "from a class A supply of 16 W" in said(ideal) and "It was cold." in ideal.cautions
    mine.no_verdict = True
    assert recommend_precoder(SMALL, mine, full_snr_db=28).verdict is None
