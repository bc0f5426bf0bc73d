# The console's parameters, at their defaults. They are read at the start. See docs/console.md.
/**:
  ros__parameters:
    host: 127.0.0.1  # 0.0.0.0 listens on every address, and then looking needs the token too
    port: 8710       # 0 is any that is free
    token: ""        # what a browser must show to command; empty makes one at the start
