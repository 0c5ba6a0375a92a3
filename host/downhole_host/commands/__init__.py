"""Subcommands of `downhole`, a file each."""
