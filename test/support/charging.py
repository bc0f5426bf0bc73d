"""Short ways to set up and look at robots that charge."""

from support.missions import robot_view


def battery(metres, full_range=100.0, charge_rate=5.0):
    """The profile of a robot with `metres` in its battery. Its reserve is 10 m by default."""
    return {"range": metres, "full_range": full_range, "charge_rate": charge_rate}


def station_view(world, station):
    return world.mission.view().stations[station]


def docked(world):
    """The id of the station at which each robot's follower is docked, by robot."""
    followers = {name: robot.follower for name, robot in world.robots.items()}
    return {name: f.stop.station.id for name, f in followers.items() if f.activity == "charging"}


def stop_keys(world, robot):
    return [stop.key for stop in robot_view(world, robot).stops]


def alerts(world):
    return " | ".join(alert.text for alert in world.mission.view().alerts.values())


def restart_allocator(world):
    world.allocator.kill()
    world.allocator.start()
