#!/usr/bin/env python3
"""Measure laguerre beside its peers, check that the answers agree, and print the ratios.

    python3 benches/peers.py [banded] [chain] [unit] [replacement] [plant] [slow] [simulation] [trees] [growth] [dense]
                             [convolution]

The peers and this package are installed into target/peers. The peers are timed warm, in this process. laguerre is timed
cold, in a fresh process each time and by the `seconds` that it reports, and for small models also warm, from Python.
Both get two threads, and every figure is a median.
"""

from __future__ import annotations

import itertools
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
PEERS = ["repyability==0.15", "numba", "scipy", "stormpy>=2"]
LAGUERRE = str(TARGET / "release" / "laguerre")
GRID = "0:500:0.5"
# The laws of the dense and banded models at level n of K.
LAWS = {
    "slow": (
        "weibull(shape = 1.1 + 0.8 * n / K, scale = 150 - 100 * n / K)",
        "lognormal(mu = 0.5 + n / K, sigma = 0.6 + 0.4 * n / K)",
    ),
    "fast": ("weibull(shape = 1.5, mean = 5 + 200 / n)", "lognormal(mean = 1 + 1 / n, cv = 1.5)"),
}
T = TypeVar("T")


def restart_among_peers() -> None:
    """Run this script again inside the peers' environment, with OpenBLAS free to pick its fastest kernel."""
    home = TARGET / "peers"
    if Path(sys.prefix).resolve() == home.resolve():
        return
    python = str(home / "bin" / "python")
    subprocess.run([sys.executable, "-m", "venv", str(home)], check=True)
    install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*install, *PEERS, str(ROOT)], check=True)
    kept = {name: value for name, value in os.environ.items() if name not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")}
    os.execve(python, [python, *sys.argv], kept | {"OPENBLAS_NUM_THREADS": "2", "RAYON_NUM_THREADS": "2"})


if __name__ == "__main__":
    restart_among_peers()

import laguerre
import numpy as np
import scipy
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
TIMES = np.linspace(0, 500, 1001)


def warm(work: Callable[[], T], repeats: int) -> tuple[float, T]:
    result, seconds = work(), []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds), result


def solve(model: str, times: str, repeats: int, threads: int = 2) -> tuple[float, Array, float]:
    """The seconds, the availability and the peak memory in GiB of cold solves."""
    time.sleep(0.5)  # OpenBLAS's threads spin for a moment after their last call.
    with tempfile.NamedTemporaryFile("w", suffix=".toml") as file:
        file.write(model)
        file.flush()
        command = [LAGUERRE, "solve", file.name, "-m", "availability", "--times", times]
        runs, peak = [], 0
        for _ in range(repeats):
            environment = os.environ | {"RAYON_NUM_THREADS": str(threads)}
            child = subprocess.Popen([*command, "--format", "json"], stdout=subprocess.PIPE, env=environment)
            assert child.stdout is not None
            runs.append(json.load(child.stdout))
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode, peak = status, max(peak, usage.ru_maxrss)
            if status != 0:
                sys.exit("laguerre did not reach its tolerance")
    values = np.array(runs[0]["measures"]["availability"]["values"])
    return statistics.median(run["seconds"] for run in runs), values, peak / 2**20


def from_python(model: str, repeats: int) -> tuple[float, Array]:
    """The seconds and the availability of warm solves, which each build the model again, as the peers' do."""
    time.sleep(0.5)
    return warm(lambda: laguerre.loads(model).solve("availability", TIMES)["availability"].values, repeats)


def compare(name: str, ours: float, theirs: float, difference: float, allowed: float) -> None:
    print(f"{name:52}{ours * 1e3:11.3f} ms{theirs * 1e3:11.3f} ms{theirs / ours:8.2f}x   differ by {difference:.0e}")
    if not difference <= allowed:
        sys.exit(f"{name}: the answers differ by more than {allowed}")


