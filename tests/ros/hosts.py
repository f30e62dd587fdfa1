"""Machines on a network, as namespaces that are joined to each other and to nothing else."""

import subprocess

from tests.ros.processes import ISOLATED


class Hosts:
    """Every host is on the `radio` network. Robots reach their simulated bodies, on `hub`, by `body`."""

    def __init__(self, folder, robots):
        self._folder, self._holders = folder, {}
        self._add("hub")
        for subnet, network in enumerate(("radio", "body"), 1):
            self.ip("hub", f"link add {network} up type bridge mcast_snooping 0")
            self.ip("hub", f"address add 10.77.{subnet}.1/24 dev {network}")
        for number, host in enumerate(("base", *robots), 2):
            self._add(host)
            for subnet, network in enumerate(("radio", "body") if host in robots else ("radio",), 1):
                port, pid = f"{network}-{host}", self._holders[host].pid
                self.ip("hub", f"link add {port} up master {network} type veth peer {network} netns {pid}")
                self.ip(host, f"address add 10.77.{subnet}.{number}/24 dev {network}")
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

    def _add(self, host):
        """The namespace lasts until its holder's input is closed."""
        command = [ISOLATED, "sh", "-c", "echo; cat"]
        self._holders[host] = holder = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        assert holder.stdout.readline()
