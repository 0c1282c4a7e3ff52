"""A federate on HELICS's own binding. Usage: peer.py PORT echo|garble|die"""

import json
import os
import signal
import sys

import helics

port, manner = sys.argv[1:]
info = helics.helicsCreateFederateInfo()
helics.helicsFederateInfoSetCoreTypeFromString(info, "tcpss")
helics.helicsFederateInfoSetCoreInitString(
    info, f"--federates=1 --broker_address=127.0.0.1 --brokerport={port} --local_interface=127.0.0.1"
)
helics.helicsFederateInfoSetTimeProperty(info, helics.HELICS_PROPERTY_TIME_OUTPUT_DELAY, 0.1)
federate = helics.helicsCreateMessageFederate("peer", info)
endpoint = helics.helicsFederateRegisterGlobalEndpoint(federate, "peer", "")
helics.helicsFederateEnterExecutingMode(federate)

while helics.helicsFederateRequestTime(federate, 100) < 100:
    while helics.helicsEndpointHasMessage(endpoint):
        ping = json.loads(helics.helicsEndpointGetMessage(endpoint).data)
        if manner == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        pong = {"time": ping["time"] + 1 / 7, "topic": "PONG", "values": {"a": 2 * ping["values"]["a"]}}
        text = "{nonsense" if manner == "garble" else json.dumps(pong)
        helics.helicsEndpointSendBytesToAt(endpoint, text.encode(), "MODEL", pong["time"])
helics.helicsFederateDisconnect(federate)
