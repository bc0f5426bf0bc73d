"""Pictures and animations, shared by the command and the simulators."""
