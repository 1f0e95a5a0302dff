"""Compare undular with three laboratory experiments, and make the figures and tables of docs/water.md.

That page says where the measurements come from, and how their folder is laid out.
"""

import argparse
import subprocess
import tempfile
import tomllib
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

Array = NDArray[np.float64]

CASES = Path(__file__).parents[2] / "apps/undular/cases"
# Each model's keys in [pde].
MODELS = {
    "`boussinesq`": "name='boussinesq'",
    "`peregrine`": "name='peregrine'",
    "`green-naghdi`": "name='green-naghdi'",
    "`green-naghdi`, `alpha = 1.159`": "name='green-naghdi',alpha=1.159",
}
BEST = "`green-naghdi`, `alpha = 1.159`"
DOTS = {"color": "black", "linestyle": "none", "marker": "o", "markersize": 2.5}


@dataclass
class Runner:
    """Runs the bundled examples with changed keys."""

    program: str
    is_coarser: bool

    def probes(self, example: str, model: str, settings: list[str]) -> tuple[Array, Array]:
        """The times of the steps, and the elevation at each probe, `[step, probe]`."""
        path = CASES / f"{example}.toml"
        case = tomllib.loads(path.read_text())
        pde = f"pde={{{MODELS[model]},gravity={case['pde']['gravity']},depth={case['pde']['depth']!r}}}"
        degree = f"method.degree={case['method']['degree'] - self.is_coarser}"
        options = [word for key in [pde, degree, "output.estimate=false", *settings] for word in ("--set", key)]
        with tempfile.TemporaryDirectory() as folder:
            command = [self.program, "run", str(path), "--out", f"{folder}/out", *options]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            history = np.genfromtxt(f"{folder}/out/history.csv", delimiter=",", names=True)
        names = [name for name in history.dtype.names or () if name.startswith("eta_probe")]
        return history["time"], np.column_stack([history[name] for name in names])


def print_row(label: str, cells: list[str]) -> None:
    print(f"| {label} | {' | '.join(cells)} |", flush=True)


def dingemans(runner: Runner, data: Path, out: Path) -> None:
    """The last 20 s of each gauge, after the one shift in time that fits the first best."""
    period = 2.02 * np.sqrt(2)
    table = np.loadtxt(data / "dingemans.csv", delimiter=",", skiprows=1)
    table = table[table[:, 0] >= table[-1, 0] - 20]
    times, seen = table[:, 0], table[:, 1:] - table[:, 1:].mean(0)
    figure, panels = plt.subplots(3, 2, figsize=(9, 5.6), sharex=True, sharey=True, layout="constrained")
    shown = times >= times[-1] - 2 * period
    for model in MODELS:
        steps, values = runner.probes("dingemans", model, [])
        spline = CubicSpline(steps, values)
        shifts = steps[-1] - times[-1] - np.arange(0, period, 0.002)
        shift = shifts[np.argmin([np.std(spline(times + shift)[:, 0] - seen[:, 0]) for shift in shifts])]
        found = spline(times + shift) - spline(times + shift).mean(0)
        print_row(model, [f"{misfit:.0%}" for misfit in (found - seen).std(0) / seen.std(0)])
        if model in ("`peregrine`", BEST):
            for panel, gauge in zip(panels.flat, found.T, strict=True):
                panel.plot(times[shown], 100 * gauge[shown], linewidth=1.2, label=model.replace("`", ""))
    for number, (panel, gauge) in enumerate(zip(panels.flat, seen.T, strict=True), 1):
        panel.plot(times[shown], 100 * gauge[shown], label="Dingemans (1994)", **DOTS)
        panel.set_title(f"Gauge {number}", fontsize=10)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("Time (s)", fontsize=10)
    figure.supylabel("Elevation (cm)", fontsize=10)
    figure.savefig(out / "dingemans.png", dpi=90)


def harmonics(steps: Array, values: Array, period: float) -> Array:
    """The amplitudes of the first three harmonics over the last two periods, `[harmonic, probe]`."""
    count = 64
    times = steps[-1] - 2 * period * np.arange(count) / count
    spectrum = np.fft.rfft(CubicSpline(steps, values)(times), axis=0)
    return np.asarray(2 * np.abs(spectrum[[2, 4, 6]]) / count)


