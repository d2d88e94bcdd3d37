# SPDX-License-Identifier: GPL-2.0-only
"""The measurements of scripts/bench. docs/speed.md gives the method."""

import argparse
import itertools
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Optional

ROOT = Path(__file__).resolve().parents[2]
LLCBENCH = str(ROOT / "build/llcbench")
IN_MEMORY = str(ROOT / "build/tests/bench/in_memory")
MIB = 1 << 20

Rate = Callable[[], float]


@dataclass
class Hierarchy:
    name: str
    flags: str
    llc_sets: int
    dinero: str
    cachegrind: str

    def machine(self, cores: int) -> list[str]:
        layout = f"SS({self.llc_sets},16,{cores})"
        return f"{self.flags} --cores 0-{cores - 1} --partition {layout}".split()


@dataclass
class Workload:
    name: str
    din: str
    binary: str
    references: int
    # sim's flags for that many accesses on each core
    for_each_core: Callable[[int], list[str]]


def dinero_cache(name: str, size: str, ways: int) -> str:
    return f"-{name}size {size} -{name}bsize 64 -{name}assoc {ways} "


HIERARCHIES = [
    Hierarchy(
        "small",
        "--l1i none --l1d none --l2 16x4 --llc 32x16",
        32,
        dinero_cache("l1-u", "4k", 4) + dinero_cache("l2-u", "32k", 16),
        "--I1=4096,4,64 --D1=4096,4,64 --LL=32768,16,64",
    ),
    Hierarchy(
        "large",
        "--l1i 64x8 --l1d 64x8 --l2 512x8 --llc 8192x16",
        8192,
        dinero_cache("l1-i", "32k", 8)
        + dinero_cache("l1-d", "32k", 8)
        + dinero_cache("l2-u", "256k", 8)
        + dinero_cache("l3-u", "8m", 16),
        "--I1=32768,8,64 --D1=32768,8,64 --LL=8388608,16,64",
    ),
]


def output(command: list[str]) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def cpu_seconds(command: list[str], stdin: str = os.devnull) -> float:
    with open(stdin, "rb") as source:
        child = subprocess.Popen(command, stdin=source, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"bench: this failed: {shlex.join(command)}")
    return float(usage.ru_utime + usage.ru_stime)


def best_rates(rates: dict[str, Rate], repeats: int) -> dict[str, float]:
    """Takes the contestants in turn, so that a noisy spell hits them all."""
    rounds = [{name: rate() for name, rate in rates.items()} for _ in range(repeats)]
    return {name: max(measured[name] for measured in rounds) for name in rates}


def convert(name: str, flags: list[str], for_each_core: Callable[[int], list[str]]) -> Workload:
    for form in ("din", "binary"):
        with open(f"{name}.{form}", "wb") as file:
            subprocess.run([IN_MEMORY, form, "--cores", "0", *flags], check=True, stdout=file)
    references = os.path.getsize(f"{name}.binary") // 8
    return Workload(name, f"{name}.din", f"{name}.binary", references, for_each_core)


def gzip_part(accesses: int) -> list[str]:
    """From the middle of the trace, past the dynamic linker."""
    name = f"gzip-{accesses}.din"
    if not os.path.exists(name):
        with open("gzip.din") as whole, open(name, "w") as part:
            part.writelines(itertools.islice(whole, 1_000_000, 1_000_000 + accesses))
    return ["--trace", name]


def random_part(accesses: int) -> list[str]:
    return ["--range", "64K", "--accesses", str(accesses)]


def make_workloads() -> list[Workload]:
    text = (ROOT / "LICENSE").read_bytes()
    Path("short.txt").write_bytes(text + text[::-1])
    Path("long.txt").write_bytes((text + text[::-1]) * 40)
    lackey = ["valgrind", "--tool=lackey", "--trace-mem=yes", "--log-file=gzip.lackey"]
    cpu_seconds([*lackey, "gzip", "-9"], "short.txt")
    return [
        convert("gzip", ["--trace", "gzip.lackey"], gzip_part),
        convert("random", random_part(8_000_000), random_part),
    ]


def cachegrind_rate(hierarchy: Hierarchy) -> float:
    """On a longer input than the trace's, so that valgrind's start-up hardly counts."""
    options = f"--cache-sim=yes --cachegrind-out-file=out --log-file=log {hierarchy.cachegrind}"
    command = ["valgrind", "--tool=cachegrind", *options.split(), "gzip", "-9"]
    seconds = cpu_seconds(command, "long.txt")
    counts = re.findall(r"[ID] +refs: +([\d,]+)", Path("log").read_text())
    return sum(int(count.replace(",", "")) for count in counts) / seconds


def in_memory_rate(flags: list[str]) -> Rate:
    return lambda: float(output([IN_MEMORY, "rate", *flags]))


def slots_per_access(flags: list[str]) -> float:
    """The slots that carry something: each write-back, and each time that a request is sent."""
    return float(output([IN_MEMORY, "slots", *flags]))


