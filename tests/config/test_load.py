from datetime import timedelta

import pytest

from lifemon import InputError
from lifemon.config.load import load

GOOD = """\
[recipients]
lab = "http://127.0.0.1:9/hook"

[tests.springs]
title = "Pružiny"
clock = "shared"
specimens = 25
notify = "lab"

[[tests.springs.sources]]
folder = "rigs/a"

[[tests.springs.sources]]
folder = 'rigs\\b'

[tests.springs.stop]
stability = { window = 3 }
"""


@pytest.fixture
def loaded(tmp_path):
    def write_and_load(text, encoding="utf-8", **options):
        (tmp_path / "lifemon.toml").write_bytes(text.encode(encoding))
        return load(tmp_path / "lifemon.toml", **options)

    return write_and_load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_it_reads_as_windows_saves_it_with_paths_relative_to_it(
    loaded, tmp_path, encoding, line_end
):
    config = loaded(GOOD.replace("\n", line_end), encoding)
    test = config.tests["springs"]
    assert test.title == "Pružiny"
    assert [source.folder for source in test.sources] == [tmp_path / "rigs/a", tmp_path / "rigs/b"]
    assert (config.reports, config.scan_every) == (tmp_path / "reports", timedelta(seconds=5))


@pytest.mark.parametrize(
    ("right", "wrong", "line", "words"),
    [
        ("specimens", "specimen", 7, "Did you mean `specimens`?"),
        ("window", "windows", 17, "Did you mean `window`?"),
        ("folder = 'rigs", "foldr = 'rigs", 14, "Did you mean `folder`?"),
        ('clock = "shared"', "", 4, "clock: this setting is required"),
        ("specimens = 25", "", 4, "specimens: a shared clock needs the number"),
        ("specimens = 25", "specimens = 0", 7, "greater than or equal to 1"),
        ("specimens = 25", "specimens = true", 7, "not true or false"),
        ("specimens = 25", "specimens = 25\nconfidence = 90", 8, "0.999"),
        ("specimens = 25", "specimens = 25\nconfidence = 0,9", 8, "decimal point"),
        ("specimens = 25", "specimens = 25\nsilent_after = 5", 8, '"30m"'),
        ('"shared"', "shared", 6, "in quotes"),
        ('"shared"', "“shared”", 6, "straight quotes"),
        ("rigs/a", "rigs\\track", 11, "single quotes"),
        ("rigs/a", "C:\\Users", 11, "single quotes"),
        ('notify = "lab"', 'notify = "labs"', 8, "Did you mean `lab`?"),
        ("http://127.0.0.1:9/hook", "lab@example.com", 2, "needs a [mail] table"),
        ("http://127.0.0.1:9/hook", "a@example.com; b@example.com", 2, "one mail address"),
        ("http://127.0.0.1:9/hook", "${NO_SUCH_HOOK}", 2, "NO_SUCH_HOOK is not set"),
        ("tests.springs", 'tests."../x"', 4, "file name"),
        ("[recipients]", 'timezone = "Europe/Prag"\n[recipients]', 1, "Europe/Prague"),
        ("[recipients]", '[web]\nlisten = "0.0.0.0:8750"\n[recipients]', 1, "token"),
        (
            "[recipients]",
            '[[schedules]]\ncron = "7 * *"\nto = "lab"\n[recipients]',
            2,
            "five fields",
        ),
    ],
)
def test_a_mistake_names_the_line_and_the_remedy(loaded, right, wrong, line, words):
    with pytest.raises(InputError) as refusal:
        loaded(GOOD.replace(right, wrong))
    assert f"lifemon.toml, line {line}:" in str(refusal.value)
    assert words in str(refusal.value)


def test_a_windows_code_page_is_refused_rather_than_guessed(loaded):
    with pytest.raises(InputError, match=r"line 5.*UTF-8"):
        loaded(GOOD, "cp1250")


def test_values_come_from_the_environment_and_only_senders_need_the_secrets(loaded):
    text = GOOD.replace("/hook", "/${KEY}")
    assert loaded(text, environment={"KEY": "k"}).recipients["lab"] == ("http://127.0.0.1:9/k",)
    assert loaded(text, sending=False, environment={}).recipients == {"lab": ()}


@pytest.mark.parametrize("line", ['lab = "http://hush:x/hush"', 'lab = "http://hush', "lab = hush"])
def test_a_message_never_quotes_what_may_be_a_secret(loaded, line):
    with pytest.raises(InputError) as refusal:
        loaded(GOOD.replace('lab = "http://127.0.0.1:9/hook"', line))
    assert "hush" not in str(refusal.value).partition("lifemon.toml")[2]
