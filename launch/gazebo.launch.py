"""ros2 launch cmrta_ros gazebo.launch.py robots:=4"""

import atexit
import shutil
import tempfile
from dataclasses import fields
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
    Shutdown,
)
from launch.events.process import ProcessExited
from launch.launch_description_sources import PythonLaunchDescriptionSource

from cmrta_ros.sim.gazebo.nav2 import Include, nav2_stacks
from cmrta_ros.sim.gazebo.programs import gazebo_programs, supervisor_program
from cmrta_ros.sim.ros.options import DemoOptions
from cmrta_ros.sim.ros.programs import Program


def process(program: Program) -> ExecuteProcess:
    def on_exit(event: ProcessExited, context: LaunchContext) -> Action | None:
        if program.may_end or context.is_shutdown:
            return None
        if event.returncode:
            # Nothing but an exception makes `ros2 launch` itself exit with an error.
            raise RuntimeError(f"{program.name} ended with status {event.returncode}")
        return Shutdown(reason=f"{program.name} has ended")

    return ExecuteProcess(cmd=program.command, name=program.name, output="screen", on_exit=on_exit)


def stack(include: Include) -> GroupAction:
    source = PythonLaunchDescriptionSource(str(include.launch_file))
    return GroupAction(
        [IncludeLaunchDescription(source, launch_arguments=include.arguments.items())]
    )


def simulation(context: LaunchContext) -> list[Action]:
    options = DemoOptions.from_texts(context.launch_configurations)
    options.check()
    folder = Path(tempfile.mkdtemp(prefix="cmrta-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    programs = [*gazebo_programs(options, folder), supervisor_program(options)]
    stacks = nav2_stacks(options, folder) if options.driver == "nav2" else []
    return [*map(process, programs), *map(stack, stacks)]


def generate_launch_description() -> LaunchDescription:
    defaults = DemoOptions(picture="gazebo_mission.png").texts()
    arguments = [
        DeclareLaunchArgument(
            field.name, default_value=defaults[field.name], description=field.metadata["help"]
        )
        for field in fields(DemoOptions)
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=simulation)])