def measure_case(
    hierarchy: Hierarchy, work: Workload, dinero: Optional[str], repeats: int
) -> dict[str, float]:
    def whole(command: list[str], stdin: str = os.devnull) -> Rate:
        return lambda: work.references / cpu_seconds(command, stdin)

    one_core = [*hierarchy.machine(1), "--trace", work.din]
    shared = {n: hierarchy.machine(n) + work.for_each_core(6_400_000 // n) for n in (4, 64)}
    rates = {"file": whole([LLCBENCH, "sim", *one_core]), "memory": in_memory_rate(one_core)}
    rates.update({f"{n} cores": in_memory_rate(flags) for n, flags in shared.items()})
    if dinero:
        peer = [dinero, *hierarchy.dinero.split(), "-informat"]
        rates["dinero din"] = whole([*peer, "d"], work.din)
        rates["dinero binary"] = whole([*peer, "b"], work.binary)
    if work.name == "gzip":
        rates["cachegrind"] = lambda: cachegrind_rate(hierarchy)
    measured = best_rates(rates, repeats)
    measured["slots 1"] = slots_per_access(one_core)
    measured["slots 64"] = slots_per_access(shared[64])
    return measured


def measure_engines(hierarchy: Hierarchy, work: Workload, repeats: int) -> dict[str, float]:
    """Runs per second of wall time, four pinned threads, both engines in one boot."""
    flags = shlex.join([*hierarchy.machine(4), *work.for_each_core(250_000), "--hardware", "off"])
    script = f"""TIMEFORMAT=%R; set -e
        for round in $(seq {repeats}); do for engine in kernel embedded; do
            echo -n "$engine "; time llcbench run {flags} --engine $engine >/dev/null
        done; done 2>&1"""
    rates: dict[str, float] = {}
    for line in output([str(ROOT / "scripts/guest"), script]).splitlines():
        engine, seconds = line.split()
        rates[engine] = max(rates.get(engine, 0), 1 / float(seconds))
    return rates


ROWS = [
    # label, numerator, denominator, target
    ("din file, over Dinero IV", "file", "dinero din", 3.0),
    ("in memory, over Dinero IV's binary input", "memory", "dinero binary", 2.0),
    ("in memory, over cachegrind", "memory", "cachegrind", None),
    ("4 cores on SS, over one core", "4 cores", "memory", 0.7),
    ("64 cores on SS, over one core", "64 cores", "memory", 0.5),
    ("  busy slots per access, 64 cores over one", "slots 64", "slots 1", None),
    ("kernel engine, over embedded", "kernel", "embedded", 0.7),
]


def print_ratios(cases: dict[str, dict[str, float]]) -> None:
    def row(label: str, cells: list[str]) -> None:
        print(f"{label:<42}" + "".join(f"{cell:>13}" for cell in cells[:-1]) + f"{cells[-1]:>7}")

    row("", [*cases, "target"])
    for label, ours, theirs, target in ROWS:
        cells = []
        for case in cases.values():
            if ours not in case or theirs not in case:
                cells.append("not measured")
                continue
            ratio = case[ours] / case[theirs]
            cells.append(f"{'!' if target and ratio < target else ''}{ratio:.2f}")
        row(label, [*cells, f"{target or ''}"])
    for label, key in (("din file", "file"), ("in memory", "memory")):
        rates = [f"{case[key] / 1e6:.0f}" for case in cases.values()]
        row(f"{label}, million accesses per CPU-second", [*rates, ""])


def print_memory(label: str, flags: list[str]) -> None:
    command = ["time", "-f", "%M", "-o", "peak", LLCBENCH, "sim", *flags, "--format", "json"]
    machine = json.loads(output(command))["machine"]
    lines = {
        level: machine[level]["sets"] * machine[level]["ways"] if machine[level] else 0
        for level in ("l1i", "l1d", "l2", "llc")
    }
    total = lines.pop("llc") + len(machine["cores"]) * sum(lines.values())
    peak, allowed = int(Path("peak").read_text()) * 1024, 24 * total + 32 * MIB
    mark = "!" if peak > allowed else ""
    print(f"peak memory, {label}: {mark}{peak / MIB:.0f} MiB of {allowed / MIB:.0f} allowed")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench")
    parser.add_argument("--dinero")
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--no-guest", action="store_true")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error(f"--repeats {options.repeats} measures nothing; give 1 or more")
    dinero = options.dinero and shutil.which(options.dinero)
    if options.dinero and not dinero:
        parser.error(f"'{options.dinero}' is not a program; give the path of a dineroIV binary")
    dinero = dinero and os.path.abspath(dinero)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        cases = {}
        for hierarchy, work in itertools.product(HIERARCHIES, make_workloads()):
            name = f"{hierarchy.name} {work.name}"
            print(f"bench: measuring {name}", file=sys.stderr)
            cases[name] = measure_case(hierarchy, work, dinero, options.repeats)
            if not options.no_guest:
                cases[name].update(measure_engines(hierarchy, work, min(options.repeats, 3)))
        print_ratios(cases)
        huge = "--llc 1048576x16 --range 1G --accesses 1M --partition SS(1048576,16,4)"
        print_memory("1 GiB LLC", huge.split())
        print_memory("whole gzip trace", [*HIERARCHIES[1].machine(4), "--trace", "gzip.din"])
        print_memory("64 traces", HIERARCHIES[0].machine(64) + gzip_part(100_000))
    print("A ! marks a missed target.")


if __name__ == "__main__":
    main()
