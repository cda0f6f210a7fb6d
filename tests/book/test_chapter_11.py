"""Chapter 11 runs on a reader's own files, leaves none behind, and its claims hold."""

import re
from itertools import takewhile

import numpy as np
import pytest
from numpy.testing import assert_allclose

import z3ro
from tests.book import running
from tests.book.sources import ROOT, cells

(PATH,) = ROOT.glob("book/chapters/11-*.ipynb")
GAIN_DB, SATURATION_DBM = 33, 35  # of the amplifier that made the synthetic sweep


@pytest.fixture(scope="module")
def c():
    return running.chapter("11")


def run_edited(**values):
    """Up to the form, with `values` typed in, and without the figures and the fixed example."""
    sources = {cell.id: "" for cell in cells(PATH, "code")}
    for cell in takewhile(lambda cell: "show_form()" not in cell.source, cells(PATH, "code")):
        if not cell.source.startswith("# Draw") and not cell.id.startswith("floor"):
            sources[cell.id] = cell.source
    for name, value in values.items():
        (where,) = [key for key, code in sources.items() if re.search(rf"(?m)^{name} = ", code)]
        line = re.search(rf"(?m)^{name} = .*", sources[where])[0]
        sources[where] = sources[where].replace(line, f"{name} = {value!r}")
    return running.run_everything(PATH, sources)


def sweep_file(folder, input_dbm, output_dbm):
    path = folder / "sweep.csv"
    np.savetxt(path, np.c_[input_dbm, output_dbm], delimiter=",", header="Pin (dBm),Pout (dBm)")
    return str(path)


def on_the_air(h, design, full_snr_db):
    """An OFDM signal at the advised dBm, through the amplifier that made the sweep."""
    spectrum = np.zeros((48, 512), complex)
    spectrum[:, :128] = np.random.default_rng(0).normal(size=(48, 128, 2)) @ [1, 1j]
    s = np.fft.ifft(spectrum)
    s /= np.sqrt(np.mean(abs(s) ** 2))
    level = 10 ** ((design.input_dbm + GAIN_DB - SATURATION_DBM) / 20)
    y = z3ro.ModifiedRapp()(level * design.w[:, None, None] * s)
    r = np.tensordot(h, y, 1)
    signal = s * np.vdot(s, r) / np.vdot(s, s)
    noise = h.size * np.sum(abs(h) ** 2) / 10 ** (full_snr_db / 10)
    bands = np.sum(abs(np.fft.fft(y).reshape(-1, 4, 128)) ** 2, axis=(0, 2))
    wanted, error = np.mean(abs(signal) ** 2), r - signal
    return {
        "sndr_db": 10 * np.log10(wanted / (np.mean(abs(error) ** 2) + noise)),
        "aclr_db": 10 * np.log10(2 * bands[0] / (bands[1] + bands[3])),
        "evm": np.linalg.norm(np.fft.fft(error)[:, :128]) / np.linalg.norm(np.fft.fft(signal)),
        "radiated_w": h.size * np.mean(abs(y) ** 2) * 10 ** (SATURATION_DBM / 10 - 3),
        "supply_w": h.size * np.hypot(2, 6 * abs(y)).mean(),
    }


def test_running_it_leaves_no_file(c):
    assert not c.path.exists() and not list(PATH.parent.glob("weights.*"))


def test_a_readers_own_files_and_a_second_run(tmp_path):
    h, input_dbm = z3ro.rayleigh_channel(8, size=3, rng=0), np.arange(-10.0, 21)
    np.save(tmp_path / "mine.npy", h)
    output_dbm = 30 + z3ro.db(abs(z3ro.Rapp(2)(10 ** ((input_dbm - 10) / 20))) ** 2)
    own = {
        "SWEEP_FILE": sweep_file(tmp_path, input_dbm, output_dbm),
        "CHANNEL_FILE": str(tmp_path / "mine.npy"),
        "KEEP_IN": str(tmp_path),
    }
    drives = []
    for snr_db in (20, 44):
        with pytest.warns(UserWarning, match="3 channels of 8 antennas"):
            run = run_edited(FULL_SNR_DB=snr_db, **own)
        saved = z3ro.load_weights(tmp_path / "weights.npz")
        assert_allclose(saved.w, run.best.w)
        assert run.best.input_dbm == pytest.approx(10 + saved.drive_db, abs=0.01)
        drives.append(saved.drive_db)
    assert drives[1] < drives[0] - 3
    assert "AM/PM was not measured" in run.outputs["cell-12"]


def test_a_plain_name_is_the_readers_and_not_the_books(c):
    assert c.located("sweep.csv") == "sweep.csv"


@pytest.mark.filterwarnings("ignore:No nonlinearity")
def test_a_straight_sweep_stops_the_chapter_before_it_saves_weights(tmp_path):
    with pytest.raises(ValueError, match="No nonlinearity"):
        run_edited(SWEEP_FILE=sweep_file(tmp_path, np.arange(-20.0, 0), np.arange(10.0, 30)))


