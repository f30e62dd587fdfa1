import re
from pathlib import Path
from xml.etree import ElementTree

import multicap_bt

CHECKOUT = Path(__file__).parents[3]


def test_package_xml_has_our_version_and_every_ros_package_that_is_imported():
    package = ElementTree.parse(CHECKOUT / "ros/package.xml")
    sources = [
        path
        for folder in ("hardware", "multicap_bt/_field", "ros")
        for path in (CHECKOUT / folder).rglob("*.py")
    ]
    pattern = r'(?:^ *from |^ *import |= "(?=\w+/msg/))(rclpy|launch\w*|\w+_(?:msgs|interfaces|ros))\b'
    imported = {
        name for path in sources for name in re.findall(pattern, path.read_text("utf-8"), re.MULTILINE)
    }
    assert package.findtext("version") == multicap_bt.__version__
    assert {each.text.removesuffix("_py") for each in package.iter("exec_depend")} == imported
