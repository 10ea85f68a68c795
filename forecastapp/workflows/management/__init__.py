"""Django looks here for the commands, in `commands/`."""
