"""One module for each subcommand in `cli.COMMANDS`, and what they share."""
