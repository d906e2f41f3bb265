"""`python -m brachia` is the `brachia` command."""

from .cli.main import main

main()
