# Launch arguments must outrank both sections, in this order too.
/site/allocator:
  ros__parameters:
    balance: 0.5
/**:
  ros__parameters:
    return_to_start: false
    speed: 1.0
    seed: 1
    driver: nav2
/site/robot2/follower:
  ros__parameters:
    capabilities: [arm]
