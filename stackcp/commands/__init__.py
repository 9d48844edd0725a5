"""What the subcommands do, once `cli` has parsed their options. Each has a module."""
