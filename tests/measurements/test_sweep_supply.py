"""A sweep's supply column, from the file to the efficiency."""

import copy
import pickle
import subprocess
import sys
from textwrap import dedent

import numpy as np
import pytest
from numpy.testing import assert_allclose

import z3ro
from tests.files.test_sweeps import text
from z3ro import fit_sweep, load_sweep

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PIN = np.arange(-20.0, 11)
AMPLITUDE = abs(z3ro.Rapp(2)(10 ** ((PIN - 2) / 20)))
POUT, WATTS = 35 + 20 * np.log10(AMPLITUDE), 9 + 3 * AMPLITUDE**2
NAMES = "Pin (dBm),Pout (dBm)"
FILE = text(f"{NAMES},Pdc (W)", PIN, POUT, WATTS)


@pytest.mark.parametrize(
    ("names", "columns", "options"),
    [
        ("Pdc (W)", [WATTS], {}),
        ("Supply power [mW]", [1000 * WATTS], {}),
        ("P_DC_dBm", [30 + z3ro.db(WATTS)], {}),
        ("DC input (W),Supply (V)", [WATTS, WATTS / 2], {}),
        (
            "Channel 1 DC Power (W),Total DC Gate Power (W),Total DC Drain Power (W)",
            [WATTS / 2, 0 * WATTS, WATTS],
            {},
        ),
        ("PSU (W)", [WATTS], {"columns": [0, 1, 2]}),
        ("Pdc", [WATTS], {"columns": [0, 1, 2], "units": ("dBm", "dBm", "W")}),
        ("bench (W),turn (deg)", [WATTS, PIN], {"columns": [0, 1, 3, 2]}),
    ],
)
def test_the_supply_is_read_in_watts_and_follows_its_row(names, columns, options):
    backwards = [column[::-1] for column in (PIN, POUT, *columns)]
    assert_allclose(load_sweep(text(f"{NAMES},{names}", *backwards), **options).supply_w, WATTS)


def test_a_sweep_still_unpacks_into_three_fields_and_its_copies_keep_the_supply():
    level, output, phase = sweep = load_sweep(FILE)
    assert phase is None and sweep._fields == ("input_dbm", "output_dbm", "phase_deg")
    copies = (
        sweep._replace(output_dbm=output + 1),
        copy.copy(sweep),
        pickle.loads(pickle.dumps(sweep)),
    )
    assert_allclose([each.supply_w for each in copies], [WATTS] * 3)
    assert z3ro.Sweep(level, output, phase_deg=None).supply_w is None


@pytest.mark.parametrize(
    ("names", "columns", "message"),
    [
        ("DC power 1 (W),DC power 2 (W)", [WATTS, WATTS], "may be any of"),
        ("Pdc (W)", [["n/a", *WATTS[1:]]], "lacks some numbers"),
        ("Pdc (W)", [["9.9E+37", *WATTS[1:]]], "lacks some numbers"),
        ("Pdc (W)", [[f"{watts} W" for watts in WATTS]], "lacks some numbers"),
        ("Pdc", [WATTS], "its name has no unit"),
        ("Pdc (mW)", [WATTS], "less than the output"),
        ("Pdc (W)", [-WATTS], "negative"),
    ],
)
def test_a_doubtful_supply_is_left_out_and_the_rest_is_fitted(names, columns, message):
    with pytest.warns(UserWarning, match=message):
        fit = fit_sweep(load_sweep(text(f"{NAMES},{names}", PIN, POUT, *columns)))
    assert fit.supply is None and fit.gain_db == pytest.approx(33, abs=0.01)


@pytest.mark.parametrize(
    "supply_w", [-WATTS, WATTS / 1000, WATTS[1:], np.nan * WATTS, [9.9e37, *WATTS[1:]]]
)
def test_a_bad_supply_argument(supply_w):
    with pytest.raises(ValueError, match="supply_w"):
        fit_sweep(PIN, POUT, supply_w=supply_w)


