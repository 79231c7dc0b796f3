import pandas as pd
import pytest

from sktqwt.exceptions import ReadingWarning
from sktqwt.io import find_recordings


@pytest.fixture
def make(tmp_path):
    def make(names):
        for path in map(tmp_path.joinpath, names.split()):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text("start,end\n1,2\n" if "list" in path.name else "1.5\n")
        return tmp_path

    return make


def listed(study):
    return dict(zip(study["name"], study["patient"], strict=True))


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (
            "dataset_description.json participants.tsv derivatives/sub-1/x.edf "
            "sub-1/eeg/sub-1_eeg.vhdr sub-1/eeg/sub-1_eeg.eeg sub-1/eeg/._sub-1_eeg.vhdr",
            {"sub-1/eeg/sub-1_eeg.vhdr": "sub-1"},
        ),
        (
            "all/a/1/x.edf all/a/2/x.EDF all/b/x.fif all/b/x-epo.fif",
            {"all/a/1/x.edf": "a", "all/a/2/x.EDF": "a", "all/b/x.fif": "b"},
        ),
        ("a/x.edf a/y.edf", {"a/x.edf": "a", "a/y.edf": "a"}),
        ("x.edf a/y.edf notes.txt", {"a/y.edf": "a", "x.edf": None}),
        ("a/x.csv b/y.txt list.csv README.txt", {"a/x.csv": "a", "b/y.txt": "b"}),
    ],
)
def test_what_a_folder_holds_and_whose_it_is(make, files, expected):
    assert listed(find_recordings(make(files))) == expected


def test_part_of_a_bids_tree_keeps_its_place(make):
    root = make("sub-1/ses-1/eeg/sub-1_eeg.edf")
    for path in (root / "sub-1", root / "sub-1/ses-1/eeg/sub-1_eeg.edf"):
        assert list(find_recordings(path)["name"]) == ["sub-1/ses-1/eeg/sub-1_eeg.edf"]


def test_a_file_counts_once_and_a_loop_of_links_ends(make):
    root = make("a/x.edf")
    (root / "a" / "again").symlink_to(root)
    (root / "b").symlink_to(root / "a")
    assert len(find_recordings([root, root / "a" / "x.edf"])) == 1


def test_patients_from_a_table(make):
    root = make("a/x.edf b/x.edf b/y.edf")
    (root / "who.csv").write_text(
        "\ufeffFile;Patient\r\na\\x.edf;P 1\r\nb/x;P 2\r\ny.edf;P 1\r\n", "utf-8"
    )
    assert list(find_recordings(root, root / "who.csv")["patient"]) == ["P 1", "P 2", "P 1"]
    (root / "who.csv").write_text("file,patient\nx.edf,1\nx.edf,2\n")
    with pytest.raises(ValueError, match=r"both patients 1, 2 for .*x\.edf\. Keep one"):
        find_recordings(root, root / "who.csv")


def test_what_is_passed_over_is_told(make):
    root = make("a/x.edf empty/notes.md")
    (root / "long.csv").write_text("1.5\n" * 10**5)
    with pytest.warns(ReadingWarning, match=r"long\.csv is passed over"):
        find_recordings(root)
    with pytest.raises(ValueError, match="holds no recording"):
        find_recordings(root / "empty")


def test_the_real_trees_agree_with_their_index(data_path):
    index = pd.read_csv(data_path / "scalp" / "index.csv")
    expected = dict(zip(index["file"], "sub-" + index["patient"], strict=True))
    assert listed(find_recordings(data_path / "scalp")) == expected
