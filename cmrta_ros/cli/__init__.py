"""The `cmrta` command, its table and its picture."""
