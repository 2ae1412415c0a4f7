"""The plots that the network learns from: real ones with trees that people marked, and made-up ones."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import stands

# This cloud is under the GPL, so nothing is learned from it.
LEFT_OUT = "SJER_057"

CLOSED_SEEDS, OPEN_SEEDS = range(200), range(1000, 1070)
SIMULATIONS = [("mountain", 16, 70), ("mountain", 3, 70), ("plantation", 8, 45), ("broadleaf", 10, 100),
               ("broadleaf", 3, 100), ("mixed", 6, 100)]


class Plot(NamedTuple):
    source: str

    # A row has X, Y and the height above ground.
    points: np.ndarray

    # A row has X, Y, the crown's radius, and the height, which is infinite for a crown drawn on a photograph.
    trees: np.ndarray

    # Whether canopy without a known tree is sure to have none.
    is_complete: bool = True


class Reader:
    """Reads real and simulated plots through the program, and through the readers of the folder of shared data."""

    def __init__(self, program: Path, shared: Path) -> None:
        sys.dont_write_bytecode = True
        sys.path.append(str(shared / "tools"))
        import results
        self.program, self.truth, self.results = program, shared / "truth" / "trees", results

    def run(self, *arguments: object) -> None:
        subprocess.run([self.program, *map(str, arguments)], check=True, capture_output=True)

    def heights(self, cloud: Path) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        with tempfile.TemporaryDirectory() as folder:
            self.run("forest-inventory", "--input", cloud, "--ws", 5, "--write-points", "--output", f"{folder}/all")
            self.run("convert", "--input", f"{folder}/all/points", "--output", f"{folder}/heights.las")
            columns = self.results.Las(Path(folder, "heights.las")).columns()
        return np.c_[columns["X"], columns["Y"], columns["Z"]], columns

    def drawn(self, source: str) -> Iterator[Plot]:
        table = self.results.read_table(self.truth / source / "boxes.csv")
        low, high = np.c_[table["xmin"], table["ymin"]], np.c_[table["xmax"], table["ymax"]]
        trees = np.c_[(low + high) / 2, np.sqrt((high - low).prod(axis=1)) / 2, np.full(len(low), np.inf)]
        for cloud in sorted((self.truth / source).glob("*.la?")):
            if cloud.stem != LEFT_OUT:
                yield Plot(source, self.heights(cloud)[0], trees[table["plot"] == cloud.stem], is_complete=False)

    def labelled(self, source: str) -> Iterator[Plot]:
        for cloud in sorted((self.truth / source).glob("*.laz")):
            points, columns = self.heights(cloud)
            crowns = [points[columns["itc_ref"] == tree] for tree in np.unique(columns["itc_ref"])[1:]]
            trees = np.array([describe(crown) for crown in crowns if len(crown) > 2])
            is_complete = (columns["itc_ref"][points[:, 2] > 10] > 0).mean() > 0.9
            yield Plot(source, points, trees, is_complete)

    def simulated(self) -> Iterator[Plot]:
        for seed, (kind, density, size) in enumerate(SIMULATIONS, start=11):
            with tempfile.TemporaryDirectory() as folder:
                cloud, layer = Path(folder, "stand.laz"), Path(folder, "trees.gpkg")
                self.run("simulate-forest", "--stand", kind, "--density", density, "--size", size, "--seed", seed,
                         "--output", cloud, "--output-trees", layer)
                table = self.results.read_table(layer)
                trees = np.c_[table["_x"], table["_y"], table["crown_diameter"] / 2, table["height"]]
                yield Plot("simulated", self.heights(cloud)[0], trees)


def describe(crown: np.ndarray) -> list[float]:
    """A labelled tree's centre is that of its upper points, and its radius that of a disc with the same spread."""
    centre = np.average(crown[:, :2], axis=0, weights=crown[:, 2].clip(0.1) ** 4)
    return [*centre, max(0.6, np.sqrt(2 * crown[:, :2].var(axis=0).sum())), crown[:, 2].max()]


def all_plots(program: Path, shared: Path) -> list[Plot]:
    reader = Reader(program, shared)
    made_up = [Plot("stands", *stands.stand(seed, seed in OPEN_SEEDS)) for seed in [*CLOSED_SEEDS, *OPEN_SEEDS]]
    return [*reader.labelled("canada"), *reader.drawn("neon"), *reader.drawn("idtrees"), *reader.simulated(), *made_up]