def write_chain(stem: Path, units: int) -> None:
    """Three banks of machines with a crew each, in Storm's explicit format. Five failed machines bring it down."""
    number = {state: k for k, state in enumerate(itertools.product(range(units + 1), repeat=3))}
    moves, labels = ["ctmc"], ["#DECLARATION", "init down", "#END", "0 init"]
    for state, source in number.items():
        rates = {}
        for bank, failed in enumerate(state):
            if failed < units:
                rates[number[(*state[:bank], failed + 1, *state[bank + 1 :])]] = 0.002 * (units - failed)
            if failed > 0:
                rates[number[(*state[:bank], failed - 1, *state[bank + 1 :])]] = 0.5
        moves += [f"{source} {to} {rates[to]}" for to in sorted(rates)]
        if sum(state) >= 5:
            labels.append(f"{source} down")
    stem.with_suffix(".tra").write_text("\n".join(moves) + "\n")
    stem.with_suffix(".lab").write_text("\n".join(labels) + "\n")


def chain() -> None:
    """Both sides read the files, and ours is the wall time of the whole process."""
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        write_chain(Path(folder) / "banks", 40)

        def by_storm(question: str) -> float:
            model = stormpy.build_model_from_explicit(f"{folder}/banks.tra", f"{folder}/banks.lab")
            result = stormpy.model_checking(model, stormpy.parse_properties(question)[0], only_initial_states=True)
            return float(result.get_value(model.initial_states[0]))

        def by_laguerre(measure: str, times: str) -> float:
            command = [LAGUERRE, "solve", f"{folder}/banks.tra", "--up", "!down", "-m", measure, "--times", times]
            answer = json.loads(subprocess.run([*command, "--format", "json"], check=True, capture_output=True).stdout)
            own = answer["measures"][measure]
            return float(own["values"][0] if "values" in own else own["value"])

        for name, question, measure, times, repeats in [
            ("t = 20", 'P=? [F[20,20] "down"]', "unavailability", "20", 7),
            ("t = 8760", 'P=? [F[8760,8760] "down"]', "unavailability", "8760", 1),
            ("long run", 'LRA=? ["down"]', "steady_unavailability", "0", 3),
            ("mttf", 'T=? [F "down"]', "mttf", "0", 7),
        ]:
            theirs, expected = warm(partial(by_storm, question), repeats)
            ours, value = warm(partial(by_laguerre, measure, times), 11)
            compare(f"Chain of 68,921 states, {name}, Storm", ours, theirs, abs(value / expected - 1), 1e-3)


def unit() -> None:
    import surpyval
    from repyability import RepairableRBD

    def peer() -> Array:
        laws = {
            "reliability": surpyval.Weibull.from_params([100, 1.5]),
            "repairability": surpyval.LogNormal.from_params([1, 0.8]),
        }
        return np.asarray(RepairableRBD([("in", "unit"), ("unit", "out")], {"unit": laws}).point_availability(TIMES))

    theirs, expected = warm(peer, 15)
    model = (ROOT / "docs/examples/weibull-lognormal.toml").read_text()
    for how, (ours, values) in [("cold", solve(model, GRID, 51)[:2]), ("warm", from_python(model, 201))]:
        compare(f"Weibull and lognormal unit, {how}, RePyability", ours, theirs, abs(values - expected).max(), 1e-5)


def replacement() -> None:
    import surpyval
    from repyability import RepairableRBD

    days = np.arange(0, 8761, 24.0)

    def peer() -> Array:
        sigma = np.sqrt(np.log(2))
        pump = {
            "reliability": surpyval.Weibull.from_params([1000, 2.5]),
            "repairability": surpyval.LogNormal.from_params([np.log(24) - sigma**2 / 2, sigma]),
            "preventive": {"interval": 500, "duration": surpyval.ExactEventTime.from_params([4])},
        }
        return np.asarray(RepairableRBD([("in", "pump"), ("pump", "out")], {"pump": pump}).point_availability(days))

    theirs, expected = warm(peer, 15)
    ours, values, _ = solve((ROOT / "docs/examples/age-replacement.toml").read_text(), "0:8760:24", 51)
    compare("Age replacement, RePyability", ours, theirs, abs(values - expected).max(), 1e-4)


