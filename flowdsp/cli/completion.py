"""`flowdsp completion`: print the tab-completion script for a shell."""

from __future__ import annotations

import click
from click.shell_completion import get_completion_class


@click.command("completion")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print the script that completes commands, options and graph names.

    \b
    bash: add  eval "$(flowdsp completion bash)"  to ~/.bashrc
    zsh:  add  eval "$(flowdsp completion zsh)"   to ~/.zshrc
    fish: flowdsp completion fish > ~/.config/fish/completions/flowdsp.fish
    """
    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(context.find_root().command, {}, "flowdsp", "_FLOWDSP_COMPLETE").source())
