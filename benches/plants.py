#!/usr/bin/env python3
"""Prints the errors and the steps of Harelay's integrators beside scipy's, as a Markdown table.

    pip install scipy
    cargo build --release && python3 benches/plants.py target/release/harelay
"""

import json
import math
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from scipy.integrate import solve_ivp


@dataclass
class Plant:
    title: str
    seconds: float
    # Each state's name, first value and derivative.
    states: list[tuple[str, float, str]]
    is_stiff: bool
    tolerances: list[float | None]


PLANTS: list[Plant] = [
    Plant("Lotka–Volterra", 100, [("x", 0.5, "0.1*x - 0.1*x*y"), ("y", 0.5, "-0.1*y + 0.1*x*y")], False, [None, 1e-6, 1e-9]),
    Plant("Pendulum from 3 rad", 100, [("th", 3, "w"), ("w", 0, "-9.81*sin(th)")], False, [None, 1e-6, 1e-9]),
    Plant("Epidemic from 1e-6", 200, [("s", 1 - 1e-6, "-0.3*s*i"), ("i", 1e-6, "0.3*s*i - 0.1*i")], False, [None, 1e-6, 1e-9]),
    Plant("Van der Pol, μ = 1000", 1000, [("x", 2, "v"), ("v", 0, "1000*(1 - x*x)*v - x")], True, [None, 1e-6]),
    Plant(
        "Robertson's reactions",
        1000,
        [("a", 1, "-0.04*a + 1e4*b*c"), ("b", 0, "0.04*a - 1e4*b*c - 3e7*b*b"), ("c", 0, "3e7*b*b")],
        True,
        [None, 1e-6],
    ),
]


def by_scipy(plant: Plant, tolerance: float) -> tuple[list[float], int]:
    """The states at the end, and the number of steps."""
    names: list[str] = [name for name, _, _ in plant.states]
    derivatives = [compile(der, der, "eval") for _, _, der in plant.states]

    def slopes(_: float, values: list[float]) -> list[float]:
        return [eval(der, {"sin": math.sin}, dict(zip(names, values))) for der in derivatives]

    start: list[float] = [initial for _, initial, _ in plant.states]
    method: str = "Radau" if plant.is_stiff else "DOP853"
    run = solve_ivp(slopes, (0, plant.seconds), start, method=method, rtol=tolerance, atol=tolerance * 1e-6)
    return list(run.y[:, -1]), len(run.t) - 1


def by_harelay(command: str, plant: Plant, tolerance: float | None) -> tuple[list[float], int]:
    """The states at the end, and the steps of all states together."""
    method: str = "liqss2" if plant.is_stiff else "qss3"
    body: str = "".join(
        f'<integrator name="{name}" initial="{initial}" der="{der}" method="{method}"/>'
        for name, initial, der in plant.states
    )
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "plant.xml")
        file.write_text(f'<system xmlns="urn:harelay:system:1">{body}</system>')
        line: list[str] = [command, "run", str(file), "--virtual", "--until", f"{plant.seconds}s", "--format", "jsonl"]
        if tolerance is not None:
            line += ["--tolerance", str(tolerance)]
        printed: str = subprocess.run(line, check=True, text=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE).stdout
    results = [record["value"] for record in map(json.loads, printed.splitlines()) if record["kind"] == "result"]
    return [result["out"] for result in results], sum(result["steps"] for result in results)


def cells(run: tuple[list[float], int], reference: list[float]) -> str:
    values, steps = run
    error: float = max(abs(value / exact - 1) for value, exact in zip(values, reference))
    return f"{error:.0e} | {steps:,}".replace("e-0", "e-").replace("e+00", "")


def main(command: str) -> None:
    print("| Plant | Reference | Tolerance | Error | Steps | scipy's error | scipy's steps |")
    print("|---|---|---|---|---|---|---|")
    for plant in PLANTS:
        reference, _ = by_scipy(plant, 1e-12)
        lead: str = f"{plant.title}, {plant.seconds:g} s | {plant.states[0][0]} = {reference[0]:.8g}"
        for tolerance in plant.tolerances:
            label: str = "default" if tolerance is None else f"{tolerance:.0e}".replace("e-0", "e-")
            ours: str = cells(by_harelay(command, plant, tolerance), reference)
            theirs: str = cells(by_scipy(plant, tolerance or 1e-4), reference)
            print(f"| {lead} | {label} | {ours} | {theirs} |")
            lead = "|"


if __name__ == "__main__":
    main(sys.argv[1])
