"""Runs Puck and its peers side by side, checks that they agree, and prints a table of ratios.

Usage: compare.py FOLDER_OF_PUCK FOLDER_OF_VERSION_0.1 [MEASUREMENT...]
The commands of a row take turns, so that a busy spell slows all, and their least processor times count.
"""

import json
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

BENCHES = Path(__file__).resolve().parent
MODELS = BENCHES.parent / "models"
PUCK = str(Path(sys.argv[1], "puck").resolve())
GPSSH = str(Path(sys.argv[1], "gpssh").resolve())
RELEASED = str(Path(sys.argv[2], "puck").resolve())
TURNS = 5
BYTECODE = ["env", "PUCK_ENGINE=bytecode"]
NO_LIMIT = ["--max-transactions", "20000000"]

Row = tuple[str, str, str]


@dataclass
class Run:
    seconds: float
    wall_seconds: float
    output: str


def processor_time() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def run(command: list[str]) -> Run:
    start, used = time.perf_counter(), processor_time()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} has failed:\n{done.stderr}")
    return Run(processor_time() - used, time.perf_counter() - start, done.stdout)


def race(*commands: list[str], turns: int = TURNS, by_wall_clock: bool = False) -> list[Run]:
    rounds = [[run(command) for command in commands] for _ in range(turns)]
    if by_wall_clock:
        rounds = [[Run(one.wall_seconds, one.wall_seconds, one.output) for one in runs] for runs in rounds]
    return [min(runs, key=lambda one: one.seconds) for runs in zip(*rounds)]


def edited(model: Path, name: str, *changes: tuple[str, str]) -> str:
    text = model.read_text()
    for pattern, replacement in changes:
        text, count = re.subn(pattern, replacement, text, count=1, flags=re.MULTILINE)
        assert count == 1, f"{model} has no {pattern}"
    Path(name).write_text(text)
    return name


def sized(model: str, size: int, *changes: tuple[str, str], tag: str = "") -> str:
    setting = (r"(SIZE(?: ?= ?| +EQU +))\d+", rf"\g<1>{size}")
    return edited(BENCHES / model, f"{tag}{size}-{model.replace('/', '-')}", setting, *changes)


def rust(name: str) -> str:
    source = str(BENCHES / "peers" / f"{name}.rs")
    run(["rustc", "--edition", "2024", "-C", "opt-level=3", source, "-o", name])
    return f"./{name}"


def python(name: str, size: int, *words: str) -> list[str]:
    return [sys.executable, str(BENCHES / "peers" / f"{name}.py"), str(size), *words]


def figure(ran: Run, pattern: str) -> float:
    found = re.search(pattern, ran.output)
    assert found, f"no {pattern} in:\n{ran.output}"
    return float(found[1])


def agree(ours: float, theirs: float, tolerance: float) -> None:
    if abs(ours - theirs) > tolerance * abs(theirs):
        sys.exit(f"the answers differ: {ours} and {theirs}")


def ratio(work: str, seconds: float, peer: str, theirs: float) -> Row:
    return f"{work}, {seconds:.3g} s", f"{peer}, {theirs:.3g} s", f"{seconds / theirs:.3g}"


def against_peers(deck: str, size: int, loop: str, stem: str, answer: str, *words: str) -> Iterator[Row]:
    """Cimba's start-up is left out, and SimPy's time is scaled up from a twentieth of the work."""
    command, small = [PUCK, "run", "--format", "classic", sized(deck, size)], size // 20
    ours, interpreted, hand, cimba, start_up, simpy = race(
        command,
        BYTECODE + command,
        [rust(loop), str(size)],
        python(f"{stem}_cimba", size + 1, *words),
        python(f"{stem}_cimba", 1, *words),
        python(f"{stem}_simpy", small),
        turns=3,
    )
    assert ours.output == interpreted.output, "the engines differ"
    for peer, tolerance in ((hand, 0.03), (cimba, 0.03), (simpy, 0.15)):
        agree(figure(ours, answer), figure(peer, r"mean \w+ (\S+)"), tolerance)
    work = f"`{deck}`, {size:,}"
    yield ratio(work, ours.seconds, "a hand-written loop", hand.seconds)
    yield ratio(work, ours.seconds, "Cimba", cimba.seconds - start_up.seconds)
    yield ratio(work, ours.seconds, "SimPy", 20 * simpy.seconds)
    yield ratio(work, ours.seconds, "the interpreter", interpreted.seconds)


