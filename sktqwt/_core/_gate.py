"""The input gate of every estimator that takes signals."""

# Evaluating MNE's class names here would load its plotting, in older versions.
from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

import mne

from ..exceptions import LostNamesWarning
from ._amplitude import are_volts
from ._checks import abridge, is_same_rate
from ._chunk import inside_chunk
from ._inputs import (
    NORMALIZED,
    WITHOUT_SEIZURES,
    as_epochs_list,
    check_finite_signals,
    good_data_channels,
    has_note,
    kind_of_labels,
    read_array,
    read_epochs,
)
from ._labels import Labels, Signals

_MOST_CHANNELS_PER_SAMPLE = 8  # beyond that, an array's last two axes are swapped


class SignalInputMixin:
    """Remembers the layout seen in `fit`, and holds later input to it."""

    _takes_signals = True
    _takes_bands = True
    _blanks_bad_channels = False  # rather than refuse those that were good in `fit`
    labels_in_: str | None = None

    def _read(self, X: Any, *, reset: bool) -> Signals:
        """Check X without converting or copying it: it may be a huge memory map."""
        expected = None if reset else self.ch_names_in_
        if epochs := as_epochs_list(X):
            signals = read_epochs(epochs, expected, self._pick, self._blanks_bad_channels)
            n_features = signals.data.shape[1]
        else:
            signals, n_features = read_array(X, expected)
        if reset:
            self._warn_if_names_are_lost(getattr(X, "source_labels", None), signals.labels)
            _check_time_is_last(signals)
        self._check_kind(signals.data.shape)
        if not inside_chunk.get():
            check_finite_signals(signals)
        if reset:
            if signals.labels.in_volts is None:
                labels = replace(signals.labels, in_volts=are_volts(signals))
                signals = Signals(signals.data, labels)
            self._remember(signals, n_features)
            self.normalized_in_: bool | str | None = (
                has_note(epochs, NORMALIZED) if epochs else None
            )
            self.filters_in_ = epochs and [epochs[0].info[key] for key in ("highpass", "lowpass")]
            self.labels_in_ = kind_of_labels(epochs or [])
        else:
            self._check_layout(signals)
            if epochs and self.normalized_in_ is not None:  # an array does not tell
                self._check_normalization(epochs)
        return signals

    def _pick(self, info: mne.Info) -> list[str]:
        return good_data_channels(info)

    def _warn_if_names_are_lost(self, earlier: Labels | None, labels: Labels) -> None:
        """`earlier` are the labels of the step's output that this array was made from."""
        fields = {"ch_names": "channel names", "band_names": "band names", "sfreq": "sampling rate"}
        lost = [
            name
            for field, name in fields.items()
            if getattr(earlier, field, None) and not getattr(labels, field)
        ]
        if lost and earlier and (earlier.ch_names or earlier.sfreq):
            warnings.warn(
                f"{type(self).__name__} got an array that has lost its {abridge(lost)} since an "
                "earlier step. Without them, ch0 and sb1 only count, and frequencies are in cycles "
                "per sample. To keep them, choose channels with EpochsAdapter, and bands with "
                "BandSelector.",
                LostNamesWarning,
                stacklevel=4,
            )

    def _remember(self, signals: Signals, n_features: int) -> None:
        shape = signals.data.shape
        labels = signals.labels
        self.n_features_in_ = n_features
        self.n_channels_in_: int = shape[1]
        self.n_bands_in_: int | None = shape[2] if len(shape) == 4 else None
        self.n_times_in_: int = shape[-1]
        self.ch_names_in_: list[str] | None = list(labels.ch_names) if labels.ch_names else None
        self.band_names_in_ = list(labels.band_names) if labels.band_names else None
        self.sfreq_in_ = labels.sfreq

    def _check_kind(self, shape: tuple[int, ...]) -> None:
        name = type(self).__name__
        if len(shape) == 3 and not self._takes_signals:
            raise ValueError(
                f"{name} takes bands, (n_epochs, n_channels, n_bands, n_times), but got signals. "
                "Put a TQWTDecomposer or a DWTDecomposer before it."
            )
        if len(shape) == 4 and not self._takes_bands:
            raise ValueError(
                f"{name} takes signals, (n_epochs, n_channels, n_times), but got shape {shape}. "
                "Put it before any decomposer."
            )

    def _check_layout(self, signals: Signals) -> None:
        name = type(self).__name__
        shape = signals.data.shape
        # Another rate gives another length too, which cropping would not cure.
        sfreq = signals.labels.sfreq
        if sfreq and self.sfreq_in_ and not is_same_rate(sfreq, self.sfreq_in_):
            raise ValueError(
                f"X is sampled at {sfreq:g} Hz, but {name} was fitted at {self.sfreq_in_:g} Hz. "
                "Resample it, or fit again."
            )
        if shape[-1] != self.n_times_in_:
            raise ValueError(
                f"X has {shape[-1]} features, but {name} is expecting {self.n_times_in_} features "
                f"as input: it was fitted on epochs of {self.n_times_in_} samples. "
                "Crop the epochs to that length, or fit again."
            )
        n_bands = shape[2] if len(shape) == 4 else None
        for axis, found, fitted in (
            ("channels", shape[1], self.n_channels_in_),
            ("bands", n_bands, self.n_bands_in_),
        ):
            if found != fitted:
                raise ValueError(
                    f"X has {found or 'no'} {axis}, but {name} was fitted on {fitted or 'none'}. "
                    f"Pass the same {axis}, or fit again."
                )

    def _check_normalization(self, epochs: list[mne.BaseEpochs]) -> None:
        fitted = self.normalized_in_
        if bool(fitted) != has_note(epochs, NORMALIZED):
            raise ValueError(
                f"{type(self).__name__} was fitted on Epochs that were {'' if fitted else 'not '}"
                "normalised to their background, and these are the opposite. Normalise both or "
                "neither, with sktqwt.adapters.normalize_baseline or load_study(normalize=True)."
            )
        if fitted == "all windows" and has_note(epochs, WITHOUT_SEIZURES):
            raise ValueError(
                "This model was fitted on Epochs whose background included their seizures, and "
                "that of these does not. Fit it again, or apply it with "
                "sktqwt.clinical.predict_recording, which normalises as the model needs."
            )

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()  # type: ignore[misc]
        tags.input_tags.three_d_array = True
        return tags


def _check_time_is_last(signals: Signals) -> None:
    """What has names came from Epochs or from a step, and so has its axes in order."""
    shape = signals.data.shape
    labels = signals.labels
    if shape[2:] == (1,):
        raise ValueError(
            "X has 1 feature(s): each epoch is a single sample. Time is the last axis, "
            "so one signal has shape (1, n_times)."
        )
    kind, most = ("bands", 1) if len(shape) == 4 else ("channels", _MOST_CHANNELS_PER_SAMPLE)
    if shape[-2] > most * shape[-1] and not (labels.ch_names or labels.band_names):
        raise ValueError(
            f"X has shape {shape}, which means {shape[-2]} {kind} of {shape[-1]} samples. Time "
            "must be the last axis: pass X.swapaxes(-1, -2)."
        )
