"""Setting and marking the assignments. No solution is in here.

Notebooks in students' hands import these two names, so they and their signatures must stay.
"""

from dipkit._marking.assignment import Assignment
from dipkit._marking.guard import unaided

__all__ = ["Assignment", "unaided"]
