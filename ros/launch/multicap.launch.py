"""Start whichever nodes of a mission belong on this machine.

ros2 launch multicap_bt multicap.launch.py mission:=site.yaml robots:=r1
ros2 launch multicap_bt multicap.launch.py mission:=site.yaml coordinator:=true view:=true rviz:=true
"""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

RVIZ_CONFIG = Path(__file__).parents[1] / "rviz" / "multicap.rviz"

OPTIONS = {
    "robots": ("", "The names of the robots to drive from this machine, with commas between."),
    "coordinator": ("false", "Whether to run the coordinator here."),
    "view": ("false", "Whether the coordinator serves the viewer."),
    "fresh": ("false", "Whether the coordinator sets its journal aside."),
    "rviz": ("false", "Whether to open RViz."),
    "use_sim_time": ("false", "Whether to follow /clock."),
    "multicap": ("multicap", "The command, or its path in a venv."),
}


def nodes(context: LaunchContext) -> list[Node]:
    def text(name: str) -> str:
        return LaunchConfiguration(name).perform(context)

    def is_set(name: str) -> bool:
        return IfCondition(text(name)).evaluate(context)

    shared = {"output": "screen", "parameters": [{"use_sim_time": is_set("use_sim_time")}]}
    names = filter(None, (name.strip() for name in text("robots").split(",")))
    commands = [["robot", text("mission"), "--name", name] for name in names]
    if is_set("coordinator"):
        flags = [f"--{flag}" for flag in ("view", "fresh") if is_set(flag)]
        commands.append(["coordinator", text("mission"), *flags])
    # No name or namespace is given: the nodes take theirs from the mission file.
    started = [Node(executable=text("multicap"), arguments=command, **shared) for command in commands]
    if is_set("rviz"):
        started.append(
            Node(package="rviz2", executable="rviz2", arguments=["-d", str(RVIZ_CONFIG)], **shared)
        )
    if not started:
        raise RuntimeError("There is nothing to start. Add robots:=NAME, coordinator:=true or rviz:=true.")
    return started


def generate_launch_description() -> LaunchDescription:
    options = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in OPTIONS.items()
    ]
    mission = DeclareLaunchArgument("mission", description="The mission file.")
    return LaunchDescription([mission, *options, OpaqueFunction(function=nodes)])
