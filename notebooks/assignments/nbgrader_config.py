"""Settings for running nbgrader in this folder."""

c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "dipkit"
# A method compiles on its first use, which can take longer than nbgrader would wait.
c.Execute.timeout = 300
