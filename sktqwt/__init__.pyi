from . import (
    adapters as adapters,
    batch as batch,
    classifiers as classifiers,
    clinical as clinical,
    datasets as datasets,
    decomposition as decomposition,
    evaluation as evaluation,
    exceptions as exceptions,
    features as features,
    io as io,
    measures as measures,
    pipelines as pipelines,
    review as review,
    selection as selection,
    studies as studies,
    viz as viz,
    wavelets as wavelets,
)
from ._version import __version__ as __version__
from .adapters import EpochsAdapter as EpochsAdapter
from .batch import BatchTransformer as BatchTransformer
from .classifiers import (
    FuzzySugenoClassifier as FuzzySugenoClassifier,
    LSSVMClassifier as LSSVMClassifier,
    LSSVMClassifierCV as LSSVMClassifierCV,
    LSSVMRegressor as LSSVMRegressor,
    PNNClassifier as PNNClassifier,
)
from .clinical import SeizureDetector as SeizureDetector
from .decomposition import (
    BandSelector as BandSelector,
    BandsToChannels as BandsToChannels,
    CumulativeReconstructor as CumulativeReconstructor,
    DWTDecomposer as DWTDecomposer,
    ResonanceDecomposer as ResonanceDecomposer,
    TQWTDecomposer as TQWTDecomposer,
    TQWTDenoiser as TQWTDenoiser,
)
from .features import (
    ApproximateEntropy as ApproximateEntropy,
    BandProfile as BandProfile,
    BandShape as BandShape,
    BandStatistics as BandStatistics,
    BispectralEntropy as BispectralEntropy,
    Correntropy as Correntropy,
    DispersionEntropy as DispersionEntropy,
    FractalDimension as FractalDimension,
    FuzzyEntropy as FuzzyEntropy,
    HFORate as HFORate,
    HjorthComplexity as HjorthComplexity,
    KNNEntropy as KNNEntropy,
    LineLength as LineLength,
    LogEnergyEntropy as LogEnergyEntropy,
    MultivariateFuzzyEntropy as MultivariateFuzzyEntropy,
    PermutationEntropy as PermutationEntropy,
    SampleEntropy as SampleEntropy,
    ShannonEntropy as ShannonEntropy,
    SpectralEntropy as SpectralEntropy,
    SpikeRate as SpikeRate,
    SureEntropy as SureEntropy,
    TeagerEnergy as TeagerEnergy,
    WaveletEntropy as WaveletEntropy,
)
from .pipelines import TQWTClassifier as TQWTClassifier
from .selection import ForwardSelector as ForwardSelector, IntegratedIndex as IntegratedIndex
