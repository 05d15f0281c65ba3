"""A real single-node SLURM, on the loopback of a network namespace of its own."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from helpers import needs

CONFIG = """\
ClusterName=local
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/sock
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=other Nodes=ALL State=UP
"""


def wait_until(condition, what, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return found


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout


@contextmanager
def cluster():
    """Yields the words that run a command where the cluster can be reached."""
    programs = ("slurmctld", "slurmd", "sbatch", "munged", "ip")
    needs(os.geteuid() == 0 and all(map(shutil.which, programs)), "root, and Debian's SLURM")
    name = f"foldprint{os.getpid()}"
    needs(subprocess.run(["ip", "netns", "add", name]).returncode == 0, "network namespaces")
    # Inside the namespace this is /etc/slurm, the only place where a job's srun looks.
    inside, etc, daemons = ["ip", "netns", "exec", name], Path("/etc/netns", name, "slurm"), []
    folder = Path(tempfile.mkdtemp(prefix="slurm"))
    try:
        folder.chmod(0o755)
        etc.mkdir(parents=True)
        host = socket.gethostname().partition(".")[0]
        (etc / "slurm.conf").write_text(CONFIG.format(host=host, folder=folder))
        (etc / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        for command in (
            "ip link set lo up",
            "ip address add 127.0.0.2/8 dev lo",
            f"mungekey -c -k {folder}/key",
        ):
            subprocess.run([*inside, *command.split()], check=True)
        files = (f"--{kind}-file={folder}/{kind}" for kind in ("key", "pid", "seed"))
        munged = ["munged", "--foreground", f"--socket={folder}/sock", *files]
        for command in (munged, ["slurmctld", "-D", "-c"], ["slurmd", "-D"]):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            daemons.append(subprocess.Popen([*inside, *command], **quiet))
            wait_until((folder / "sock").exists, "munged", 30)
        wait_until(lambda: "idle" in ask(*inside, "sinfo", "-h", "-o", "%t"), "the node", 60)
        yield inside
    finally:
        if len(daemons) == 3:
            ask(*inside, "scancel", "--user=root")
        for daemon in reversed(daemons):
            daemon.send_signal(signal.SIGTERM)
            daemon.wait()
        subprocess.run(["ip", "netns", "delete", name])
        shutil.rmtree(etc.parent, ignore_errors=True)
        shutil.rmtree(folder)
