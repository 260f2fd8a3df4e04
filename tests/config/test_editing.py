import codecs
import re
from copy import deepcopy

import pytest

from lifemon.config.editing import ChangedMeanwhileError, EditableConfig
from lifemon.files import TEMPLATES

STARTER = (TEMPLATES / "lifemon.toml").read_text("utf-8")
LAYOUTS = {
    "the starter": STARTER,
    "on one line": '[tests.example]\nclock = "own" # kept\nsources = [{ folder = "rig" }]\n',
    "dotted": 'tests.example.clock = "own" # kept\ntests.example.sources = [{ folder = "rig" }]',
    "scattered": (
        '[tests.example]\nclock = "own" # kept\n[web]\n# so is this\n'
        '[[tests.example.sources]]\nfolder = "rig"\ncolumns.age = "h"\n'
    ),
}
NEW = {
    "title": 'Ünïcode "and" quotes \\ too',
    "clock": "shared",
    "specimens": {"lot 1": 3, "lot 2": 4},
    "sources": [{"folder": "a", "columns": {"age": "h"}}, {"folder": "b", "failure": ["x"]}],
    "stress": {"oven": {"law": "arrhenius", "use": 40.5}},
    "stop": {"stability": {}, "age": 5},
}


def on_disk(folder, content):
    path = folder / "lifemon.toml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return EditableConfig.read(path)


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_tests_are_added_and_changed_with_every_comment_kept(tmp_path, text):
    file = on_disk(tmp_path, text)
    tables = file.tables
    tables["tests"]["new one"] = deepcopy(NEW)
    tables["tests"]["example"]["specimens"] = 30
    tables["tests"]["example"]["sources"][0]["decimal"] = ","
    tables["tests"]["example"]["sources"].append({"folder": "c"})
    file.replace_with(file.with_tables(tables))
    after = EditableConfig.read(file.path)
    assert after.tables == tables
    assert all(comment in after.text for comment in re.findall("#.*", text))


def test_one_value_changes_one_line(tmp_path):
    file = on_disk(tmp_path, STARTER)
    tables = file.tables
    tables["tests"]["example"]["specimens"] = 30
    assert file.with_tables(tables) == STARTER.replace("specimens = 25", "specimens = 30")


def test_a_source_that_stays_keeps_its_comment_when_another_goes(tmp_path):
    source = '[[tests.t.sources]]\nfolder = "{0}" # rig {0}\n'
    file = on_disk(tmp_path, '[tests.t]\nclock = "own"\n' + "".join(map(source.format, "ab")))
    tables = file.tables
    del tables["tests"]["t"]["sources"][0]
    assert file.with_tables(tables) == '[tests.t]\nclock = "own"\n' + source.format("b")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_notepad_stays_as_notepad_wrote_it(tmp_path, encoding):
    file = on_disk(tmp_path, "# Prüfstand\r\n[web]\r\n".encode(encoding))
    file.replace_with(file.with_tables({"web": {"folders": ["a"]}}))
    assert file.path.read_bytes() == '# Prüfstand\r\n[web]\r\nfolders = ["a"]\r\n'.encode(encoding)
    assert file.path.read_bytes().startswith((codecs.BOM_UTF8, codecs.BOM_UTF16))


def test_a_hand_edit_in_the_last_moment_is_not_overwritten(tmp_path):
    file = on_disk(tmp_path, "[web]\n")
    file.path.write_text("[web] # mine\n")
    with pytest.raises(ChangedMeanwhileError):
        file.replace_with("[web]\nfolders = []\n")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [
        ("lifemon.toml", "[web] # mine\n")
    ]


@pytest.mark.posix
def test_a_private_file_stays_private_and_a_link_stays_a_link(tmp_path):
    real = on_disk(tmp_path, "[web]\n").path
    real.chmod(0o600)
    (tmp_path / "link.toml").symlink_to(real)
    EditableConfig.read(tmp_path / "link.toml").replace_with("[web]\nfolders = []\n")
    assert (real.stat().st_mode & 0o777, real.read_text()) == (0o600, "[web]\nfolders = []\n")
