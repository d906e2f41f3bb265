"""`brachia bench`: each module here is one benchmark's command."""

import importlib
import pkgutil

import typer

app = typer.Typer(no_args_is_help=True, help="Measure the figures that the docs quote.")

for _module in pkgutil.iter_modules(__path__):
    app.command(_module.name)(importlib.import_module(f"{__name__}.{_module.name}").command)
