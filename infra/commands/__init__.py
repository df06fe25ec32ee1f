"""The subcommands of `wattbus`. Each imports what it needs when it runs, so all start quickly."""
