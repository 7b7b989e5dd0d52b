"""The rules that bind the models to term names. Importing a module declares its rules, so all are imported."""

import pkgutil
from importlib import import_module

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
