"""Machines on a network, as namespaces that are joined to each other and to nothing else."""

import json
import subprocess

from tests.ros.processes import ISOLATED

SUBNETS = {"radio": "10.77.1", "body": "10.77.2", "desk": "10.77.3"}


class Hosts:
    """Only `radio` joins the robots to `base`. The world, on `hub`, has other networks to both."""

    def __init__(self, folder, robots):
        self._folder, self._holders = folder, {}
        self._add("hub")
        for network in SUBNETS:
            self.ip("hub", f"link add {network} up type bridge mcast_snooping 0")
            if network != "radio":
                self.ip("hub", f"address add {SUBNETS[network]}.1/24 dev {network}")
        for number, host in enumerate(("base", *robots), 2):
            self._add(host)
            for network in ("radio", "body" if host in robots else "desk"):
                port, pid = f"{network}-{host}", self._holders[host].pid
                self.ip("hub", f"link add {port} up master {network} type veth peer {network} netns {pid}")
                if network == "body":  # or a teammate would relay over it
                    self.ip("hub", f"link set {port} type bridge_slave isolated on")
                self.ip(host, f"address add {SUBNETS[network]}.{number}/24 dev {network}")
                self.ip(host, f"link set {network} up")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for holder in self._holders.values():
            holder.communicate()

    def on(self, host):
        """What to put before a command."""
        enter = (
            "nsenter",
            "--target",
            str(self._holders[host].pid),
            "--net",
            "--mount",
            f"--wd={self._folder}",
        )
        return [*enter, "env", "ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET"]

    def ip(self, host, command):
        return subprocess.check_output([*self.on(host), "ip", *command.split()], text=True)

    def radio_bytes(self, host):
        """Sent and received so far, with every header."""
        (link,) = json.loads(self.ip(host, "-json -statistics link show radio"))
        return link["stats64"]["tx"]["bytes"], link["stats64"]["rx"]["bytes"]

    def _add(self, host):
        """The namespace lasts until its holder's input is closed."""
        command = [ISOLATED, "sh", "-c", "echo; cat"]
        self._holders[host] = holder = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        assert holder.stdout.readline()
