"""Downloaders of the Bonn and Bern-Barcelona data sets."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import pooch

from .._core import PathLike, check_integer
from ..exceptions import SettingError
from ._load import BONN_SETS, check_sets, load_bern_barcelona, load_bonn


class Source(NamedTuple):
    url: str
    checksum: str


# Each host's address and kind of checksum, then a line for each zip: name, place and checksum.
# The two hosts of the Bonn set zipped the same files separately, so their checksums differ.
_HOSTS = {
    ("https://repositori.upf.edu/server/api/core/bitstreams/{}/content", "md5"): """
Z                    bb2c41b0-6c8b-4c9c-b7c0-62f4f87c9b48 ca5c761d62704c4d2465822e2131f868
O                    ca3563e5-09bb-4373-84b3-c707e724432a 666ade7e9d519935103404d4a8d81d7d
N                    8b2c6173-2538-41ac-bff9-d569755ade66 0bb8e39ae7530ba17f55b5b4f14e6a02
F                    91342498-960f-410f-9df8-42f3c4da2b45 10f78c004122c609e8eef74de8790af3
S                    500b0f1d-aa9b-49c2-abd8-0410acd4b86c 1d560ac1e03a5c19bb7f336e270ff286
Data_F_50            04fc2325-59da-4a76-a618-8f44ca94b714 f814ddce78f0ad6cd8496e1ae275a028
Data_N_50            8d488245-9129-4a23-b574-11ba2883f626 7211ae374c7986156cce25d44c47c08d
Data_F_Ind_1_750     5540ac21-18a1-402b-96c7-aff5bb2cf6c5 9ae2804ce3a6931f4e8d4704fb6388bb
Data_F_Ind_751_1500  fb43b95b-1978-4212-b108-cf5cd79f97d3 87bac17de2cc5b20da487060bde08eda
Data_F_Ind_1501_2250 8ef04a94-50ab-4a1b-b751-b94d14ceb286 d71ef75db502330a579337eeea80c76b
Data_F_Ind_2251_3000 0d78fecc-f640-4f66-828a-a0a3523f6563 2c0ccf89461fc8eec3f0e7baa8657aa1
Data_F_Ind_3001_3750 093776be-8029-4993-832e-235dab8a1016 a13f6246bd53bae9d67ba351c1c5314d
Data_N_Ind_1_750     b7ea5b39-1371-44ac-9efa-15d90fe4cffa 3d9bdf28e1832eb1d0e0e59482014788
Data_N_Ind_751_1500  ad3720e5-1384-429f-ac95-a77ffe876669 5e73bfbfcfc18ddc58fa7f0f20cf7583
Data_N_Ind_1501_2250 560640ed-cb31-443a-a8a4-968299a03252 bcf7efd617238d0b05a03b8dde319efb
Data_N_Ind_2251_3000 c5cba854-df35-45f6-a3d7-05f618ab0f3b 995c1873b5bae349f12b7f672f449701
Data_N_Ind_3001_3750 77ba92df-1d28-414a-b0f6-1ce4607e7db4 618ef615ef3a49a87e2d944912b39933
""",
    ("https://www.ukbonn.de/site/assets/files/{}", "sha256"): """
Z 21874/z.zip dd7dd53b84fdbdfde16915c608b8333e926112944861aab933f1b76cedb8ad05
O 21872/o.zip 82b806f39aa04bf010640154dc1bbd548fc8defc2f267653070aaf09129e72da
N 21871/n.zip 98ab85976b5cc8e0b77cc4d4f76a98c6457ea58184751f6f4141a8c30ff5a2c1
F 21870/f.zip f6cc5a5ce9bcb1f16a00cbfde7bb501cd7fe3874b549118182501aa3d509d578
S 21875/s.zip befda5a0f352e3bd222b2a8dafa715eb4dc6337ac2bf7a050de62a467615fc3a
""",
}
SOURCES: dict[str, list[Source]] = {}
for (url, kind), table in _HOSTS.items():
    for name, place, digest in map(str.split, table.strip().splitlines()):
        SOURCES.setdefault(f"{name}.zip", []).append(Source(url.format(place), f"{kind}:{digest}"))
_DOIS = {"bonn": "10.34810/data490", "bern_barcelona": "10.34810/data502"}
_SAMPLE_PAIRS, _PAIRS_PER_ZIP, _ALL_PAIRS = 50, 750, 3750
_TIMEOUT_SECONDS = 30


def fetch_bonn(
    data_home: PathLike | None = None, *, sets: str = BONN_SETS, return_X_y: bool = False
) -> Any:
    """Download the Bonn data set (3 MB) once, check it, and load it.

    Parameters
    ----------
    data_home : path-like, optional
        Where to keep the zips. By default ``$SKTQWT_DATA``, or the user's cache folder.
    sets, return_X_y
        As in :func:`load_bonn`.

    Returns
    -------
    sklearn.utils.Bunch
        As from :func:`load_bonn`.
    """
    archives = _download("bonn", [f"{letter}.zip" for letter in check_sets(sets)], data_home)
    return load_bonn(archives, sets=sets, return_X_y=return_X_y)


def fetch_bern_barcelona(
    n_pairs: int = 50, data_home: PathLike | None = None, *, return_X_y: bool = False
) -> Any:
    """Download the Bern-Barcelona data set once, check it, and load it.

    Parameters
    ----------
    n_pairs : int, default=50
        Pairs of each class, up to 3750. Past 50, they are downloaded 750 at a time.
    data_home : path-like, optional
        As in :func:`fetch_bonn`.
    return_X_y : bool, default=False
        Return ``(data, target)``.

    Returns
    -------
    sklearn.utils.Bunch
        As from :func:`load_bern_barcelona`.
    """
    if check_integer("n_pairs", n_pairs) > _ALL_PAIRS:
        raise SettingError(f"n_pairs must be at most {_ALL_PAIRS}, got {n_pairs}.")
    parts = [f"Ind_{i + 1}_{i + _PAIRS_PER_ZIP}" for i in range(0, n_pairs, _PAIRS_PER_ZIP)]
    parts = ["50"] if n_pairs <= _SAMPLE_PAIRS else parts
    names = [f"Data_{letter}_{part}.zip" for letter in "FN" for part in parts]
    archives = _download("bern_barcelona", names, data_home)
    return load_bern_barcelona(archives, n_pairs=n_pairs, return_X_y=return_X_y)


def _download(dataset: str, names: list[str], data_home: PathLike | None) -> list[Path]:
    home = data_home or os.environ.get("SKTQWT_DATA") or pooch.os_cache("sktqwt")
    folder = Path(home).expanduser() / dataset
    return [_retrieve(dataset, folder / name) for name in names]


def _retrieve(dataset: str, file: Path) -> Path:
    sources = SOURCES[file.name]
    for source in sources if file.exists() else ():
        algorithm, _, digest = source.checksum.partition(":")
        if pooch.file_hash(str(file), algorithm) == digest:
            return file
    for source in sources:
        try:
            downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
            pooch.retrieve(*source, fname=file.name, path=file.parent, downloader=downloader)
            return file
        except (OSError, ValueError) as error:  # ValueError is a checksum mismatch
            failure = error
    raise OSError(
        f"Could not download {file.name} ({failure}). Get the data from "
        f"https://doi.org/{_DOIS[dataset]} and load it with sktqwt.datasets.load_{dataset}(path)."
    ) from failure