def queue() -> Iterator[Row]:
    wait = r"LINE(?: +\S+){5} +(\S+)"
    return against_peers("mm1.gps", 10_000_000, "mm1_limit", "mm1", wait, "--two-process")


def shop() -> Iterator[Row]:
    stay = r"Sum of Arguments\s+\S+ +(\S+)"
    return against_peers("job-shop.gps", 2_000_000, "job_shop", "job_shop", stay)


def against_released(work: str, answer: str, *words: str, engine: list[str] | None = None) -> tuple[Row, float]:
    """The row, and how many times as fast as version 0.1 it is."""
    theirs, ours = race(*([*(engine or []), puck, "run", *words] for puck in (RELEASED, PUCK)), turns=3)
    figures = [re.findall(answer, ran.output) for ran in (ours, theirs)]
    assert figures[0] and figures[0] == figures[1], f"the answers for {work} differ"
    return ratio(f"{work} in version 0.1", theirs.seconds, "now", ours.seconds), theirs.seconds / ours.seconds


def suite() -> Iterator[Row]:
    decks = sorted((BENCHES / "suite").glob("*.gps"))
    ends = r"Absolute Clock: *\S+|Total Block Executions: *\d+"
    for how, engine in (("", []), (", interpreted", BYTECODE)):
        gains = []
        for deck in decks:
            row, gain = against_released(f"`{deck.stem}`{how}", ends, "--format", "classic", str(deck), engine=engine)
            gains.append(gain)
            yield row
        yield f"the suite{how}, in version 0.1", "now, geometric mean", f"{geometric_mean(gains):.3g}"


def computation() -> Iterator[Row]:
    ours, hand = race([PUCK, "run", sized("computation.slx", 300)], [rust("computation"), "300"])
    assert ours.output == hand.output, "the answers differ"
    yield ratio("`computation.slx`", ours.seconds, "optimised Rust", hand.seconds)


def bytes_each(command: list[str], count: int) -> float:
    peak = "import os, sys; print(os.wait4(os.spawnv(1, sys.argv[1], sys.argv[1:]), 0)[2].ru_maxrss)"
    return 1024 * figure(run([sys.executable, "-c", peak, *command]), r"(\d+)\n$") / count


def growth() -> Iterator[Row]:
    statements = ["INTEGER &I", "DO &I=1,1000", "START &SIZE,NP", "CLEAR", "ENDDO"]
    loop = (r"^ +START +&SIZE", "\n".join(" " * 10 + statement for statement in statements))
    for deck in ("many-pending.gps", "long-line.gps", "long-test.gps"):
        large = [PUCK, "run", sized(deck, 1_000_000)]
        million, thousand = race(large, [PUCK, "run", sized(deck, 1000, loop)], turns=3)
        yield ratio(f"`{deck}`, a million", million.seconds, "a thousand, 1,000 times", thousand.seconds)
        size = bytes_each([PUCK, "run", sized(deck, 10_000_000), *NO_LIMIT], 10_000_000)
        yield f"`{deck}`, ten million", "bytes a transaction", f"{size:.0f}"


