"""The command line."""

import gc


def main() -> None:
    # Importing makes many objects and no garbage; collecting meanwhile would cost a tenth of a short run.
    gc.disable()
    from crmspec.cli.app import app

    gc.freeze()
    gc.set_threshold(200_000)
    gc.enable()
    app(prog_name="crmspec")
