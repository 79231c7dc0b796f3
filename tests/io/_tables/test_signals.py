import edfio
import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from sktqwt.datasets import make_raw
from sktqwt.exceptions import TooLargeError
from sktqwt.io import read_raw, read_signals

SIGNALS = (900 * np.random.default_rng(0).normal(size=(2, 40))).round(2)


@pytest.fixture
def text_file(tmp_path):
    def write(text):
        (tmp_path / "eeg.csv").write_text(text, "utf-8")
        return tmp_path / "eeg.csv"

    return write


@given(
    layout=st.sampled_from(
        [(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (" ", "."), (" ", ",")]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from([[], ["Patient 7, électrodes (µV)"], ["# exported", ""]]),
    header=st.booleans(),
    clock=st.sampled_from([None, "time", "index"]),
    width=st.sampled_from([0, 12]),
    n_channels=st.sampled_from([2, 3]),
)
def test_any_way_of_saving_reads_the_same(
    tmp_path_factory, layout, encoding, newline, title, header, clock, width, n_channels
):
    delimiter, decimal = layout
    signals = SIGNALS[[0, 1, 0][:n_channels]]
    columns = [[f"{value:.2f}" for value in channel] for channel in signals]
    if clock:
        columns.insert(0, [f"{i / 256:.4f}" if clock == "time" else str(i) for i in range(40)])
    rows = [[cell.replace(".", decimal) for cell in row] for row in zip(*columns, strict=True)]
    names = [clock] * bool(clock) + ["Fp1", "T3", "T4"][:n_channels]
    lines = [delimiter.join(cell.rjust(width) for cell in row) for row in [names] * header + rows]
    path = tmp_path_factory.mktemp("text") / "eeg.txt"
    path.write_bytes(newline.join(title + lines).encode(encoding))
    assert_array_equal(read_signals(path), signals)


@pytest.mark.parametrize(
    "save",
    [
        lambda frame, path: frame.to_csv(path),
        lambda frame, path: frame.to_csv(path, index=False),
        lambda frame, path: frame.to_csv(path, quoting=1, decimal=","),
        lambda frame, path: frame.map("{:,.2f}".format).to_csv(path, header=False, index=False),
        lambda frame, path: frame.assign(label="x").to_csv(path, index=False),
        lambda frame, path: frame.set_axis(pd.date_range("2020", periods=40, freq="4ms")).to_csv(
            path
        ),
        lambda frame, path: np.savetxt(path, frame, header="Fz Cz"),
        lambda frame, path: np.savetxt(path, frame.T, delimiter=","),
    ],
)
def test_what_pandas_and_numpy_write(tmp_path, save):
    save(pd.DataFrame(SIGNALS.T), tmp_path / "eeg.csv")
    assert_array_equal(read_signals(tmp_path / "eeg.csv"), SIGNALS)


def test_a_comma_that_could_be_either_is_not_guessed(text_file):
    path = text_file("12,5\n-3,25\n7,1\n")
    with pytest.raises(ValueError, match=r"ambiguous.*decimal="):
        read_signals(path)
    assert read_signals(path, decimal=",").tolist() == [[12.5, -3.25, 7.1]]
    assert read_signals(path, decimal=".").tolist() == [[12, -3, 7], [5, 25, 1]]
    assert read_signals(text_file("12,5\n-3,05\n7,1\n")).tolist() == [[12.5, -3.05, 7.1]]
    assert read_signals(text_file("a,b\n12,5\n-3,25\n")).tolist() == [[12, -3], [5, 25]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("just words\nand more\n", "no columns of numbers"),
        ("1.5,2.5\n3.5,oops\n0.5,1.5\n9.5,1.5\n", "line 2, column 2: 'oops'"),
        ("1.5,oops\n3.5,1.5\n0.5,1.5\n9.5,1.5\n", "line 1, column 2: 'oops'"),
        ("a,b,c\n7,3,oops\n3,1,2\n0,1,5\n9,1,4\n", "line 2, column 3: 'oops'"),
        ("#DIV/0!,2.5\n3.5,1.5\n0.5,1.5\n", "line 1, column 1"),
        ("1.5,2.5\n3.5,NaN\n0.5,1.5\n", "line 2, column 2"),
        ("1.5,2.5\n3.5,1.5\n0.5\n", "line 3, column 2"),
        ("1,234;5\n12;7\n-3;9\n", "ambiguous"),
        ("time\n0.1\n0.2\n0.3\n", "no channel"),
    ],
)
def test_bad_text_is_located(text_file, text, message):
    with pytest.raises(ValueError, match=message):
        read_signals(text_file(text))


@pytest.mark.parametrize(("name", "unit"), [("Time (s)", 1), ("time_ms", 1000)])
def test_rate_and_names_come_from_the_table(tmp_path, name, unit):
    columns = {name: (unit * np.arange(40) / 256).round(5), "Fz": SIGNALS[0], "Cz": SIGNALS[1]}
    pd.DataFrame(columns).to_csv(tmp_path / "eeg.csv", index=False)
    raw = read_raw(tmp_path / "eeg.csv")
    assert (raw.ch_names, raw.info["sfreq"]) == (["Fz", "Cz"], 256)
    assert_allclose(raw.get_data(), 1e-6 * SIGNALS)
    with pytest.raises(ValueError, match="sampled at 256 Hz, not 500"):
        read_raw(tmp_path / "eeg.csv", 500)


def test_a_row_of_units_is_not_the_header(text_file):
    raw = read_raw(text_file("Fz;Cz\n(uV);-\n1,5;2,5\n0,5;1,5\n3,5;0,5\n"), 100)
    assert (raw.ch_names, raw.n_times) == (["Fz", "Cz"], 3)


def test_numpy_and_matlab_arrays(tmp_path):
    np.save(tmp_path / "eeg.npy", SIGNALS.T)
    assert_array_equal(read_signals(tmp_path / "eeg.npy"), SIGNALS)
    with pytest.raises(ValueError, match="does not give its sampling rate"):
        read_raw(tmp_path / "eeg.npy")
    savemat(tmp_path / "eeg.mat", {"data": SIGNALS, "Fs": 200, "t": np.arange(40), "who": "x"})
    assert read_raw(tmp_path / "eeg.mat").info["sfreq"] == 200
    savemat(tmp_path / "eeg.mat", {"left": SIGNALS[0], "right": SIGNALS[1]})
    with pytest.raises(ValueError, match="left, right"):
        read_signals(tmp_path / "eeg.mat")
    assert_array_equal(read_signals(tmp_path / "eeg.mat", variable="right"), SIGNALS[1:])
    np.save(tmp_path / "eeg.npy", np.array([{}]))
    with pytest.raises(ValueError, match="not a plain array"):
        read_signals(tmp_path / "eeg.npy")


def test_edf_whole_and_cut_short(tmp_path):
    raw, path = make_raw(10, [], ch_names=["Fz", "Cz"]), tmp_path / "eeg.edf"
    mne.export.export_raw(path, raw)
    assert_allclose(read_signals(path), raw.get_data(), atol=1e-8)
    path.write_bytes(path.read_bytes()[:-3000])
    with pytest.warns(UserWarning, match="declares 10 s but holds 7 s"):
        read_raw(path)


@pytest.mark.parametrize("suffix", ["edf", "fif", "npy", "mat", "csv", "xyz"])
def test_junk_is_refused_by_name(tmp_path, rng, suffix):
    (path := tmp_path / f"junk.{suffix}").write_bytes(rng.bytes(3000))
    with pytest.raises(ValueError, match=path.name):
        read_signals(path)


def test_a_huge_text_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.txt").open("wb") as file:
        file.truncate(2**31 + 1)
    with pytest.raises(TooLargeError, match="over the limit"):
        read_signals(tmp_path / "huge.txt")


@pytest.mark.parametrize("title", ["256 Hz", "2024 recording of a patient"])
def test_a_title_that_starts_with_a_number(text_file, title):
    assert read_signals(text_file(f"{title}\n1.5\n-2.5\n0.5\n")).tolist() == [[1.5, -2.5, 0.5]]


def test_a_spreadsheet_error_among_plain_numbers(text_file):
    with pytest.raises(ValueError, match="line 2"):
        read_signals(text_file("12\n#N/A\n7\n-3\n"))


def test_channels_in_rows_under_a_numbered_header(tmp_path):
    pd.DataFrame(SIGNALS).to_csv(tmp_path / "eeg.csv")
    assert_array_equal(read_signals(tmp_path / "eeg.csv"), SIGNALS)


def test_coarse_and_wrapping_clocks(tmp_path):
    np.savetxt(tmp_path / "a.txt", np.c_[np.arange(40) / 256, SIGNALS.T], "%.2f")
    pd.DataFrame({"Sample Index": np.arange(40) % 16, "Fz": SIGNALS[0]}).to_csv(
        tmp_path / "b.csv", index=False
    )
    assert_array_equal(read_signals(tmp_path / "a.txt"), SIGNALS)
    assert_array_equal(read_signals(tmp_path / "b.csv"), SIGNALS[:1])


def test_units_in_the_header_are_used(text_file):
    rows = "".join(f"{4 * i},{i % 3}.5,2.5\n" for i in range(9))
    raw = read_raw(text_file(f"Rate,250\ntime,Fz,Cz [V]\nms,mV,-\n{rows}"))
    assert (raw.ch_names, raw.info["sfreq"]) == (["Fz", "Cz"], 250)
    assert_allclose(raw.get_data()[:, 0], [5e-4, 2.5])


def test_eeg_keeps_its_own_rate_beside_a_faster_signal(tmp_path, rng):
    signals = [
        edfio.EdfSignal(rng.normal(size=4 * rate), rate, label=label)
        for label, rate in (("Fz", 256), ("ECG", 512), ("Fz", 256))
    ]
    edfio.Edf(signals).write(tmp_path / "mixed.edf")
    raw = read_raw(tmp_path / "mixed.edf")
    assert (raw.ch_names, raw.info["sfreq"]) == (["Fz-0", "Fz-1"], 256)


def test_a_fif_cut_short_is_refused_on_opening(tmp_path):
    make_raw(20, []).save(path := tmp_path / "cut_raw.fif")
    path.write_bytes(path.read_bytes()[:-5000])
    with pytest.raises(ValueError, match=r"cut_raw\.fif cannot be read"):
        read_raw(path)


FLAT, PAIRS = "0;0\n" * 300, "1.5,2.5\n3.5,-1.5\n" * 150


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{FLAT}1.234;7\n", "'1.234' may be 1.234 or 1234"),
        (f"a,b\nNA,NA\nNA,NA\n{PAIRS}", "line 2, column 1"),
        ("a,b\n" + "1.5,\n" * 100 + PAIRS, "b has numbers in some lines"),
        (PAIRS + ",\n" * 100 + PAIRS, "no samples from line 301"),
        (f'a,b,note\n{PAIRS}1.5,2.5,"hi\n{PAIRS}1.5,2.5,"hi\n', "a quote in note"),
        (f"Range=,2 mV\n{PAIRS}Range=,200 uV\n{PAIRS}".replace("Range", "a=\nRange"), "units"),
    ],
)
def test_damage_below_the_first_rows(text_file, text, message):
    with pytest.raises(ValueError, match=message):
        read_signals(text_file(text))


