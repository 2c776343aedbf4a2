"""Finding things in a step's pictures."""

from dipkit.lessons.api import lesson_of
from dipkit.lessons.lesson import View


def scene_of(step, **view):
    return lesson_of(step).scene(step, View(**view))


def marks_of(panels):
    return [mark for panel in panels for mark in panel.simple_marks()]


def titled(step, start):
    return [panel for panel in scene_of(step).panels() if panel.title.startswith(start)]
