"""Models whose results can be worked out by hand, and the command as a peer."""

import subprocess
import sys

WAIT = "queues.LOBBY.average_time"

# Arrivals at 10, 20 and 30 for a service of 15 wait for 0, 5 and 10.
LINE = """\
  SIMULATE
  REAL &SERVICE
  LET &SERVICE=15
  GENERATE 10,,,3
  QUEUE LINE
  SEIZE JOE
  DEPART LINE
  ADVANCE &SERVICE
  RELEASE JOE
  TERMINATE 1
  START 3
  END
"""

ENDLESS = "  SIMULATE\n  GENERATE 1\n  TERMINATE\n  START 1\n  END\n"


def command(*words):
    ran = subprocess.run([sys.executable, "-m", "puck", *map(str, words)], capture_output=True, check=True)
    return ran.stdout.decode()
