"""Compiles the order path with mypyc, and the C codec. If that cannot be done, the package is plain Python.

MRXSIM_BUILD=plain skips it, as an editable install does. MRXSIM_BUILD=compiled makes a failure an error.
"""

import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

WANTED = os.environ.get("MRXSIM_BUILD", "")
PACKAGES = ("exchange", "fix", "dialect")
SERVER = ("clock", "core", "engine", "matching", "metrics", "pipeline")
GATEWAY = ("gateway", "inflow", "sender")


def sources():
    paths = [path for package in PACKAGES for path in sorted(Path("mrxsim", package).rglob("*.py"))]
    paths += [Path("mrxsim", "server", f"{name}.py") for name in SERVER + GATEWAY]
    paths += [Path("mrxsim", "store", name) for name in ("log_copier.py", "writer.py")]
    # mypyc would drop a Struct's options and field types, and with them the store's format.
    declares_struct = re.compile(r"^class \w+\((msgspec\.)?Struct\b", re.MULTILINE).search
    return [
        path.as_posix()
        for path in paths
        if path.name != "__init__.py" and not declares_struct(path.read_text("utf-8"))
    ]


class BuildIfPossible(build_ext):
    """All or nothing. The codec goes first, since it shows in a second whether there is a compiler."""

    def run(self):
        if WANTED == "plain" or (self.editable_mode and WANTED != "compiled"):
            self.extensions = []
            return
        try:
            super().run()
        except (Exception, SystemExit) as error:
            if WANTED == "compiled":
                raise
            print(f"mrxsim is not compiled, so it will be slower: {error}", file=sys.stderr)
            for extension in self.extensions:
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            self.extensions = []

    def build_extensions(self):
        self.build_extension(self.extensions[0])
        from mypyc.build import mypycify

        # The build environment lacks the run-time dependencies, whose values mypyc need only pass along.
        options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
        compiled = mypycify(
            [*options, *sources()], opt_level="1", debug_level="0", group_name="mrxsim._order_path"
        )
        for extension in compiled:
            extension._full_name, extension._links_to_dynamic, extension._needs_stub = (
                extension.name,
                False,
                False,
            )
            extension._file_name = self.get_ext_filename(extension.name)
        self.extensions += compiled
        with ThreadPoolExecutor() as pool:
            list(pool.map(self.build_extension, compiled))


setup(
    ext_modules=[] if WANTED == "plain" else [Extension("mrxsim.fix._codec", ["mrxsim/fix/_codec.c"])],
    cmdclass={"build_ext": BuildIfPossible},
)
