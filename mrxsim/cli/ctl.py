"""`mrxsim ctl`."""

import typer

app = typer.Typer()