@pytest.mark.parametrize("drawn", [lambda a: 9 + 3 * a**2, lambda a: 5 * a], ids=["A", "B"])
@pytest.mark.parametrize("drive_db", [-30, -9, 0, 10])
def test_the_efficiency_is_a_direct_average(drawn, drive_db):
    fit = fit_sweep(load_sweep(text(f"{NAMES},Pdc (W)", PIN, POUT, drawn(AMPLITUDE))))
    power = -np.log(np.arange(0.5, 20_000) / 20_000) * 10 ** (drive_db / 10)
    y = abs(z3ro.Rapp(2)(np.sqrt(power)))
    budget = z3ro.power_budget([1], fit, drive_db=drive_db)
    assert budget.efficiency == pytest.approx(10**0.5 * np.mean(y**2) / drawn(y).mean(), rel=5e-3)


def test_only_a_whole_sweep_or_the_argument_carries_the_supply():
    sweep = load_sweep(FILE)
    assert fit_sweep(*sweep).supply is None
    for fit in (fit_sweep(sweep), fit_sweep(*sweep, supply_w=WATTS)):
        assert "12 W at saturation" in str(pickle.loads(pickle.dumps(fit)))


def test_from_a_file_to_saved_weights_without_scipy(tmp_path):
    (tmp_path / "sweep.csv").write_bytes(
        text(f"{NAMES},Phase (deg),Pdc (W)", PIN, POUT, PIN, WATTS)
    )
    np.savez(tmp_path / "sweep.npz", pin_dbm=PIN, pout_dbm=POUT)
    code = """
        import sys
        sys.modules["scipy"] = None
        import z3ro
        for name in ("sweep.csv", "sweep.npz"):
            print(f"{z3ro.fit_sweep(z3ro.load_sweep(name)).gain_db:.2f}")
        z3ro.save_weights("w.npz", z3ro.load_channel(b"1j,2j"), precoder="MRT", drive_db=0)
    """
    said = subprocess.check_output([sys.executable, "-c", dedent(code)], text=True, cwd=tmp_path)
    assert said.split() == ["33.00"] * 2 and z3ro.load_weights(tmp_path / "w.npz").precoder == "MRT"


def test_a_third_unit_of_power_makes_an_unnamed_third_column_the_supply():
    rows = b"-10,20,5\n0,29,6\n"
    sweep = z3ro.load_sweep(rows, columns=[0, 1, 2], units=["dBm", "dBm", "W"])
    assert sweep.phase_deg is None and sweep.supply_w.tolist() == [5, 6]
    sweep = z3ro.load_sweep(rows, columns=[0, 1, 2], units="dBm", phase_unit="deg")
    assert sweep.supply_w is None and sweep.phase_deg.tolist() == [5, 6]


@pytest.mark.parametrize("name", ["Idd (A)", "DC current [mA]", "Id_mA"])
def test_a_current_is_taken_for_neither_the_phase_nor_the_supply(name):
    text = f"Pin (dBm),Pout (dBm),{name},Pdc (W)\n-10,20,0.5,14\n0,29,1,28\n".encode()
    with pytest.raises(ValueError, match="is a current"):
        z3ro.load_sweep(text, columns=[0, 1, 2])
    assert z3ro.load_sweep(text, columns=[0, 1, "Pdc (W)"]).supply_w.tolist() == [14, 28]


@pytest.mark.parametrize("n_antennas", [3, 8])
def test_a_sweep_given_as_the_amplifier_is_sent_to_the_fit(n_antennas):
    sweep, h = z3ro.load_sweep(b"Pin (dBm),Pout (dBm)\n-10,20\n0,29\n"), np.ones(n_antennas)
    with pytest.raises(ValueError, match=r"pass fit_sweep\(sweep\)"):
        z3ro.emission_metrics(h, h, sweep, drive_db=-6)
    with pytest.raises(ValueError, match=r"pass fit_sweep\(sweep\)"):
        z3ro.recommend_precoder(h, sweep, full_snr_db=30)
