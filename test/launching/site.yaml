/**:
  ros__parameters:
    return_to_start: false
    speed: 1.0
    # The launch argument must outrank this.
    driver: nav2
/site/robot2/follower:
  ros__parameters:
    capabilities: [arm]
