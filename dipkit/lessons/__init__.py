"""Each method's pseudo-code, narration, pictures and questions, in the families of `methods`."""

import importlib

from dipkit._loading import loading
from dipkit.lessons.lesson import Lesson
from dipkit.steps.subject import Subject

# By name, so that opening one lesson does not compile every method.
_LESSONS = {
    "dip_test": "dip.test.DipLesson",
    "UniDip": "unidip.unidip.UniDipLesson",
    "TailoredDip": "unidip.tailored.TailoredDipLesson",
    "uu_test": "uu.test.UUTestLesson",
    "UniSplit": "uu.unisplit.UniSplitLesson",
    "UDMM": "uu.unisplit.UDMMLesson",
    "UDMMNaiveBayes": "uu.bayes.NaiveBayesLesson",
    "critical_bandwidth": "modes.bandwidth.BandwidthLesson",
    "excess_mass": "modes.excess.ExcessMassLesson",
    "mode_test": "modes.test.ModeTestLesson",
    "locate_modes": "modes.locate.LocateModesLesson",
    "sizer": "modes.sizer.SizerLesson",
    "NrKMeans": "nr.nrkmeans.NrKMeansLesson",
    "AutoNR": "nr.autonr.AutoNRLesson",
    "DipEncoder": "deep.dipencoder.DipEncoderLesson",
    "DipDECK": "deep.dipdeck.DipDECKLesson",
    "DipPursuit": "projection.pursuit.DipPursuitLesson",
    "DipExt": "projection.dipext.DipExtLesson",
    "DipNSub": "projection.dipnsub.DipNSubLesson",
    "SkinnyDip": "projection.skinnydip.SkinnyDipLesson",
    "DipMeans": "kmeans.dipmeans.DipMeansLesson",
    "ProjectedDipMeans": "kmeans.dipmeans.ProjectedDipMeansLesson",
    "UniForCE": "kmeans.uniforce.UniForCELesson",
}


def lesson_for(subject: Subject) -> Lesson:
    """The lesson of a subject's method. A subclass gets its parent's."""
    for method in getattr(subject.method, "__mro__", [subject.method]):
        if method.__name__ in _LESSONS:
            module, name = _LESSONS[method.__name__].rsplit(".", 1)
            with loading():
                lesson = getattr(importlib.import_module(f"{__name__}.{module}"), name)
            return lesson(subject)
    raise TypeError(f"{subject.name} has no lesson to step through. Call its fit instead.")