def tenfold() -> Iterator[Row]:
    """Each file's size is the number that it has most often, or else its largest."""
    for model in sorted((BENCHES / "growth").iterdir()):
        text = model.read_text()
        numbers = [int(number) for number in re.findall(r"\b\d+000\b", text)]
        size = max(numbers, key=lambda number: (numbers.count(number), number))
        Path(model.name).write_text(re.sub(rf"\b{size}\b", str(size // 10), text))
        command = [PUCK, "run", *(["--format", "html"] if "html" in model.name else [])]
        whole, tenth = race([*command, str(model)], [*command, model.name])
        yield ratio(f"`{model.name}`", whole.seconds, "a tenth of its size", tenth.seconds)


def start() -> Iterator[Row]:
    deck, released = edited(MODELS / "barbershop.gps", "shop.gps"), str(Path(RELEASED).with_name("gpssh"))
    ours, theirs, empty = race([GPSSH, deck], [released, deck], ["true"], turns=300)
    yield ratio("`barbershop.gps`, the whole process", ours.seconds, "`true`", empty.seconds)
    yield ratio("`barbershop.gps`, the whole process", ours.seconds, "version 0.1", theirs.seconds)


def conveyors() -> Iterator[Row]:
    models = [sized("rides.slx", 500_000, (r"LOADS = \d+", f"LOADS = {n}"), tag=f"{n}-") for n in (10_000, 100)]
    many, few = race(*([PUCK, "run", model] for model in models), turns=3)
    agree(figure(many, r"most loads (\d+)"), 100 * figure(few, r"most loads (\d+)"), 0.05)
    yield ratio("500,000 rides among 10,000 loads", many.seconds, "among 100", few.seconds)
    edited(MODELS / "order-picking.lay", "order-picking.lay")
    changes = ("duration = 3600", "duration = 360000"), ("animates = TRUE", "animates = FALSE")
    yield against_released("500,000 rides among 100 loads,", r"[\d.]+", models[1])[0]
    line = edited(MODELS / "order-picking.slx", "line.slx", *changes)
    yield against_released("`order-picking.slx`, 100 hours,", r"[\d.]+", line)[0]


def language() -> Iterator[Row]:
    size, asking = 5_000_000, (r"report system;", 'report system; print (Q(line)) "_";')
    models = sized("mm1.slx", size), sized("mm1.slx", size, asking, tag="asking-"), sized("mm1.gps", size)
    program, asks, deck = race(*([PUCK, "run", "--format", "classic", model] for model in models), turns=11)
    for ran in (program, asks):
        agree(figure(ran, r"\nline +\S+ +(\S+)"), figure(deck, r"LINE +\S+ +(\S+)"), 0.001)
    yield ratio("`mm1.slx`, with `h7`", program.seconds, "`mm1.gps`", deck.seconds)
    yield ratio("the same, if it reads `Q(line)`", asks.seconds, "`mm1.gps`", deck.seconds)


def world() -> Iterator[Row]:
    for name, size in (("mm1.gps", 10_000_000), ("long-line.gps", 1_000_000), ("long-test.gps", 1_000_000)):
        commands = ([PUCK, "run", "--format", "csv", sized(folder + name, size)] for folder in ("world/", ""))
        model, deck = race(*commands)
        wait = r'"LINE","average_time",([^,]+)'
        agree(figure(model, wait), figure(deck, wait), 0.05)
        yield ratio(f"`world/{name}`, {size:,}", model.seconds, "the deck", deck.seconds)
    each = bytes_each([PUCK, "run", sized("world/long-line.gps", 10_000_000), *NO_LIMIT], 10_000_000)
    yield "`world/long-line.gps`, ten million", "bytes a transaction", f"{each:.0f}"


def debugging() -> Iterator[Row]:
    deck = sized("mm1.gps", 3_000_000, (r"^( +START)", r"NEVER     TERMINATE\n\1"))

    def session(name: str, keys: str) -> list[str]:
        Path(name).write_text(keys)
        return ["sh", "-c", '"$0" repl "$1" <"$2"', PUCK, deck, name]

    plain, interpreted, unhit, forward, back = race(
        [PUCK, "run", deck],
        [*BYTECODE, PUCK, "run", deck],
        session("unhit", "break NEVER\ncontinue\n"),
        session("forward", "step 10000000\n"),
        session("back", "step 10000000\n" + "back 1\n" * 100),
    )
    work = "`mm1.gps` in the REPL, with a breakpoint that is never hit"
    yield ratio(work, unhit.seconds, "a plain run", plain.seconds)
    yield ratio(work, unhit.seconds, "the interpreter", interpreted.seconds)
    step = (back.seconds - forward.seconds) / 100
    yield ratio("`back 1` after 10 million blocks", step, "those blocks", forward.seconds)


def many_blocks(count: int) -> str:
    lines = ["B# QUEUE LN#", "  SEIZE DK#", "  ADVANCE 5,2", "  RELEASE DK#", "  TRANSFER .1,,B#", ""]
    return "".join("\n".join(lines).replace("#", str(n)) for n in range(1, count // 5 + 1))


def editor() -> Iterator[Row]:
    """From a change of the text until its messages have come, by the wall clock."""
    blocks = "  GENERATE 9\n" + many_blocks(5000) + "  TERMINATE 1\n  START 1\n"
    with subprocess.Popen([PUCK, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:

        def exchange(method: str, parameters: object, **more: int) -> float:
            assert server.stdin and server.stdout
            body = json.dumps({"jsonrpc": "2.0", "method": method, "params": parameters, **more}).encode()
            start = time.perf_counter()
            server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            server.stdin.flush()
            if method != "initialized":
                length, _ = server.stdout.readline().split()[1], server.stdout.readline()
                assert b'"severity":1' not in server.stdout.read(int(length)), "the model has an error"
            return time.perf_counter() - start

        exchange("initialize", {"capabilities": {}}, id=1)
        exchange("initialized", {})
        document = {"uri": Path("typed.gps").resolve().as_uri(), "version": 1}
        exchange("textDocument/didOpen", {"textDocument": {**document, "languageId": "", "text": "  SIMULATE\n  END"}})
        for kind, text in (("a deck", f"  SIMULATE\n{blocks}  END\n"), ("a World model", "Fine_1 EQU 1\n" + blocks)):
            change = {"textDocument": document, "contentChanges": [{"text": text}]}
            waits = sorted(exchange("textDocument/didChange", change) for _ in range(11))
            yield f"an editor's messages for {kind} of 5,000 blocks", "milliseconds, median", f"{1000 * waits[5]:.0f}"


def compiling() -> Iterator[Row]:
    for blocks in (50_000, 5000):
        Path(f"blocks{blocks}.gps").write_text(many_blocks(blocks) + "  SIMULATE\n  END\n")
    large, small = race([GPSSH, "blocks50000"], [GPSSH, "blocks5000"])
    yield ratio("compiling and listing 50,000 blocks", large.seconds, "5,000 blocks", small.seconds)


def threads() -> Iterator[Row]:
    command = [PUCK, "experiment", str(MODELS / "tellers.gps"), "-n", "4000", "--measure", "QT(LOBBY)", "--jobs"]
    one, two = race([*command, "1"], [*command, "2"], turns=15, by_wall_clock=True)
    assert one.output == two.output, "the threads have changed the answer"
    yield ratio("4,000 days of `tellers.gps`, on one thread", one.seconds, "on two", two.seconds)


def outside() -> Iterator[Row]:
    count, own = 5_000_000, ('dll = "m";', "{ return x > y ? x - y : 0; }")
    foreign, plain = race(
        [PUCK, "run", sized("calls.slx", count), "--library", "libm.so.6"],
        [PUCK, "run", sized("calls.slx", count, own, tag="own-")],
    )
    assert foreign.output == plain.output, "the answers differ"
    yield ratio(f"{count:,} calls to C", foreign.seconds, "of an SLX procedure", plain.seconds)
    whole, *parts = (f"{MODELS}/crossing/{name}.slx" for name in ("whole", "cars", "pedestrians", "traffic-light"))
    path = f"PATH={Path(sys.executable).parent}:{os.environ['PATH']}"
    commands = ["env", path, PUCK, "federate", *parts], [PUCK, "run", whole]
    federated, alone = race(*commands, turns=3, by_wall_clock=True)
    assert federated.output == alone.output, "the answers differ"
    yield ratio("an hour of the crossing, as three federates", federated.seconds, "as one model", alone.seconds)


def from_python() -> Iterator[Row]:
    run([sys.executable, "-m", "pip", "install", "--quiet", "--force-reinstall", str(BENCHES.parent / "python")])
    deck, barber = sized("mm1.gps", 5_000_000), str(MODELS / "barbershop.gps")
    call, one, two = json.loads(run([sys.executable, str(BENCHES / "calling.py"), barber, deck]).output)
    yield "`barbershop.gps` by `puck.run`", "milliseconds a call, median", f"{1000 * call:.2f}"
    yield ratio("two runs of `mm1.gps` on two of Python's threads", two, "one run", one)


def workbench() -> Iterator[Row]:
    for folder, words in (("web", ["ci"]), ("web", ["run", "build"]), ("tests/browser", ["ci"])):
        run(["npm", "--prefix", str(BENCHES.parent / folder), *words])
    deck = sized("mm1.gps", 10_000_000)
    timing = ["node", str(BENCHES.parent / "tests/browser/timing.mjs"), deck]
    (native,) = race([*BYTECODE, PUCK, "run", deck, "--format", "classic"], by_wall_clock=True)
    seconds, size, listing = min(json.loads(run(timing).output) for _ in range(TURNS))
    assert listing == native.output, "the answers differ"
    yield ratio("`mm1.gps`, 10,000,000, in the workbench", seconds, "the interpreter", native.seconds)
    yield "the workbench's first load", "megabytes, compressed", f"{size / 1e6:.2f}"


MEASUREMENTS: list[Callable[[], Iterator[Row]]] = [
    queue, shop, suite, computation, conveyors, language, world, tenfold, growth, start, debugging, compiling,
    editor, threads, outside, from_python, workbench,
]

if __name__ == "__main__":
    known = {measurement.__name__: measurement for measurement in MEASUREMENTS}
    if not set(sys.argv[3:]) <= set(known):
        sys.exit(f"the measurements are: {' '.join(known)}")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        print("| work | against | ratio |\n| --- | --- | --- |")
        for chosen in sys.argv[3:] or known:
            for row in known[chosen]():
                print(f"| {' | '.join(row)} |", flush=True)
