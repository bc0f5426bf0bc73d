"""The version of the package."""

# As in pyproject.toml and package.xml. Asking importlib.metadata would slow the command's start.
VERSION = "0.1.0"
