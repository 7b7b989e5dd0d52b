"""Signing a report, and verifying its signatures and its figures."""

import warnings

# pyHanko imports DSA, which crmspec never signs with.
warnings.filterwarnings("ignore", message="DSA is deprecated", module="pyhanko")
