"""Runs each agent of an exported protocol as a process of its own, over loopback sockets.

    kbp-synth export --protocol 2pc-byz --to python --out two_phase.py
    python examples/over_sockets.py two_phase.py --seed 3

In each round an agent sends one line to every other, and waits for one from each. The line has its
messages for that agent, and its writes, of which the other keeps those that it observes.
The run is printed as a line of JSON. No process plays the environment, so the model must have no
failures, delays or steps on receipt.
"""

import argparse
import importlib.util
import itertools
import json
import random
import socket
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import ModuleType

Cells = dict[str, bool | int | str]
PATIENCE_SECONDS = 60


def load(path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location("protocol", path)
    if spec is None or spec.loader is None:
        sys.exit(f"{path} is not a Python file")
    module = sys.modules["protocol"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def connected_pair() -> tuple[socket.socket, socket.socket]:
    with socket.create_server(("127.0.0.1", 0)) as server:
        one = socket.create_connection(server.getsockname())
        return one, server.accept()[0]


def play(
    path: Path, seat: int, start: Cells, peers: dict[str, socket.socket], seed: int
) -> list[Cells]:
    """The life of one agent. It returns what the agent observed at each time."""
    protocol = load(path)
    random.seed(f"{seed} {seat}")
    kind, me = protocol.Environment().members()[seat]
    agent = kind(me)
    for link in peers.values():
        link.settimeout(PATIENCE_SECONDS)
    incoming = [link.makefile("rb") for link in peers.values()]
    shared = {name: value for name, value in start.items() if name not in agent.own}
    news = start
    for _ in range(agent.horizon() + 1):
        move = agent.step(shared | news)
        for address, link in peers.items():
            line = json.dumps([move.messages.get(address, {}), move.writes])
            link.sendall(f"{line}\n".encode())
        posted = [json.loads(lines.readline()) for lines in incoming]
        news = {}
        for messages, writes in [*posted, (move.messages.get(agent.address, {}), move.writes)]:
            news |= messages
            shared |= {name: value for name, value in writes.items() if name in shared}
    return list(agent.history)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    protocol = load(asked.program)

    random.seed(asked.seed)
    world = protocol.Environment()
    while not world.begin_run():
        world = protocol.Environment()
    members = world.members()
    addresses = [kind(me).address for kind, me in members]
    links: dict[str, dict[str, socket.socket]] = {address: {} for address in addresses}
    for one, other in itertools.combinations(addresses, 2):
        links[one][other], links[other][one] = connected_pair()

    with ProcessPoolExecutor(len(members)) as processes:
        lives = [
            processes.submit(
                play, asked.program, seat, world.observation(*member), links[address], asked.seed
            )
            for seat, (member, address) in enumerate(zip(members, addresses, strict=True))
        ]
        histories = [life.result() for life in lives]
    moments = zip(*histories, strict=True)
    states = [{name: value for seen in now for name, value in seen.items()} for now in moments]
    print(json.dumps({"states": states}))


if __name__ == "__main__":
    main()
