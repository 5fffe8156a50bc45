"""The G-set's graphs, or random ones of the same shape where those were not packed."""

import random
import shutil

from session import PACK, Session

#: The nodes and the edges of each. G81 is a torus with weights of ±1.
SHAPES = {"G22": (2000, 19990), "G55": (5000, 12498), "G81": (20000, 40000)}
TORUS_WIDTH = 100


def stand_in(name: str) -> str:
    (nodes, count), draws = SHAPES[name], random.Random(1)
    if name == "G81":
        edges = [
            (at, other, draws.choice([-1, 1]))
            for at in range(nodes)
            for other in (
                at - at % TORUS_WIDTH + (at + 1) % TORUS_WIDTH,
                (at + TORUS_WIDTH) % nodes,
            )
        ]
    else:
        pairs = (draws.sample(range(nodes), 2) for _ in range(count))
        edges = [(i, j, 1) for i, j in pairs]
    return f"{nodes} {count}\n" + "".join(f"{i + 1} {j + 1} {weight}\n" for i, j, weight in edges)


def lay_out(session: Session) -> None:
    """Puts them where the commands run."""
    for name in SHAPES:
        if (packed := PACK / "instances" / name).exists():
            shutil.copy(packed, session.work)
        else:
            (session.work / name).write_text(stand_in(name))
            session.note(f"{name} stands for a random graph of its shape, since it was not packed")
