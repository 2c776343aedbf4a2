"""One module per method: its pseudo-code, its narration and its pictures."""

import importlib

from dipkit._loading import loading
from dipkit.lessons.lesson import Lesson
from dipkit.steps.subject import Subject

# By name, so that opening one lesson does not compile every method.
_LESSONS = {
    "dip_test": "dip.DipLesson",
    "UniDip": "unidip.UniDipLesson",
    "TailoredDip": "unidip.TailoredDipLesson",
    "uu_test": "uu.UUTestLesson",
    "UniSplit": "unisplit.UniSplitLesson",
    "UDMM": "unisplit.UDMMLesson",
    "UDMMNaiveBayes": "bayes.NaiveBayesLesson",
    "NrKMeans": "nrkmeans.NrKMeansLesson",
    "AutoNR": "autonr.AutoNRLesson",
    "DipEncoder": "dipencoder.DipEncoderLesson",
    "DipDECK": "dipdeck.DipDECKLesson",
    "DipPursuit": "pursuit.DipPursuitLesson",
    "DipNSub": "dipnsub.DipNSubLesson",
    "SkinnyDip": "skinnydip.SkinnyDipLesson",
    "DipMeans": "dipmeans.DipMeansLesson",
    "ProjectedDipMeans": "dipmeans.ProjectedDipMeansLesson",
    "UniForCE": "uniforce.UniForCELesson",
}


def lesson_for(subject: Subject) -> Lesson:
    """The lesson of a subject's method. A subclass gets its parent's."""
    for method in getattr(subject.method, "__mro__", [subject.method]):
        if method.__name__ in _LESSONS:
            module, name = _LESSONS[method.__name__].split(".")
            with loading():
                lesson = getattr(importlib.import_module(f"{__name__}.{module}"), name)
            return lesson(subject)
    raise TypeError(f"{subject.name} has no lesson to step through. Call its fit instead.")
