"""The assignments' tasks: their words, their inputs, and the conditions of "Break it".

Handed-out notebooks get their tasks from here. So a task's name, slots and inputs must stay as
they are, in the same order. To change a task, add one under a new name.
"""

from collections.abc import Sequence

from dipkit._marking.task import Task
from dipkit._marking.tasks import dip_test, gradients, mdl, unidip, uniforce, uu_splits

#: The method of each assignment's exercise, and its tasks.
ASSIGNMENTS: dict[str, tuple[str, Sequence[Task]]] = {
    "1-dip-test": ("dip", dip_test.TASKS),
    "2-unidip": ("UniDip", unidip.TASKS),
    "3-uu-splits": ("UniSplit", uu_splits.TASKS),
    "4-mdl-autonr": ("AutoNR", mdl.TASKS),
    "5-dip-gradients": ("DipEncoder", gradients.TASKS),
    "6-uniforce": ("UniForCE", uniforce.TASKS),
}
