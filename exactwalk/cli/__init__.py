"""The ``exactwalk`` command: arguments, tables, progress and JSON, and no mathematics."""

from exactwalk.cli.app import main

__all__ = ["main"]
