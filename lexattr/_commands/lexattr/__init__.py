"""The `lexattr` command: `main`, a module for each subcommand, and their input in `text_input` and `samples`."""
