# The allocator's parameters, at their defaults. docs/ros.md gives the range of each.
# All can be changed with `ros2 param set`, except the seven under "Read at the start".
/**:
  ros__parameters:
    # Robots to wait for, and to read <name>/odom and <name>/amcl_pose of: a list, or names with
    # commas between. A robot that publishes on robot_states joins without being named here.
    robots: ""

    # Read at the start
    frame_id: map            # the frame that poses come in and plans are made in
    state_file: ""           # an SQLite file that keeps the mission over restarts
    problem_file: ""         # tasks, and perhaps robots and a map, to start with
    map_file: ""             # a Nav2 map to plan on until one comes on map_topic
    keepout_file: ""         # a Nav2 keep-out mask to obey until one comes on keepout_topic
    lanes_file: ""           # a Nav2 route graph or an Open-RMF nav graph
    lanes_only: false        # true keeps robots to those lanes; false has them prefer them

    # Targets
    targets_use_heading: false  # true makes a heading of 0 mean +x; false lets it mean any

    # What is a good plan
    balance: 0.75            # 0 is least travel, 1 the earliest finish
    return_to_start: true    # end each route at the robot's home
    use_all_robots: false    # give work to as many robots as possible, even at a cost
    speed: 1.0               # metres per second of a robot that states none
    stop_time: 0.0           # seconds that a robot loses to braking and turning at each task

    # The map
    map_topic: map           # Nav2 fleets have robot1/map and so on; "" for none
    map_is_costmap: false    # a costmap has the robot's margin in it already
    keepout_topic: keepout_filter_mask  # Nav2's keep-out mask; "" for none
    occupied_threshold: 100  # the least value of a cell that is a wall
    robot_radius: 0.22       # metres to keep from obstacles
    unknown_is_free: false
    snap_tolerance: 0.5      # metres that a target or robot may move to a free place

    # The search
    time_limit: 1.0          # seconds for a plan made afresh
    replan_time_limit: 0.08  # seconds, for each 200 tasks, when a plan is adapted
    iterations: 0            # above 0, replaces both limits and makes plans repeatable
    seed: 0
    engine: tuned            # or paper, the published method with nothing added
    threads: 0               # 0 is one for each core, up to four
    front_size: 15           # the most plans on pareto_front
    particles: 0             # 0 leaves it to the engine
    paper:                   # see docs/method.md
      alpha: 0.9
      beta: 0.1
      gamma1: 1.0
      gamma2: 0.0

    # When to plan again
    switch_margin: 0.02      # the share of the cost that changing routes must save
    settle_time: 0.1         # seconds without a change that end a burst of messages
    max_plan_delay: 2.0      # the most seconds that further changes can put off a plan
    review_period: 10.0      # seconds between searches for a better plan; 0 is never
    startup_wait: 2.0        # seconds that the first plan waits for robots without a pose
    max_overtakes: 20        # newer tasks done ahead of a task before its turn is fixed
    backlog_size: 4          # waiting jobs a robot from which plans aim at throughput; 0 is never
    lookahead: 120.0         # seconds before it must set off that a task with a window is planned

    # Charging
    battery_reserve: 0.1     # the share of a full battery that is never planned
    top_up_level: 0.8        # the share under which an idle robot charges; 0 is never
    charge_timeout: 60.0     # seconds without a gain after which a charger has failed
    station_retry_delay: 600.0  # seconds for which a station that has failed is avoided

    # Traffic, see docs/traffic.md
    traffic: false           # coordinate the robots' paths; it needs a map
    closure_time: 60.0       # seconds for which a way is closed where a robot has met an obstacle

    # Progress and failures
    arrival_radius: 0.5      # metres within which a robot without a follower has done a target
    robot_timeout: 10.0      # seconds of silence after which a robot's tasks go to others
    max_attempts: 3          # failed attempts after which a task fails
    retry_delay: 5.0         # seconds before a task goes back to a robot that failed it
    history_size: 200        # closed tasks shown on task_status
    stored_events: 100000    # the latest events that state_file keeps, for cmrta report

    # Settings of single robots. What a robot says in its RobotState outranks them.
    # robot:
    #   robot1:
    #     speed: 0.26
    #     capabilities: [camera, arm]
    #     range: 400.0               # metres; counts down as it drives, until set again
    #     capacity: 10.0             # counts down with each task's load, until set again
    #     start: [2.0, 1.0, 1.57]    # x, y, yaw: its home, and where its odometry begins
    #     end: open                  # or start, or [x, y, yaw]
    #     full_range: 1000.0         # metres on a full battery
    #     charge_rate: 2.0           # metres gained each second; with full_range, it charges
    #     full_capacity: 10.0        # what it can take after unloading
    #     end_by: 28800.0            # seconds from the start of the mission
