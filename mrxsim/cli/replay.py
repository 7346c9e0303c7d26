"""`mrxsim replay`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from mrxsim.cli.common import CHECK_FAILED, WRONG_USAGE, fail
from mrxsim.cli.terminal import printable


def replay(
    data_dir: Annotated[Path, typer.Argument(metavar="D", help="A --data-dir, or one store in it.")],
) -> None:
    """Run a store's commands again, to confirm its reports or show the first that differs."""
    import msgspec

    from mrxsim.exchange.times import in_new_york
    from mrxsim.fix.message import readable
    from mrxsim.server.clock import Clock
    from mrxsim.server.core import Core
    from mrxsim.server.recovery import UNREADABLE, stored_config
    from mrxsim.server.replay import Replay
    from mrxsim.store import files
    from mrxsim.store.reader import StoreReader
    from mrxsim.store.schema import FILE_NAME, StoreError

    path = data_dir / FILE_NAME if data_dir.is_dir() else data_dir
    if not path.is_file():
        fail(f"there is no store at {path}. `mrxsim serve --data-dir D` makes one", WRONG_USAGE)
    try:
        facts = files.read_facts(path)
        config = stored_config(path, facts)
        with closing(StoreReader(path)) as reader:
            reader.hold_still()
            run = Replay(Core(config, Clock(config.clock, int(facts["started"]))), reader, 0, {})
            difference = run.run()
    except StoreError as error:
        fail(error, WRONG_USAGE)
    except UNREADABLE as error:
        fail(files.damaged(path, error), WRONG_USAGE)
    if difference is None:
        typer.echo(f"The same: {run.last_command} commands gave the {run.reports} stored reports again.")
        return
    lines = [
        f"Command {difference.number}, at {in_new_york(difference.time):%Y-%m-%d %H:%M:%S.%f}, "
        f"is the first to differ. The store was begun by mrxsim {facts.get('mrxsim')}.",
        f"command:  {msgspec.json.encode(difference.command).decode()}",
        f"session:  {difference.session or 'none'}",
        *(
            f"{name:9} {readable(raw).replace(chr(1), '|') or 'nothing'}"
            for name, raw in (("stored:", difference.stored), ("replayed:", difference.replayed))
        ),
    ]
    typer.echo("\n".join(map(printable, lines)))
    raise typer.Exit(CHECK_FAILED)
