"""What all nodes share: conversions, parameters, subscriptions and running as a process."""
