"""`mrxsim dictionary`."""

import typer


def dictionary() -> None:
    """Print a QuickFIX XML data dictionary for everything the venue sends and accepts."""
    from mrxsim.dialect.dictionary import data_dictionary

    typer.echo(data_dictionary(), nl=False)