@pytest.mark.parametrize(
    ("snr_db", "band", "modulation", "bound", "limit"),
    [
        (28, "millimetre wave", "64-QAM", None, None),
        (20, "below 7 GHz", "QPSK", "aclr_db", pytest.approx(45, abs=0.8)),
        (5, "millimetre wave", "256-QAM", "evm", pytest.approx(0.035, rel=0.06)),
    ],
)
def test_the_advice_as_shown_holds_on_the_air(snr_db, band, modulation, bound, limit):
    run = run_edited(FULL_SNR_DB=snr_db, BAND=band, MODULATION=modulation)
    sent, shown = on_the_air(run.h, run.best, snr_db), run.outputs["cell-12"]

    def quoted(pattern):
        return float(re.search(pattern.replace("#", r"(-?[\d.]+)"), shown)[1])

    assert quoted("SNDR is # dB") == pytest.approx(sent["sndr_db"], abs=0.2)
    assert quoted("ACLR is # dB") == pytest.approx(sent["aclr_db"], abs=0.8)
    assert quoted("# W radiated") == pytest.approx(sent["radiated_w"], rel=0.02)
    assert quoted("measured supply of # W") == pytest.approx(sent["supply_w"], rel=0.01)
    assert sent.get(bound) == limit


def test_the_search_adds_little_and_the_nulls_stop_before_their_peaks(c):
    found = z3ro.recommend_precoder(c.h, c.amplifier, full_snr_db=28, **c.limits).best_found
    assert 0 <= found.sndr_db - c.best.sndr_db < 0.1
    for null in (c.advice.z3ro, c.advice.equal_gain_z3ro):
        assert null.aclr_db == pytest.approx(28, abs=0.01)
        assert c.advice.drives_db[null.curve_db.argmax()] > null.drive_db + 1


def test_under_the_floor_the_null_on_equal_gain_wins_within_the_limits(c):
    free, *floored = (on_the_air(c.example_h, row, 44) for row in c.rows)
    for row, sent in zip(c.rows, [free, *floored], strict=True):
        assert sent["sndr_db"] == pytest.approx(row.sndr_db, abs=0.4)
        assert sent["aclr_db"] > 27.8 and sent["evm"] < 0.08
    assert min(sent["radiated_w"] for sent in floored) == pytest.approx(25, rel=0.02)
    equal, paper, null = (sent["sndr_db"] for sent in floored)
    assert paper + 0.5 < equal < null - 1 < free["sndr_db"] - 3
    assert c.rows[-1].name.startswith("Null on equal gain")


def test_under_the_floor_the_search_beats_that_null_with_the_weakest_antennas(c):
    free, null, found = (on_the_air(c.example_h, row, 44) for row in (*c.rows[::3], c.searched))
    assert found["aclr_db"] > 27.8 and found["evm"] < 0.08
    assert found["radiated_w"] == pytest.approx(25, rel=0.02)
    assert found["sndr_db"] > null["sndr_db"] + 2 and c.searched.sndr_db < c.free.best.sndr_db
    assert free["radiated_w"] == pytest.approx(found["radiated_w"] / 2, rel=0.03)
    reverse, weakest = (c.example_h * c.searched.w).real < 0, np.argsort(abs(c.example_h))[:12]
    assert 0 < reverse.sum() == reverse[weakest].sum()
    assert abs(c.searched.w[reverse]).min() > 1.5 * abs(c.searched.w[~reverse]).max()


def test_with_the_drive_free_the_search_adds_nothing_and_only_an_early_bend_helps_a_null(c):
    searched = z3ro.recommend_precoder(c.h, c.amplifier, full_snr_db=28, **c.limits)
    assert "A search found nothing better." in searched.verdict
    early = z3ro.recommend_precoder(
        np.ones(64), z3ro.Rapp(1), full_snr_db=52, search=False, **c.limits
    )
    assert early.best.name.startswith("Z3RO")


@pytest.mark.parametrize(("kind", "enough_dbm"), [("Modified Rapp", 2), ("Rapp, S = 1", 4)])
def test_the_answers_to_the_prompts(c, kind, enough_dbm):
    for last_dbm in range(-4, 11, 2):
        readouts = c.trust.function(last_dbm, kind).readouts.values()
        fit_error, *errors = (float(text.removesuffix(" dB")) for text in readouts)
        assert fit_error < 0.04
        assert (max(map(abs, errors)) < 0.5) == (last_dbm >= enough_dbm)
        assert last_dbm >= enough_dbm or max(errors) < 0
    assert c.fit_up_to(kind, enough_dbm).input_p1db_dbm < enough_dbm


def test_backing_the_measured_amplifier_off_saves_little(c):
    at = [c.zve["efficiency_drives_db"].index(drive) for drive in (-9, -6)]
    efficiency = {model: np.array(each)[:, at] for model, each in c.zve["efficiency"].items()}
    # Class B's efficiency is nearly proportional to the output's amplitude.
    supply = efficiency["class B"] ** 2 / efficiency["measured"]
    assert_allclose(supply[:, 0], supply[:, 1], rtol=0.1)


def test_the_advice_on_the_measured_channels(c):
    for each in c.room["GaN, limits"] + c.room["ZVE, limits"]:
        assert each["advice"] == "Equal gain" and each["aclr_db"] >= 45 and each["evm"] < 0.08
    assert c.room["full_snr_db"] == {"middling": 28, "strong": 44}
