"""The base of the steps that output bands."""

from abc import abstractmethod

from .._core import AnyArray, FloatArray, Labels, Signals, SignalToSignalTransformer, attach_labels


class BandTransformer(SignalToSignalTransformer):
    @abstractmethod
    def _bands(self, data: FloatArray) -> FloatArray: ...

    def _transform(self, signals: Signals) -> AnyArray:
        names = tuple(self._band_names_out(self._names_in()[1]))
        labels = Labels(signals.labels.ch_names, names, signals.labels.sfreq)
        return attach_labels(self._bands(signals.data.astype(float, copy=False)), labels)
