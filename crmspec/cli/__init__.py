"""The command line."""

import gc
import os
import sys


def main() -> None:
    # Our matrices are small, and idle BLAS threads spin on the cores that our own threads need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes many objects and no garbage; collecting meanwhile would cost a tenth of a short run.
    gc.disable()
    from crmspec.cli.app import build_app

    app = build_app(*sys.argv[1:2])
    gc.freeze()
    gc.set_threshold(200_000)
    gc.enable()
    try:
        app(prog_name="crmspec")
    finally:
        # Nor is there any use in collecting on the way out.
        gc.freeze()
