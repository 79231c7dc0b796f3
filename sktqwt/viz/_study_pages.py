"""The pages of a whole study: its index, and an evaluation."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from .._core import PathLike
from ..clinical import Evaluation
from ..clinical._scoring import COUNTS, why_rates_are_missing
from ._axes import as_image, page_axes
from ._clinical import plot_threshold_table
from ._templates import render


def make_study_page(
    study: pd.DataFrame,
    folder: PathLike,
    *,
    model: str = "a SeizureDetector",
    threshold: float | None = None,
    files: dict[str, Any] | None = None,
) -> str:
    """Make the HTML index of a study's review pages.

    Parameters
    ----------
    study : pandas.DataFrame
        From :func:`sktqwt.clinical.detect_study`.
    folder : path-like
        Where the index will be saved. Its links are relative to that.
    model : str, default="a SeizureDetector"
        What to call the detector.
    threshold : float, optional
        Its threshold.
    files : dict, optional
        The account of the study's files, from :func:`sktqwt.io.inspect_study`.

    Returns
    -------
    str
        The page. Save it as UTF-8.
    """
    rows = study.to_dict("records")
    for row in rows:
        is_done = not isinstance(row["error"], str)
        remarks = " ".join(row["warnings"]) if is_done else row["error"]
        # Messages give the path on this machine, which the page has no need to tell.
        remarks = remarks.replace(f"{Path(row['file']).parent}{os.sep}", "")
        row.update(
            is_done=is_done,
            remarks=remarks,
            link=is_done and row["page"] and _link(row["page"], folder),
        )
    return render("study.html", rows=rows, model=model, threshold=threshold, files=files)


def make_evaluation_page(evaluation: Evaluation, *, method: str = "") -> str:
    """Make an offline HTML page of sensitivity against false alarms, pooled and by patient.

    Parameters
    ----------
    evaluation : sktqwt.clinical.Evaluation
        From :func:`sktqwt.clinical.evaluate_patients`.
    method : str, optional
        A sentence on what was evaluated, and how.

    Returns
    -------
    str
        The page. Save it as UTF-8.
    """
    image = ""
    patients = evaluation.patients
    costs = evaluation.thresholds
    if len(costs) and costs["false_alarms_per_24h"].notna().any():
        ax = plot_threshold_table(costs, threshold=evaluation.threshold, ax=page_axes(7.5, 4))
        image = as_image(ax)
    is_seen = patients["trained_on"]
    return render(
        "evaluation.html",
        method=method,
        missing=why_rates_are_missing(patients[COUNTS].sum()),
        threshold=evaluation.threshold,
        pooled=evaluation.pooled.to_dict("index"),
        patients=patients[~is_seen].to_dict("index"),
        trained_on=patients[is_seen].to_dict("index"),
        costs=costs.to_dict("index"),
        image=image,
    )


def _link(page: Path, folder: PathLike) -> str:
    try:
        return quote(Path(os.path.relpath(page, Path(folder).expanduser())).as_posix())
    except ValueError:  # on Windows, no relative path leads to another drive
        return page.absolute().as_uri()