def plant() -> None:
    """A year's expected failures of seven components. The peer is 3e-4 out, in the part that is due to the pumps."""
    import surpyval
    from repyability import RepairableRBD

    def laws(shape: float, scale: float, mu: float, sigma: float) -> dict[str, Any]:
        lifetime, repair = surpyval.Weibull.from_params([scale, shape]), surpyval.LogNormal.from_params([mu, sigma])
        return {"reliability": lifetime, "repairability": repair}

    def peer() -> float:
        service = {"preventive": {"interval": 1500, "duration": surpyval.ExactEventTime.from_params([4])}}
        stages = [
            {"intake": laws(1.2, 20000, 2.2, 0.8)},
            dict.fromkeys(["pump a", "pump b"], laws(2.5, 3000, 2.8, 0.8) | service),
            {"valve": laws(1.5, 12000, 1.5, 0.6)},
            dict.fromkeys(["filter a", "filter b", "filter c"], laws(1.8, 2000, 1.8, 0.7)),
        ]
        names = [["in"], *map(list, stages), ["out"]]
        edges = [edge for pair in itertools.pairwise(names) for edge in itertools.product(*pair)]
        components = {name: own for stage in stages for name, own in stage.items()}
        return float(RepairableRBD(edges, components, k={"out": 2}).expected_failures(8760.0))

    theirs, expected = warm(peer, 15)
    path = ROOT / "benches/models/seven-components.toml"
    runs = [report(LAGUERRE, str(path), "-m", "failures", "--times", "8760") for _ in range(15)]
    cold = statistics.median(run["seconds"] for run in runs), runs[0]["measures"]["failures"]["values"][0]
    in_loop = warm(lambda: laguerre.load(path).solve("failures", 8760)["failures"].value, 31)
    for how, (ours, value) in [("cold", cold), ("warm", in_loop)]:
        compare(f"Failures of seven components, {how}, RePyability", ours, theirs, abs(value - expected), 1e-3)

    def seconds(measure: str) -> float:
        asked = [str(ROOT / "benches/models/plant.toml"), "-m", measure, "--times", "8760"]
        return float(statistics.median(report(LAGUERRE, *asked)["seconds"] for _ in range(15)))

    failures, availability = seconds("failures"), seconds("availability")
    print(f"A plant's failures take {failures * 1e3:.0f} ms, {failures / availability:.1f} times its availability")


def report(program: str, *arguments: str) -> Any:
    """The JSON of one solve, whether or not it meets its tolerance."""
    return json.loads(subprocess.run([program, "solve", *arguments, "--format", "json"], capture_output=True).stdout)


def write_weak_chain(stem: Path) -> None:
    """Fourteen units, of which two are a million times slower. It is down when those two and seven others are."""
    moves, labels = ["ctmc"], ["#DECLARATION", "init down", "#END", "0 init"]
    for state in range(1 << 14):
        rates = {state ^ 1 << k: (1e-6 if k < 2 else 1) * (1 + k / 10) * (1 + 2 * (state >> k & 1)) for k in range(14)}
        moves += [f"{state} {to} {rates[to]}" for to in sorted(rates)]
        if state % 4 == 3 and state.bit_count() >= 9:
            labels.append(f"{state} down")
    stem.with_suffix(".tra").write_text("\n".join(moves) + "\n")
    stem.with_suffix(".lab").write_text("\n".join(labels) + "\n")


def slow() -> None:
    """Three hard models beside another build of laguerre, which OTHER names. They must agree within their errors."""
    if "OTHER" not in os.environ:
        print("The hard models are passed over: name another build of laguerre in OTHER")
        return

    def timed(program: str, arguments: list[str], repeats: int) -> tuple[float, Array, Array]:
        runs = [report(program, *arguments) for _ in range(repeats)]
        (own,) = runs[0]["measures"].values()
        values, errors = (np.array(own.get(f"{key}s", own.get(key))) for key in ("value", "error"))
        return statistics.median(run["seconds"] for run in runs), values, errors

    with tempfile.TemporaryDirectory() as folder:
        write_weak_chain(Path(folder) / "weak")
        for name, arguments in [
            ("Bank of 100", [str(ROOT / "benches/models/bank.toml")]),
            ("Pair with a bounded law", [str(ROOT / "benches/models/bounded-pair.toml")]),
            ("Weakly joined chain", [f"{folder}/weak.tra", "--up", "!down", "-m", "mttf"]),
        ]:
            ours, a, error = timed(LAGUERRE, arguments, 5)
            theirs, b, other = timed(os.environ["OTHER"], arguments, 1)
            compare(f"{name}, the other build", ours, theirs, np.max(abs(a - b) - error - other, initial=0), 0)


