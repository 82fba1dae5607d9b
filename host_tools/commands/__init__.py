"""One module for each subcommand in `cli.COMMANDS`, and what they share.

Each has `add_arguments(parser)` and `run(args)`. Its docstring is its help: a description, and then `Examples:`.
"""
