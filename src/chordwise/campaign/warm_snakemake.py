"""Snakemake, with its local scripts forked from a process that has done their imports.

Importing takes most steps longer than their work. Each script still gets a process of its own.
"""

import io
import multiprocessing
import os
import runpy
import subprocess
import sys
import threading
from contextlib import redirect_stderr, redirect_stdout, suppress
from inspect import signature
from multiprocessing.connection import wait
from typing import Any

# Snakemake sets these for each job, but a forked job's libraries have read them already.
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# What a script must not have if it is to be forked.
SURROUNDINGS = ("conda_env", "container_img", "env_modules", "bench_record", "shadow_dir")


def fork_scripts(script_class: Any) -> bool:
    """Replace a private method of Snakemake if it is as expected, and say whether it was."""
    start_afresh = getattr(script_class, "execute_script", None)
    if not callable(start_afresh) or [*signature(start_afresh).parameters][1:] != ["fname", "edit"]:
        return False
    os.environ.update(dict.fromkeys(THREAD_LIMITS, "1"))
    context = multiprocessing.get_context("forkserver")
    context.set_executable(sys.executable)
    context.set_forkserver_preload(["chordwise.campaign.preloaded"])
    # Starting one process polls the others, and an exit status can be read only once.
    bookkeeping = threading.Lock()

    def execute(script: Any, fname: str, edit: bool = False) -> None:
        if edit or any(getattr(script, name, True) for name in SURROUNDINGS):
            return start_afresh(script, fname, edit)
        process = context.Process(target=runpy.run_path, args=(fname, None, "__main__"))
        try:
            with bookkeeping:
                process.start()
        except (OSError, EOFError) as error:
            print(f"Starting this script afresh, as it cannot be forked: {error}", file=sys.stderr)
            return start_afresh(script, fname, edit)
        wait([process.sentinel])
        with bookkeeping:
            process.join()
        if process.exitcode:
            raise subprocess.CalledProcessError(process.exitcode, fname)

    script_class.execute_script = execute
    return True


def explain_failed_groups(group_class: Any) -> None:
    """Snakemake drops the cluster's reason for a failure if the job was a group."""
    log_error = getattr(group_class, "log_error", None)
    if callable(log_error) and [*signature(log_error).parameters][1:2] == ["msg"]:

        def with_reason(group: Any, msg: str | None = None, *others: Any, **named: Any) -> None:
            print(f"    message: {msg}", file=sys.stderr, flush=True)
            log_error(group, msg, *others, **named)

        group_class.log_error = with_reason


def with_default_cores(arguments: list[str]) -> list[str]:
    """All the cores, for a local run in which neither the options nor a profile name any."""
    from snakemake.cli import parse_args

    # Snakemake is about to read the same arguments, and will say what is wrong with them.
    unheard = io.StringIO()
    with suppress(Exception, SystemExit), redirect_stdout(unheard), redirect_stderr(unheard):
        _, given = parse_args(arguments)
        if given.cores or given.jobs or given.executor not in (None, "local", "dryrun", "touch"):
            return arguments
    return ["--cores", "all", *arguments]


if __name__ == "__main__":
    from snakemake import jobs, script
    from snakemake.cli import main

    # Windows cannot fork, and macOS cannot safely.
    if sys.platform == "linux" and not fork_scripts(getattr(script, "PythonScript", None)):
        print("Each script starts afresh under this version of Snakemake.", file=sys.stderr)
    explain_failed_groups(getattr(jobs, "GroupJob", None))
    sys.argv[1:] = with_default_cores(sys.argv[1:])
    main()