def simulation() -> None:
    """Plain runs of a 2-out-of-3 on one thread, and then a risk that plain runs cannot see."""
    import numba
    import surpyval
    from repyability import RepairableRBD

    numba.set_num_threads(1)
    laws = {
        "reliability": surpyval.Weibull.from_params([7000, 1.4]),
        "repairability": surpyval.LogNormal.from_params([3.5, 0.8]),
    }
    edges = [("in", name) for name in "abc"] + [(name, "out") for name in "abc"]
    diagram = RepairableRBD(edges, dict.fromkeys("abc", laws), k={"out": 2})
    plain = {"engine": "numba", "seed": 1, "control_variate": False, "conditional": False, "curve_points": 2}
    keys = {"lifetime": "weibull(shape = 1.4, scale = 7000)", "repair": "lognormal(mu = 3.5, sigma = 0.8)", "count": 3}

    def bank(**more: Any) -> Any:
        return laguerre.from_dict({"model": "blocks", "structure": "a", "components": {"a": keys | more}})

    for years, runs in [(100, 10_000), (10, 100_000), (1, 500_000)]:
        end = years * 8760.0
        theirs, result = warm(partial(diagram.availability, end, mc_samples=runs, **plain), 3)
        ask = partial(bank(needed=2).solve, "average(availability)", end, method="simulation", runs=runs, threads=1)
        ours, solution = warm(ask, 3)
        difference = abs(solution["average(availability)"].value - np.mean(result.uptimes) / end)
        compare(f"{runs} plain runs of {years} years, RePyability's numba", ours, theirs, difference, 1e-5)

    rare = {"lifetime": "weibull(shape = 1.5, mean = 20000)", "repair": "lognormal(mean = 8, cv = 1)", "needed": 1}
    ask = partial(bank(crews=1, **rare).solve, "unreliability", 8760, threads=1)
    forced, solution = warm(partial(ask, precision=0.01), 3)
    risk, (seconds, _) = solution["unreliability"].value, warm(partial(ask, method="simulation", runs=1_000_000), 3)
    counting = seconds / 1e6 * 3.29**2 / (0.01**2 * risk)
    print(f"A risk of {risk:.1e} to 1%, on one thread: {forced:.1f} s, where counting would take {counting:.0f} s")


def trees() -> None:
    """Whole processes, on each Open-PSA file in the folder that TREES names. SCRAM prints six digits."""
    if "TREES" not in os.environ:
        print("The fault trees are passed over: install scram, and name a folder of them in TREES")
        return
    totals = np.zeros(2)
    for path in sorted(Path(os.environ["TREES"]).glob("*.xml")):
        solving = [LAGUERRE, "solve", str(path), "--format", "csv"]
        ours, solved = warm(partial(subprocess.run, solving, capture_output=True, text=True), 3)
        if "not coherent" in solved.stderr:
            continue
        peer = ["scram", "--bdd", "--probability", "true", "-l", "1", str(path)]
        theirs, report = warm(partial(subprocess.check_output, peer, text=True), 3)
        expected = float(report.split("<sum-of-products")[1].split('probability="')[1].split('"')[0])
        value = float(solved.stdout.splitlines()[1].split(",")[1])
        compare(f"{path.stem}, SCRAM", ours, theirs, abs(value / expected - 1), 1e-5)
        totals += ours, theirs
    compare("All the trees, SCRAM", totals[0], totals[1], 0, 0)


