"""A sparse QAP, a job shop, a polynomial, and the G-set's graphs or, if those were not packed, random ones like them."""

import random
import shutil

from session import PACK, Session

#: The nodes and the edges of each. G81 is a torus with weights of ±1.
SHAPES = {"G22": (2000, 19990), "G55": (5000, 12498), "G81": (20000, 40000)}
TORUS_WIDTH = 100
BOARD_SIDE = 12
SPINS = 300
SHOP_JOBS, SHOP_MACHINES = 20, 15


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


def board() -> str:
    """Parts with about four partners each, and a square grid of places."""
    size, draws = BOARD_SIDE**2, random.Random(1)
    wires = {frozenset(draws.sample(range(size), 2)) for _ in range(2 * size)}
    places = [divmod(at, BOARD_SIDE) for at in range(size)]
    flows = [[int({i, j} in wires) for j in range(size)] for i in range(size)]
    distances = [[abs(x - u) + abs(y - v) for u, v in places] for x, y in places]
    return "".join(" ".join(map(str, row)) + "\n" for row in [[size], *flows, *distances])


def shop() -> str:
    """A flexible job shop as in a `.fjs` file, with two machines to choose from at each step."""
    draws = random.Random(1)

    def step() -> str:
        machines = draws.sample(range(1, SHOP_MACHINES + 1), 2)
        return " 2" + "".join(f" {machine} {draws.randint(1, 99)}" for machine in machines)

    jobs = ("".join(step() for _ in range(SHOP_MACHINES)) for _ in range(SHOP_JOBS))
    return f"{SHOP_JOBS} {SHOP_MACHINES}\n" + "".join(f"{SHOP_MACHINES}{job}\n" for job in jobs)


def polynomial() -> str:
    """Spins with four terms of degree three each."""
    draws, count = random.Random(1), 4 * SPINS
    terms = ([draws.choice([-1, 1]), *draws.sample(range(1, SPINS + 1), 3)] for _ in range(count))
    return f"# spins\n{SPINS} {count}\n" + "".join(
        " ".join(map(str, term)) + "\n" for term in terms
    )


def lay_out(session: Session) -> None:
    """Puts them where the commands run."""
    (session.work / "board.dat").write_text(board())
    (session.work / "shop.fjs").write_text(shop())
    (session.work / "spins.poly").write_text(polynomial())
    for name in SHAPES:
        if (packed := PACK / "instances" / name).exists():
            shutil.copy(packed, session.work)
        else:
            (session.work / name).write_text(stand_in(name))
            session.note(f"{name} stands for a random graph of its shape, since it was not packed")
