"""Keeping the tests away from the proxies of the machine that they run on."""

import os


def forget_proxies(patch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        patch.delenv(name)
    # With no variable at all, Windows and macOS would use the system's proxy.
    patch.setenv("no_proxy", "*")