def growth() -> None:
    import stormpy

    def by_scipy() -> Array:
        level, generator = np.arange(55), np.zeros((111, 111))
        generator[2 * level, 2 * level + 1] = 0.246 * 0.94**level
        generator[2 * level + 1, 2 * level] = 0.2 * 1.114 * 0.96**level
        generator[2 * level + 1, 2 * level + 2] = 0.8 * 1.114 * 0.96**level
        step = scipy.linalg.expm(0.5 * (generator - np.diag(generator.sum(axis=1))))
        states = np.zeros((len(TIMES), 111))
        states[0, 0] = 1
        for k in range(1, len(TIMES)):
            np.dot(states[k - 1], step, out=states[k])
        return np.asarray(states[:, ::2].sum(axis=1))

    with tempfile.NamedTemporaryFile("w", suffix=".sm") as file:
        file.write(
            "ctmc module m n: [0..55] init 0; up: bool init true;\n"
            "<> up & n < 55 -> 0.246 * pow(0.94, n): (up' = false);\n"
            "<> !up & n < 55 -> 0.8 * 1.114 * pow(0.96, n): (up' = true) & (n' = n + 1)"
            " + 0.2 * 1.114 * pow(0.96, n): (up' = true);\nendmodule\n"
        )
        file.flush()
        program = stormpy.parse_prism_program(file.name)
    questions = stormpy.parse_properties(";".join(f"P=? [F[{t},{t}] up]" for t in TIMES), program)
    chain = stormpy.build_model(program, questions)
    start = chain.initial_states[0]

    def by_storm() -> Array:
        return np.array([stormpy.model_checking(chain, question).get_value(start) for question in questions])

    model = (ROOT / "docs/examples/thesis-4.toml").read_text().replace("\n[parameters]", "faults = 55\n[parameters]")
    timings = [("cold", solve(model, GRID, 51)[:2]), ("warm", from_python(model, 201))]
    for name, peer, repeats, allowed in [("SciPy", by_scipy, 51, 1e-10), ("Storm", by_storm, 3, 1e-5)]:
        theirs, expected = warm(peer, repeats)
        for how, (ours, values) in timings:
            compare(f"Growth with 55 faults, {how}, {name}", ours, theirs, abs(values - expected).max(), allowed)


def general_model(levels: int, cycles: str, after_repair: str) -> str:
    lifetime, repair = (law.replace("K", str(levels)) for law in LAWS[cycles])
    return (
        f'model = "sumita-shanthikumar"\nmax_errors = {levels}\ninitial = {[1 / (levels + 1)] * (levels + 1)}\n'
        f'lifetime = "{lifetime}"\nrepair = "{repair}"\nafter_repair = {after_repair}\n'
    )


def survivals(levels: int, cycles: str, t: Array) -> tuple[Array, Array]:
    """The survival functions of `LAWS`, with a row for each level from 1."""
    n = np.arange(1, levels + 1)[:, None]
    if cycles == "slow":
        shape, scale = 1.1 + 0.8 * n / levels, 150 - 100 * n / levels
        mu, sigma = 0.5 + n / levels, 0.6 + 0.4 * n / levels
    else:
        shape, scale = np.array(1.5), (5 + 200 / n) / scipy.special.gamma(1 + 1 / 1.5)
        sigma = np.sqrt(np.log(1 + 1.5**2))
        mu = np.log(1 + 1 / n) - sigma**2 / 2
    return np.exp(-((t / scale) ** shape)), scipy.special.ndtr((mu - np.log(t)) / sigma)


def euler(matrix: Array, cycles: str, t: float) -> float:
    """Availability at one time by Euler inversion (Abate and Whitt, 1995), with 40 complex LUs."""
    size, damping, k = len(matrix), 18.4, np.arange(40)
    s = (damping + 2j * np.pi * k) / (2 * t)
    x, w = np.polynomial.legendre.leggauss(16)
    edges = t * np.concatenate([[0], 0.1 * 0.5 ** np.arange(20, 0, -1), np.linspace(0.1, 3, 30)])
    half = np.diff(edges)[:, None] / 2
    nodes, weights = (edges[:-1, None] + half * (1 + x)).ravel(), (half * w).ravel()
    kernel = weights[:, None] * np.exp(-nodes[:, None] * s)
    lifetimes, repairs = survivals(size - 1, cycles, nodes)
    up, down = np.vstack([1 / s, lifetimes @ kernel]), np.vstack([0 * s, repairs @ kernel])
    both = (1 - s * up) * (1 - s * down)
    values = [np.linalg.solve(np.eye(size) - both[:, [j]] * matrix, up[:, j]).mean().real for j in k]
    sums = np.cumsum(np.where(k == 0, 0.5, (-1.0) ** k) * values) * np.exp(damping / 2) / t
    return float(sums[-12:] @ scipy.special.comb(11, np.arange(12)) / 2**11)