def whalin(runner: Runner, data: Path, out: Path) -> None:
    """The harmonics along the centre line. The example has the period 2 s; the others need meshes of their own."""
    shorter = ["domain={x=[-1,28],y=[0,3.048],elements=1200}", "wave_maker.x=4", "sponge={left=3,right=3}"]
    longer = ["domain={x=[-15,35],y=[0,3.048],elements=600}", "sponge={left=10,right=8}"]
    trials = [(1, 0.0195, [*shorter, "time.end=38"]), (2, 0.0075, []), (3, 0.0068, [*longer, "time.end=39"])]
    places = np.arange(5, 24.01, 0.1)
    probes = "output.probes=" + str([[round(float(x), 1), 3.048] for x in places])
    figure, panels = plt.subplots(1, 3, figsize=(10, 3.4), layout="constrained")
    for panel, (period, amplitude, settings) in zip(panels, trials, strict=True):
        waves = [f"wave_maker.period={period}", f"wave_maker.height={2 * amplitude}", probes]
        found = harmonics(*runner.probes("whalin", BEST, settings + waves), period)
        cells = []
        for number, path in enumerate(sorted((data / "whalin").glob(f"T{period}_*.csv")), 1):
            x, seen = np.loadtxt(path, delimiter=",").T
            misfit = np.interp(x, places, found[number - 1]) - seen
            cells.append(f"{1e3 * np.sqrt(np.mean(misfit**2)):.1f} of {1e3 * np.sqrt(np.mean(seen**2)):.1f}")
            (line,) = panel.plot(places, 1e3 * found[number - 1], label=f"Harmonic {number}")
            panel.plot(x, 1e3 * seen, **{**DOTS, "color": line.get_color()})
        print_row(f"{period} s", cells)
        panel.set(title=f"Period {period} s", xlabel="x (m)", ylim=(0, None))
    panels[0].set_ylabel("Amplitude (mm)")
    handles, labels = panels[1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=3, title="Dots: Whalin (1971)")
    figure.savefig(out / "whalin.png", dpi=90)


def favre(runner: Runner, data: Path, out: Path) -> None:
    """The leading crest over the depth, against the bore's Froude number, up to where real bores start to break."""
    depth, breaking = 0.2, 1.28
    paths = sorted((data / "favre-treske").glob("*.txt"))
    figure, panel = plt.subplots(figsize=(6.5, 4), layout="constrained")
    for path, marker in zip(paths, "os^v", strict=True):
        author, _, millimetres = path.stem.split("_")
        panel.plot(*np.loadtxt(path).T, marker, color="black", fillstyle="none", label=f"{author}, {millimetres} mm")
    froude, seen = np.vstack([np.loadtxt(path) for path in paths]).T
    rises = np.linspace(0.02, 0.38, 10)
    numbers = np.sqrt((1 + rises) * (1 + rises / 2))
    for model in list(MODELS)[:3]:
        crests = []
        for rise in rises:
            settings = [f"constants.rise={rise}", "time.max_step=0.02", "method.mesh=fixed", "domain.elements=1200"]
            steps, values = runner.probes("favre", model, [*settings, "method.integrator=explicit"])
            crests.append(CubicSpline(steps, values[:, 0])(np.arange(0, steps[-1], 1e-3)).max() / depth)
        panel.plot(numbers, crests, label=model.replace("`", ""))
        misfit = np.interp(froude, numbers, crests) - seen
        ranges = [misfit[(low <= froude) & (froude < high)] for low, high in [(1, 1.15), (1.15, breaking)]]
        print_row(model, [f"{part.mean():+.3f} ± {part.std():.3f}" for part in ranges])
    panel.set(xlabel="Froude number", ylabel="Leading crest over the depth")
    panel.legend(fontsize=8)
    figure.savefig(out / "favre.png", dpi=90)


def main() -> None:
    experiments = {"dingemans": dingemans, "whalin": whalin, "favre": favre}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of the measurements")
    parser.add_argument("out", type=Path, help="the folder for the figures")
    parser.add_argument("--only", choices=list(experiments), help="one experiment in place of all")
    parser.add_argument("--program", default="undular")
    parser.add_argument("--coarser", action="store_true", help="use one degree less, to see what that changes")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    for name, compare in experiments.items():
        if arguments.only in (None, name):
            print(name)
            compare(Runner(arguments.program, arguments.coarser), arguments.data, arguments.out)


if __name__ == "__main__":
    main()
