"""Pictures as data: a Scene is rows of panels of marks, which either renderer can draw."""
