"""The command line: one module a command."""

import typer

from mrxsim.cli import serve

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(serve.serve)


@app.callback()
def _mrxsim() -> None:
    """A simulator of the Nasdaq MRX options exchange."""


def main() -> None:
    app(prog_name="mrxsim")
