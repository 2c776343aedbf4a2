import os
import signal
import sys

import pytest

from dipkit import cli


def test_never_copies_over_a_users_edits(tmp_path):
    (edited, deleted, *others), kept = cli.copy_tutorials(tmp_path / "new" / "course")
    assert others
    assert not kept
    edited.write_text("my answers")
    deleted.unlink()
    assert cli.copy_tutorials(edited.parent) == ([deleted], [edited])
    assert edited.read_text() == "my answers"


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit, match="Name another folder"):
        cli.main(["lab", str(tmp_path / "file")])


def test_an_options_value_is_not_taken_for_the_folder(capsys):
    with pytest.raises(SystemExit):
        cli.main(["lab", "--port", "9000"])
    assert "--name=value" in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="it sends a POSIX signal")
def test_ctrl_c_leaves_jupyterlab_time_to_stop_by_itself():
    interrupt = f"import os, time; time.sleep(0.3); os.kill({os.getpid()}, {signal.SIGINT:d})"
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert cli._wait_for([sys.executable, "-c", f"{interrupt}; time.sleep(1); exit(7)"]) == 7
    finally:
        signal.signal(signal.SIGINT, before)
