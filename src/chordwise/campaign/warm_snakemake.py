"""Snakemake, with its local scripts forked from a process that has done their imports.

Importing takes most steps longer than their work. Each script still gets a process of its own.
"""

import multiprocessing
import os
import runpy
import subprocess
import sys
import threading
from multiprocessing.connection import wait
from typing import Any

PRELOADED = [
    "chordwise.campaign.store",
    "cv2",
    "matplotlib.backends.backend_agg",
    "matplotlib.figure",
    "netCDF4",
    "scipy.interpolate",
    "scipy.optimize",
    "snakemake.iocontainers",
    "snakemake.logging",
]
# Snakemake sets these for each job, but a forked job's libraries have read them already.
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def fork_scripts() -> None:
    from snakemake.script import PythonScript

    os.environ.update(dict.fromkeys(THREAD_LIMITS, "1"))
    context = multiprocessing.get_context("forkserver")
    context.set_executable(sys.executable)
    context.set_forkserver_preload(PRELOADED)
    start_afresh = PythonScript.execute_script
    # Starting one process polls the others, and an exit status can be read only once.
    bookkeeping = threading.Lock()

    def execute(script: Any, fname: str, edit: bool = False) -> None:
        if script.conda_env or script.container_img or script.env_modules or script.bench_record:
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

    PythonScript.execute_script = execute


if __name__ == "__main__":
    from snakemake.cli import main

    if sys.platform == "linux":  # Windows cannot fork, and macOS cannot safely
        fork_scripts()
    main()
