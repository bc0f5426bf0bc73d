"""Small parts that several packages use: alerts, settings, text and geometry."""
