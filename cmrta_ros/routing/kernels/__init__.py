"""The compiled route searches."""
