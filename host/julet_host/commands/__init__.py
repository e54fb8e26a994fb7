"""The subcommands of `julet`, one module each.

A module's name is the command's (`accept_check` is `accept-check`), and its docstring is the help. It defines
`configure(parser)` and `run(args)`, which returns the exit status. One whose arguments argparse cannot read also
defines `parse(parser, arguments)`. One with many flags defines `short_help()`. `GROUP`, a key of
`_listing.GROUPS`, places a new command in `julet --help`. Modules that start with `_` are shared parts.
"""
