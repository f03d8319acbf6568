"""Progress bars on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from exactwalk import progress
from exactwalk.errors import plain


@contextmanager
def progress_bars() -> Iterator[None]:
    """Show the library's tasks as bars on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    display: Any = None

    @contextmanager
    def bar(description: str, total: int | None) -> Iterator[Callable[[int], None]]:
        nonlocal display
        display = display or _new_display()
        if not display.tasks:
            display.start()
            # Ctrl-C ends the process without clean-up, and must not leave the cursor hidden.
            display.console.show_cursor(True)
        task = display.add_task(plain(description), total=total)
        try:
            yield lambda done: display.advance(task, done)
        finally:
            display.remove_task(task)
            if not display.tasks:
                display.stop()

    with progress.listening(bar):
        try:
            yield
        finally:
            if display is not None:
                display.stop()


def _new_display() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
