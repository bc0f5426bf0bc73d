# The follower's parameters, at their defaults. docs/follower.md says more.
# For one robot's own settings, add a section such as /robot1/follower below this one.
/**:
  ros__parameters:
    robot: ""                      # empty: the last part of the namespace
    allocator_namespace: ""        # empty: one level above the follower's
    driver: nav2                   # nav2 sends goals; direct steers cmd_vel
    rate: 20.0                     # steps a second

    # What the robot can do. Where it states nothing, the allocator's settings hold.
    available: true                # false takes it out of the fleet
    speed: 0.0                     # m/s; 0 states none, and direct then drives at 0.5
    radius: 0.0                    # metres; 0 is taken as 0.2. Stated, direct also minds walls
    # capabilities: [camera, tray]
    capacity: -1.0                 # load it can take; set it again after unloading by hand
    full_capacity: -1.0            # load it can take after an unload station
    battery_topic: battery_state
    full_range: 0.0                # metres on a full battery; 0 ignores the battery
    battery_reserve: 0.1           # share of a full battery that is never planned
    battery_scale: 1.0             # the percentage of a full battery; 100 if it counts to 100
    charge_rate: 0.0               # metres of range gained in a second at a charger

    # Where it is.
    frame_id: map                  # as in the allocator
    pose_source: auto              # tf, topics, or auto: TF whenever it has the robot
    base_frame: base_link
    tf_topic: tf                   # /tf if all robots share one tree
    pose_topic: amcl_pose
    odom_topic: odom
    # start: [0.0, 0.0, 0.0]       # x, y and yaw where odometry begins, without localisation
    pose_timeout: 3.0              # seconds

    # The work at a target.
    work_action: ""                # your cmrta_ros/PerformTask server; empty waits the service time
    # work_operations: [pickup, dropoff, unload, dock, undock]   # what it does besides plain tasks
    work_timeout: 300.0            # seconds beyond the service time
    dock_action: ""                # dock_robot has Nav2's docking server dock the robot,
    undock_action: undock_robot    # and undock it
    dock_type: ""                  # the dock plugin to undock by, if that server has several

    # The nav2 driver.
    nav2_action: navigate_to_pose
    behavior_tree: ""              # empty: Nav2's default
    arrival_radius: 0.4            # metres within which Nav2's success is believed
    goal_timeout: 120.0            # seconds for any goal,
    goal_timeout_per_metre: 10.0   # and this many more for each metre
    feedback_timeout: 5.0          # seconds of silence in mid-goal that mean Nav2 has died
    takeover_time: 30.0            # seconds out of the fleet after a person's goal or cancel
    make_way: true                 # for other robots; needs the allocator's map
    plan_topic: plan               # Nav2's path, which the other robots are told

    # The direct driver.
    cmd_vel_topic: cmd_vel
    stamped_cmd_vel: false         # false: TwistStamped only if no subscriber takes Twist
    turn_speed: 1.5                # rad/s; with traffic, also what nav2 is expected to turn at
    stall_timeout: 15.0            # seconds without progress that end a drive; with traffic, nav2's too

    # While the allocator coordinates traffic.
    traffic_margin: 0.0            # metres that it may leave its path; 0: 0.1 direct, 0.4 nav2
    follow_path_action: follow_path
    controller_id: FollowPath      # one of the controller server's controller_plugins
    goal_checker_id: ""            # empty: its only one
    progress_checker_id: ""        # likewise

    # Both drivers, among other robots.
    traffic_timeout: 90.0          # seconds held up by other robots that fail a drive
    obstacle_memory: 0.0           # seconds that a silent robot is driven round; 0 is for ever
