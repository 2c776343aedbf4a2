from . import datasets as datasets
from . import metrics as metrics
from .lessons.api import plot as plot
from .lessons.api import trace as trace
from .methods.deep.dipdeck import DipDECK as DipDECK
from .methods.deep.dipencoder import DipEncoder as DipEncoder
from .methods.dip.gradient import dip_gradient as dip_gradient
from .methods.dip.pvalue import dip_pvalue as dip_pvalue
from .methods.dip.statistic import dip as dip
from .methods.dip.test import dip_test as dip_test
from .methods.kmeans.dipmeans import DipMeans as DipMeans
from .methods.kmeans.dipmeans import ProjectedDipMeans as ProjectedDipMeans
from .methods.kmeans.uniforce import UniForCE as UniForCE
from .methods.nr.autonr import AutoNR as AutoNR
from .methods.nr.nrkmeans import NrKMeans as NrKMeans
from .methods.projection.dipnsub import DipNSub as DipNSub
from .methods.projection.pursuit import DipPursuit as DipPursuit
from .methods.projection.skinnydip import SkinnyDip as SkinnyDip
from .methods.unidip.estimators import TailoredDip as TailoredDip
from .methods.unidip.estimators import UniDip as UniDip
from .methods.uu.bayes import UDMMNaiveBayes as UDMMNaiveBayes
from .methods.uu.estimators import UDMM as UDMM
from .methods.uu.estimators import UniSplit as UniSplit
from .methods.uu.test import uu_test as uu_test
from .widgets.explorer import explore as explore

__version__: str
