from dataclasses import fields
from pathlib import Path

import pytest

from synthctl.commands import cli
from synthctl.diagnostics import Failure
from synthctl.passes import entry
from synthctl.support import manual
from synthctl.support.options import FRONTEND_GROUPS, PassOptions, ReadOptions, pass_options, read_options
from synthctl_engine import Options

EVERY_OPTION = [option for group in FRONTEND_GROUPS.values() for option in group]


def test_every_option_has_a_field():
    stored = {each.name for kind in (PassOptions, ReadOptions, Options) for each in fields(kind)}
    assert {option.key for option in EVERY_OPTION} <= stored


def test_the_words_of_a_pass():
    words = ["-control", "a*", "-moore", "-control", '"b c"', "-j2", "top", "-timeout", "1.5", "-effort", "0"]
    values, operands = entry.parse("synthctl", words)
    assert operands == ["top"]
    assert pass_options(values) == PassOptions(
        control=("a*", "b c"), moore=True, engine=Options(jobs=2, timeout=1.5, effort=0)
    )


def test_includes_and_defines_are_written_as_for_read_verilog():
    values, _ = entry.parse("read_synthctl", ["-DA=1", "-D", "B", "-Iinc", "-I", '"my inc"'])
    assert read_options(values) == ReadOptions(defines=("A=1", "B"), includes=("inc", "my inc"))


def test_the_command_line_means_the_same():
    words = "-late x -late y -resetn r -prefer g=1 -keep-props -method sl -memory 9 -j 2 -expect unrealizable"
    parser = cli._Parser()
    cli.add_options(parser, FRONTEND_GROUPS)
    args = parser.parse_args(f" {words}".replace(" -", " --").split())
    assert pass_options(vars(args)) == pass_options(entry.parse("synthctl", words.split())[0])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-efort 1", "synthctl has no option -efort.\nDid you mean -effort? See 'help synthctl'."),
        ("-xyzzy", "synthctl has no option -xyzzy.\nSee 'help synthctl'."),
        ("-jobs 2", "synthctl has no option -jobs.\nSee 'help synthctl'."),
        ("-reset", "-reset needs a value: -reset SIGNAL."),
        ("-reset -moore", "-reset needs a value: -reset SIGNAL."),
        ("-effort 3", "-effort takes one of 0, 1, 2, not '3'."),
        ("-j 0", "-j takes a whole number from 1 to 999999999, not '0'."),
        ("-timeout -1", "-timeout takes a number of seconds greater than 0, not '-1'."),
        ("-prefer gnt", "-prefer takes CONTROL=0, CONTROL=1 or CONTROL=SIGNAL, not 'gnt'."),
    ],
)
def test_bad_usage(words, message):
    with pytest.raises(Failure) as failure:
        entry.parse("synthctl", words.split())
    assert (str(failure.value), failure.value.status) == (message, 2)


def test_help_lists_every_option(yosys):
    output = yosys("help synthctl; help read_synthctl", quiet=False).output
    assert "    synthctl [options] [selection]\n" in output
    assert all(f"\n    -{option.name}" in output for option in EVERY_OPTION)


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_each_command_has_help(command, capsys):
    with pytest.raises(SystemExit):
        cli._dispatch([command, "--help"])
    assert capsys.readouterr().out.startswith(f"usage: synthctl {command}")


def test_the_manual_shows_the_table():
    page = (Path(__file__).parents[3] / "docs" / "options.md").read_text()
    assert manual.markdown_tables() in page, "Run: python -m synthctl.manual docs/options.md"
