"""SDF worlds for tests."""

GROUND = "<plane><normal>0 0 1</normal><size>20 20</size></plane>"


def box(length, width, height):
    return f"<box><size>{length} {width} {height}</size></box>"


def model(name, shape, pose="0 0 0 0 0 0", kinds=("collision", "visual")):
    parts = "".join(f'<{kind} name="{kind}"><geometry>{shape}</geometry></{kind}>' for kind in kinds)
    return (
        f'<model name="{name}"><static>true</static><pose>{pose}</pose><link name="l">{parts}</link></model>'
    )


def room(length, width, *things):
    """Its floor runs from the origin. Each thing has a line of its own, from line 7."""
    walls = [
        model("south", box(length + 0.2, 0.1, 1), f"{length / 2} -0.05 0.5 0 0 0"),
        model("north", box(length + 0.2, 0.1, 1), f"{length / 2} {width + 0.05} 0.5 0 0 0"),
        model("west", box(0.1, width, 1), f"-0.05 {width / 2} 0.5 0 0 0"),
        model("east", box(0.1, width, 1), f"{length + 0.05} {width / 2} 0.5 0 0 0"),
    ]
    head = '<sdf version="1.9"><world name="room">'
    return "\n".join([head, model("ground", GROUND), *walls, *things, "</world></sdf>\n"])
