import functools
import hashlib
import http.server
import io
import threading
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sktqwt.datasets import _fetch, fetch_bern_barcelona, fetch_bonn, load_bern_barcelona, load_bonn
from sktqwt.exceptions import TooLargeError

RNG = np.random.default_rng(0)
BONN = RNG.integers(-2000, 2000, size=(200, 1, 4097))
BERN = RNG.normal(scale=50, size=(4, 2, 10240)).round(6)
BONN_FILES = {
    f"{'FS'[index // 100]}{index % 100 + 1:03d}.txt": "".join(f"{value}\r\n" for value in signal[0])
    for index, signal in enumerate(BONN.tolist())
}
BERN_FILES = {
    f"Data_{'FN'[index // 2]}_Ind{index % 2 + 1:04d}.txt": "".join(
        f"{x:12.6f},{y:12.6f}\n" for x, y in pair.T
    )
    for index, pair in enumerate(BERN)
}


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text)
    return content.getvalue()


def lay_out(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return root


def only(files, prefix):
    return {name: text for name, text in files.items() if name.startswith(prefix)}


LAYOUTS = {
    "flat": lambda files: files,
    "renamed folders": lambda files: {f"set{n[0]}/x/{n.upper()}": t for n, t in files.items()},
    "csv and LF": lambda files: {n[:-3] + "csv": t.replace("\r", "") for n, t in files.items()},
    "junk": lambda files: files | {f"__MACOSX/._{n}": b"\0" for n in files} | {"._a.zip": b"\0"},
    "one zip": lambda files: {"all.zip": zipped({f"../../{n}": t for n, t in files.items()})},
    "nested zips": lambda files: {"a.zip": zipped({"b (2).zip": zipped(files)})},
    "zip and its contents": lambda files: files | {"all.zip": zipped(files)},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_both_sets_under_one_root_in_any_layout(tmp_path, layout):
    root = lay_out(tmp_path / "a" / "b", LAYOUTS[layout](BONN_FILES | BERN_FILES))
    before = set(tmp_path.rglob("*"))
    bonn, bern = load_bonn(root, sets="FS"), load_bern_barcelona(root)
    assert_array_equal(bonn.data, BONN)
    assert_array_equal(bonn.target, np.repeat(["F", "S"], 100))
    assert_array_equal(bern.data, BERN)
    assert list(bern.target) == ["focal", "focal", "non-focal", "non-focal"]
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"S017.txt": "1\n2\n"}, "S017.txt has 2 rows"),
        ({"S017.txt": ""}, "S017.txt is empty"),
        ({"S017.txt": "1\nx\n" + "2\n" * 4095}, "S017.txt, line 2"),
        ({"copy/S017.txt": "1\n" * 4097}, "S017.txt differ"),
        ({"more.zip": "not a zip"}, "more.zip cannot be unzipped"),
    ],
)
def test_a_broken_file_is_named(tmp_path, change, message):
    with pytest.raises(ValueError, match=message):
        load_bonn(lay_out(tmp_path, BONN_FILES | change), sets="S")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"lacks the Bonn files Z001\.txt.*folder or zip"):
        load_bonn(tmp_path)
    with pytest.raises(FileNotFoundError, match=r"Data_F_Ind0001\.txt.*both classes"):
        load_bern_barcelona(tmp_path)
    lay_out(tmp_path, BONN_FILES | BERN_FILES)
    (tmp_path / "S017.txt").unlink()
    (tmp_path / "Data_N_Ind0002.txt").unlink()
    with pytest.raises(FileNotFoundError, match=r"S017\.txt"):
        load_bonn(tmp_path, sets="S")
    with pytest.raises(FileNotFoundError, match=r"Data_N_Ind0002\.txt"):
        load_bern_barcelona(tmp_path, n_pairs=2)
    with pytest.warns(UserWarning, match=r"Data_N_Ind0002\.txt"):
        assert len(load_bern_barcelona(tmp_path).data) == 3


def test_an_oversized_member_is_refused_unread(tmp_path):
    with zipfile.ZipFile(tmp_path / "S.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("S001.txt", b"0\n" * 10**7)
    with pytest.raises(TooLargeError, match=r"S001\.txt takes 19\.1 MiB"):
        load_bonn(tmp_path / "S.zip")


def test_the_real_copies(bonn, bern, data_path):
    assert (bonn.data.shape, bern.data.shape) == ((500, 1, 4097), (100, 2, 10240))
    assert_array_equal(load_bonn(data_path / "zips").data, bonn.data)
    assert_array_equal(bonn.data[216, 0], np.loadtxt(data_path / "bonn" / "N" / "N017.TXT"))
    for letter in "ONFS":
        digest = hashlib.sha256((data_path / "zips" / f"{letter.lower()}.zip").read_bytes())
        assert _fetch.SOURCES[f"{letter}.zip"][1].checksum == f"sha256:{digest.hexdigest()}"


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A folder on a loopback server, which replaces every real source."""
    archives = {
        "S.zip": zipped(only(BONN_FILES, "S")),
        "Data_F_50.zip": zipped(only(BERN_FILES, "Data_F")),
        "Data_N_50.zip": zipped(only(BERN_FILES, "Data_N")),
    }
    folder = lay_out(tmp_path / "served", archives)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        sources = {
            name: [
                _fetch.Source(f"{url}/gone", "md5:" + "0" * 32),
                _fetch.Source(f"{url}/{name}", f"md5:{hashlib.md5(content).hexdigest()}"),
            ]
            for name, content in archives.items()
        }
        monkeypatch.setattr(_fetch, "SOURCES", sources)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("SKTQWT_DATA", str(tmp_path / "home"))
        yield folder
        server.shutdown()


def test_fetch_falls_back_to_the_second_host_and_downloads_once(served):
    assert_array_equal(fetch_bern_barcelona(2).data, BERN)
    assert_array_equal(fetch_bonn(sets="S").data, BONN[100:])
    (served / "S.zip").unlink()
    assert_array_equal(fetch_bonn(sets="S").data, BONN[100:])


@pytest.mark.parametrize("fault", ["missing", "corrupt"])
def test_a_failed_download_leaves_no_file_and_names_the_loader(served, tmp_path, fault):
    (served / "S.zip").unlink()
    if fault == "corrupt":
        (served / "S.zip").write_text("<html>Please log in</html>")
    with pytest.raises(OSError, match=r"S\.zip.*load_bonn\(path\)"):
        fetch_bonn(sets="S")
    assert not any(path.is_file() for path in (tmp_path / "home").rglob("*"))


def test_links_to_folders_are_followed_once(tmp_path):
    data, root = lay_out(tmp_path / "data", BERN_FILES), tmp_path / "root"
    root.mkdir()
    try:
        (root / "there").symlink_to(data)
        (data / "back").symlink_to(root)
    except OSError:
        pytest.skip("This account may not make links.")
    assert_array_equal(load_bern_barcelona(root).data, BERN)
