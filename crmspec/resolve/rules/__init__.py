"""The rules that bind the models to term names. Importing a module declares its rules, so all are imported."""

import pkgutil
from importlib import import_module

for _module in pkgutil.walk_packages(__path__, f"{__name__}."):
    import_module(_module.name)