def test_the_decimal_mark_after_a_flat_start(text_file):
    assert read_signals(text_file(f"{FLAT}-27,86;3\n"))[:, -1].tolist() == [-27.86, 3]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("above", "sfreq", "per_volt"),
    [
        ("# Rate: 256\n# Time unit: s\n# Amplitude unit: mV\nC3,C4", 256, 1e3),
        ("Sampling rate: 1 000 Hz\nStimulus interval: 2 s\nC3,C4\nEEG,EEG", 1000, 1e6),
        ("Patient,12\nLow pass,70\nfs,2.56e+02\nC3,C4", 256, 1e6),
        ("# a remark of the program's\n" * 3000 + "Sample rate: 2 kS/s\nC3,C4", 2000, 1e6),
    ],
    ids=["units", "types", "settings", "long"],
)
def test_lines_above_the_table(text_file, above, sfreq, per_volt):
    raw = read_raw(text_file(f"{above}\n{PAIRS}"))
    assert (raw.ch_names, raw.info["sfreq"], raw.n_times) == (["C3", "C4"], sfreq, 300)
    assert_allclose(raw.get_data()[:, 0] * per_volt, [1.5, 2.5])


def test_names_beside_an_unnamed_index_and_a_flag_that_ends(text_file):
    table = pd.DataFrame(SIGNALS.T, columns=["C3", "C4"])
    for text in (table.to_csv(sep=" "), table.to_string()):
        assert read_raw(text_file(text), 100).ch_names == ["C3", "C4"]
    text = "a,b,seizure\n" + PAIRS.replace("\n", ",1\n") + PAIRS
    assert read_raw(text_file(text), 100).annotations.duration.tolist() == [3]
