"""The editor's file: saving, changes from outside, drafts, and the folder that it keeps to."""

import os
import signal
import subprocess
import sys

import pytest

import flowdsp as fd
from flowdsp.editor.document import ChangedOnDisk, EditedFile, graph_files, unused_name
from flowdsp.editor.session import EditorSession
from flowdsp.files.list_files import confine_to


@pytest.fixture
def folder(tmp_path):
    inner = tmp_path.resolve() / "work"
    inner.mkdir()
    (inner / "a.yaml").write_text("inputs: [x]\n")
    return inner


def test_typing_keeps_the_line_ends_and_the_byte_order_mark(folder):
    (folder / "a.yaml").write_bytes(b"\xef\xbb\xbffs: 1\r\n# odd\ninputs: [x]\r\n")
    file = EditedFile(folder, "a.yaml")
    file.type("fs: 2\n# odd\ninputs: [x]\n")
    file.save()
    assert (folder / "a.yaml").read_bytes() == b"\xef\xbb\xbffs: 2\r\n# odd\ninputs: [x]\r\n"


def test_unsaved_work_comes_back_until_it_is_saved(folder):
    file = EditedFile(folder, "a.yaml")
    file.change("inputs: [mine]\n")
    file.keep_draft()
    assert graph_files(folder) == [("a.yaml", True)]
    again = EditedFile(folder, "a.yaml")
    assert (again.text, again.was_restored, again.conflict) == ("inputs: [mine]\n", True, False)
    again.save()
    assert os.listdir(folder) == ["a.yaml"]


def test_a_draft_of_an_older_file_is_a_conflict_and_loses_neither(folder):
    file = EditedFile(folder, "a.yaml")
    file.change("inputs: [mine]\n")
    file.keep_draft()
    (folder / "a.yaml").write_text("inputs: [theirs]\n")
    again = EditedFile(folder, "a.yaml")
    with pytest.raises(ChangedOnDisk):
        again.save()
    again.resolve(keep_mine=False)
    assert again.text == "inputs: [theirs]\n" and again.history.undo() == "inputs: [mine]\n"


def test_saving_asks_about_a_change_that_has_not_been_noticed_yet(folder):
    file = EditedFile(folder, "a.yaml")
    (folder / "a.yaml").write_text("inputs: [theirs]\n")
    with pytest.raises(ChangedOnDisk):
        file.save()
    copy = EditedFile(folder, unused_name(folder, "a"))
    assert copy.name == "a_2.yaml"
    with pytest.raises(ChangedOnDisk):
        copy.save("a")
    assert (folder / "a.yaml").read_text() == "inputs: [theirs]\n"


@pytest.mark.parametrize("name", ["../out.yaml", "link.yaml"])
def test_nothing_is_read_or_written_outside_the_folder(folder, name):
    outside = folder.parent / "out.yaml"
    outside.write_text("inputs: [x]\noutputs: {y: x}\n")
    (folder / "link.yaml").symlink_to(outside)
    with pytest.raises(fd.FlowError, match="folder|leads out"):
        EditedFile(folder, name)
    with pytest.raises(fd.FlowError, match="folder|leads out"):
        EditedFile(folder, "a.yaml").save(name, overwrite=True)
    assert outside.read_text().endswith("{y: x}\n")
    (folder / "a.yaml").write_text(f"blocks:\n  e: {{type: echo}}\n  b: {{type: {name}}}\n")
    confine_to(folder)
    try:
        with pytest.raises(fd.FlowError, match="block 'b'.*lies outside"):
            fd.load(folder / "a.yaml")
    finally:
        confine_to(None)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGHUP")
def test_a_closed_terminal_ends_the_server_quietly_and_keeps_the_work(folder):
    command = [sys.executable, "-m", "flowdsp", "edit", "--no-browser", "y = 2 * x"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, text=True, **pipes) as server:
        server.stdout.readline()
        server.send_signal(signal.SIGHUP)
        _, complaints = server.communicate()
    assert (server.returncode, complaints) == (0, "")
    assert "2 * x" in EditedFile(folder, "equations.yaml").text


def test_the_list_of_commands_imports_no_server():
    script = "import sys, flowdsp.cli.edit; print({'starlette', 'uvicorn'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def with_draft(folder, name, text):
    file = EditedFile(folder, name)
    file.change(text)
    file.keep_draft()
    return file


def test_an_idle_editor_leaves_the_draft_of_another_alone(folder):
    idle = EditedFile(folder, "a.yaml")
    with_draft(folder, "a.yaml", "inputs: [mine]\n")
    idle.keep_draft()
    idle.save()
    assert EditedFile(folder, "a.yaml").text == "inputs: [mine]\n"


def test_two_editors_of_one_file_each_keep_a_draft(folder):
    second = EditedFile(folder, "a.yaml")
    with_draft(folder, "a.yaml", "inputs: [first]\n")
    for text in ("inputs: [s]\n", "inputs: [second]\n"):
        second.change(text)
        second.keep_draft()
    kept = {name: EditedFile(folder, name).text for name, _ in graph_files(folder)}
    assert kept == {"a.yaml": "inputs: [first]\n", "a_2.yaml": "inputs: [second]\n"}
    second.save()
    assert graph_files(folder) == [("a.yaml", True)]


def test_saving_under_a_name_keeps_the_unsaved_work_of_that_name(folder):
    with_draft(folder, "b.yaml", "inputs: [earlier]\n")
    file = EditedFile(folder, "a.yaml")
    file.save("b")
    file.keep_draft()
    again = EditedFile(folder, "b.yaml")
    assert (again.text, again.conflict) == ("inputs: [earlier]\n", True)


def test_a_link_in_the_place_of_the_draft_is_not_written_through(folder):
    (folder / "b.yaml").write_text("inputs: [b]\n")
    (folder / ".a.yaml.unsaved").symlink_to("b.yaml")
    with_draft(folder, "a.yaml", "inputs: [mine]\n")
    assert (folder / "b.yaml").read_text() == "inputs: [b]\n"


def test_opening_the_open_file_again_keeps_the_last_edit(folder):
    session = EditorSession(folder, None, None)
    session.open_file("a.yaml")
    session.document.change("inputs: [mine]\n")
    session.open_file("a.yaml")
    assert session.document.text == "inputs: [mine]\n"


def test_work_that_cannot_be_kept_is_not_left_without_a_word(folder):
    session = EditorSession(folder, None, None)
    session.open_file("a.yaml")
    session.document.change("inputs: [mine]\n")
    folder.rename(folder.with_name("moved"))
    with pytest.raises(fd.FlowError, match="unsaved work on 'a.yaml' would be lost"):
        session.open_empty()
    assert session.document.text == "inputs: [mine]\n"
    session.open_empty()
    assert session.document.name == "untitled.yaml"


def test_a_file_that_stays_deleted_becomes_unsaved_work(folder):
    file = EditedFile(folder, "a.yaml")
    (folder / "a.yaml").unlink()
    assert not file.notice_disk() and not file.has_unsaved_work
    assert sum(file.notice_disk() for _ in range(10)) == 1
    assert file.on_disk is None and file.has_unsaved_work
    file.save()
    assert (folder / "a.yaml").read_text() == "inputs: [x]\n"
