"""The `brachia` command: one thin file for each subcommand."""
