"""The implementations of `Driver`: direct/ commands a base, and nav2/ sends goals to Nav2."""
