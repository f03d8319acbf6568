"""Options that name a file to write. They are checked before the work, so that none is lost."""

import os

import click

from exactwalk.errors import InputError

certificate_option = click.option(
    "--certificate", metavar="FILE", help="Write a certificate that `exactwalk verify` checks."
)


def check_destinations(inputs: list[str], *paths: str | None) -> None:
    """Refuse a destination in a missing folder, or one that is an input or another destination."""
    taken = {_identity(name) for name in inputs if os.path.isfile(name)}
    for path in paths:
        if path is None:
            continue
        if not path or path == "-" or os.path.isdir(path):
            raise InputError(f"cannot write to {path!r}: name a file")
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise InputError(
                f"cannot write {path}: the folder {os.path.dirname(path)} does not exist"
            )
        if _identity(path) in taken:
            raise InputError(f"{path} is already an input or an output; use another name")
        taken.add(_identity(path))


def _identity(path: str) -> tuple[int, int] | str:
    """What all names of a file share, even where the file system ignores case."""
    if not os.path.isfile(path):
        return os.path.realpath(path)
    status = os.stat(path)
    return status.st_dev, status.st_ino
