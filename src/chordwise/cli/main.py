"""The entry point. Subcommands import the science only when they run, so that help is instant."""

import io
import sys

import click

from chordwise.cli.init import init
from chordwise.cli.inspect import inspect
from chordwise.cli.invert import invert
from chordwise.cli.moments import moments
from chordwise.cli.run import run
from chordwise.cli.validate import validate
from chordwise.core.errors import InputError, storage_error
from chordwise.core.version import __version__


@click.group(
    commands=[init, run, invert, inspect, moments, validate],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="chordwise")
def chordwise() -> None:
    """Particle size and shape from chord lengths (FBRM) and in situ microscope frames.

    \b
    To try it:  chordwise init demo --example
                chordwise run demo
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected on Windows, it has a code page that may lack a letter of a sample's name.
            stream.reconfigure(errors="backslashreplace")
    try:
        chordwise()
    except InputError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        if error.errno is None:
            raise
        sys.exit(f"Error: {storage_error(error, 'the output')}")
