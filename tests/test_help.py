"""What `--help` says."""

import shlex

import pytest

from host_tools.cli import COMMANDS, _parser, main


def help_of(capsys, *command):
    with pytest.raises(SystemExit) as stop:
        main([*command, "--help"])
    assert stop.value.code == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_examples_that_it_accepts(capsys, command):
    examples = [shlex.split(line) for line in help_of(capsys, command).partition("Examples:\n")[2].splitlines()]
    assert examples
    for program, *argv in examples:
        assert (program, argv[0]) == ("viperhar", command)
        assert _parser(command).parse_args(argv).run


@pytest.mark.parametrize("command", COMMANDS)
def test_each_argument_is_explained_in_sentences(command):
    (commands,) = _parser(command)._subparsers._group_actions
    helps = {action.dest: action.help or "" for action in commands.choices[command]._actions}
    assert {name: text for name, text in helps.items() if not (text[:1].isupper() and text.endswith("."))} == {}


def test_the_first_help_defines_a_window_and_a_hop(capsys):
    text = " ".join(help_of(capsys).split())
    assert "window, which is 2.56 s" in text
    assert "hop of 1.28 s" in text