def dense() -> None:
    level = np.arange(501)
    matrix = 1 / (1 + abs(level[:, None] - level - 1))
    matrix[0] = level == 0
    matrix /= matrix.sum(axis=1, keepdims=True)
    for cycles in LAWS:
        theirs, expected = warm(partial(euler, matrix, cycles, 100.0), 5)
        model = general_model(500, cycles, str(matrix.tolist()))
        (ours, values, _), (alone, _, _) = solve(model, GRID, 9), solve(model, GRID, 9, threads=1)
        compare(f"500 dense levels, {cycles} cycles, one Euler point", ours, theirs, abs(values[200] - expected), 1e-7)
        print(f"    two threads against one: {alone / ours:.2f}x")


def banded() -> None:
    changes = '{ "-2" = 0.1, "-1" = 0.7, "0" = 0.15, "+1" = 0.05 }'
    for cycles in LAWS:
        small, a, _ = solve(general_model(5_000, cycles, changes), "100,1000", 5)
        large, b, memory = solve(general_model(50_000, cycles, changes), "100,1000", 3)
        times = f"5,000 levels in {small:.2f} s, 50,000 in {large:.2f} s, {large / small:.1f}x"
        print(f"Banded, {cycles} cycles: {times}; {memory:.2f} GiB")
        if abs(a - b).max() > 0.01:
            sys.exit("the two banded models should nearly agree")


def criterion(pattern: str, threads: int) -> tuple[dict[str, float], dict[str, float]]:
    """The median seconds and the checksum of each convolution benchmark."""
    time.sleep(0.5)
    command = ["cargo", "bench", "--quiet", "--bench", "convolution", "--", "--measurement-time", "2", pattern]
    environment = os.environ | {"RAYON_NUM_THREADS": str(threads)}
    lines = subprocess.run(command, cwd=ROOT, env=environment, check=True, capture_output=True, text=True).stdout
    sums = {words[1]: float(words[2]) for words in map(str.split, lines.splitlines()) if words[:1] == ["checksum"]}
    files = (TARGET / "criterion" / "convolve").glob("*/new/estimates.json")
    return {f.parent.parent.name: json.loads(f.read_text())["median"]["point_estimate"] * 1e-9 for f in files}, sums


def convolve(a: Array, b: Array, workers: int) -> Array:
    length = scipy.fft.next_fast_len(2 * len(a) - 1, real=True)
    left, right = (scipy.fft.rfft(series, length, axis=0, workers=workers) for series in (a, b))
    return np.asarray(scipy.fft.irfft(left @ right, length, axis=0, workers=workers)[: len(a)])


def convolution() -> None:
    ours, sums = criterion("5x101|32x1024|128x256", 2)
    for size, terms, repeats in [(5, 101, 2001), (32, 1024, 21), (128, 256, 9)]:
        n, i, j = np.indices((terms, size, size))
        a, b, weights = ((n * 7919 + i * 613 + j * j * 31 + salt) % 1009 / 1009 - 0.5 for salt in (1, 500, 77))
        theirs = min(warm(partial(convolve, a, b, workers), repeats)[0] for workers in (1, 2))
        name, expected = f"{size}x{terms}", (convolve(a, b, 2) * weights).sum()
        compare(f"Convolution {name}, SciPy", ours[name], theirs, abs(sums[name] / expected - 1), 1e-9)
    square = np.random.default_rng(1).random((2048, 2048))
    peak = 2 * 2048**3 / warm(lambda: square @ square, 7)[0] / 1e9
    rate = 257 * 8 * 128**3 / ours["128x256"] / 1e9
    print(f"    128x256: {rate:.0f} GFlop/s in its 257 complex products, {rate / peak:.0%} of dgemm's {peak:.0f}")
    print(f"    two threads against one: {criterion('128x256', 1)[0]['128x256'] / ours['128x256']:.2f}x")


def main() -> None:
    # A child's peak memory is never less than this process's when it starts, so the banded models go before the peers.
    every = (banded, chain, unit, replacement, plant, slow, simulation, trees, growth, dense, convolution)
    workloads = {work.__name__: work for work in every}
    if unknown := set(sys.argv[1:]) - set(workloads):
        sys.exit(f"unknown workload {unknown.pop()}; choose from {', '.join(workloads)}")
    subprocess.run(["cargo", "build", "--quiet", "--release"], cwd=ROOT, check=True)
    print(f"{'':52}{'laguerre':>14}{'peer':>14}{'ratio':>9}")
    for name in sys.argv[1:] or workloads:
        workloads[name]()


if __name__ == "__main__":
    main()
