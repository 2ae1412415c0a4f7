"""Fits the network that finds the centres of crowns, and writes its weights into the product's source.

From the project's root, after packaging/build and a build of the solution:
    python3 tests/training/train.py [--without SET ...]
Leaving out a real set, building again and scoring on that set shows how well the method carries over.
"""

import argparse
import subprocess
import textwrap
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from plots import Plot, all_plots

CUES_PROGRAM = "artifacts/bin/LidarGisBridge.Training/release/LidarGisBridge.Training.dll"
WEIGHTS_FILE = "sidecar/LidarGisBridge.Algorithms/Trees/Automatic/CentreNetwork.Weights.cs"
CELL = 0.5

# Each source has this share of the examples, and each of its plots is seen so many times.
SHARES = {"canada": 0.14, "neon": 0.18, "idtrees": 0.12, "simulated": 0.1, "stands": 0.46}
VIEWS = {"canada": 12, "neon": 6, "idtrees": 5, "simulated": 2, "stands": 1}

WIDTHS = (32, 16, 2)
STEPS, BATCH, RATE, DECAY = 10_000, 512, 0.008, 5e-5


class Examples(NamedTuple):
    """There is a row for each cell of canopy."""

    cues: np.ndarray
    scores: np.ndarray
    log_radii: np.ndarray
    weights: np.ndarray


class CueProgram:
    def __init__(self) -> None:
        self.process = subprocess.Popen(["dotnet", CUES_PROGRAM], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def read(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns two rasters: the X and Y of the cells, and their canopy height followed by their cues."""
        self.process.stdin.write(np.int32(len(points)).tobytes() + points.T.tobytes())
        self.process.stdin.flush()
        column, row, width, height, count = np.frombuffer(self.process.stdout.read(5 * 8), np.int64)
        cells = np.frombuffer(self.process.stdout.read(4 * width * height * (count + 1)), np.float32)
        places = np.meshgrid((column + np.arange(width) + 0.5) * CELL, -(row + np.arange(height) + 0.5) * CELL)
        return np.stack(places, axis=-1), cells.reshape(height, width, -1)


def vary(plot: Plot, random: np.random.Generator) -> Plot:
    """Turns and scales a plot. Some are also thinned, and some become a canopy raster, which locate_trees takes too."""
    angle, scale, origin = random.random() * 2 * np.pi, random.uniform(0.88, 1.12), plot.points[0, :2]
    turn = scale * np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    points = np.c_[(plot.points[:, :2] - origin) @ turn, plot.points[:, 2]]
    if plot.source != "stands" and random.random() < 0.4:
        points = points[random.random(len(points)) < random.uniform(0.3, 0.8)]
    if random.random() < 0.1:
        size = random.choice([0.5, 1])
        points = points[np.argsort(-points[:, 2])]
        cells, highest = np.unique(np.floor(points[:, :2] / size), axis=0, return_index=True)
        points = np.c_[(cells + 0.5) * size, points[highest, 2]]
    trees = np.c_[(plot.trees[:, :2] - origin) @ turn, plot.trees[:, 2] * scale, plot.trees[:, 3]]
    return plot._replace(points=points, trees=trees)


def examples_of(plot: Plot, program: CueProgram) -> Examples:
    """The score to learn is a bell around the centre of each tree that shows in the canopy."""
    places, cells = program.read(plot.points)
    is_canopy = cells[..., 0] >= 1.5
    places, cells = places[is_canopy], cells[is_canopy]
    trees = plot.trees[plot.trees[:, 3] > cells[cKDTree(places).query(plot.trees[:, :2])[1], 0] - 5]
    distances, near = cKDTree(trees[:, :2]).query(places, k=range(1, min(3, len(trees)) + 1))
    radii = trees[near, 2]
    bells = np.exp(-0.5 * (distances / (0.3 + 0.15 * radii)) ** 2)
    own_radii = np.take_along_axis(radii, bells.argmax(axis=1)[:, None], axis=1)[:, 0]

    # Where people may have left a tree unmarked, its absence counts for less. So do the many cells of a large plot.
    weights = np.where(plot.is_complete | (distances < 1.2 * radii).any(axis=1), 1, 0.4)
    return Examples(cells[:, 1:], bells.max(axis=1), np.log(own_radii), weights * min(1, (4000 / len(cells)) ** 0.5))


def gather(plots: list[Plot], random: np.random.Generator) -> Examples:
    program, parts = CueProgram(), []
    for source in dict.fromkeys(plot.source for plot in plots):
        views = [examples_of(vary(plot, random), program)
                 for plot in plots if plot.source == source for _ in range(VIEWS[source])]
        total = sum(view.weights.sum() for view in views)
        parts += [view._replace(weights=view.weights * SHARES[source] / total) for view in views]
    program.process.communicate()
    return Examples(*map(np.concatenate, zip(*parts)))


def gradients(layers: list[np.ndarray], cues: np.ndarray, scores: np.ndarray, radii: np.ndarray) -> list[np.ndarray]:
    """The loss is the score's cross-entropy, plus the squared error of the radius near a centre."""
    inputs = [cues]
    for layer in layers[:-1]:
        inputs.append(np.maximum(inputs[-1] @ layer[1:] + layer[0], 0))
    logit, log_radius = (inputs[-1] @ layers[-1][1:] + layers[-1][0]).T
    error = np.stack([1 / (1 + np.exp(-logit)) - scores, (log_radius - radii) * scores], axis=1) / len(cues)
    result = []
    for layer, values in zip(layers[::-1], inputs[::-1]):
        result.insert(0, np.vstack([error.sum(axis=0), values.T @ error + DECAY * layer[1:]]))
        error = error @ layer[1:].T * (values > 0)
    return result


def fit(examples: Examples, random: np.random.Generator) -> list[np.ndarray]:
    """Returns a matrix for each layer, with the biases in its first row. The steps are Adam's (Kingma and Ba 2015)."""
    mean, spread = examples.cues[::20].mean(axis=0), examples.cues[::20].std(axis=0)
    scores, log_radii = examples.scores.astype("f4"), examples.log_radii.astype("f4")
    layers = [random.normal(0, inputs ** -0.5, (inputs + 1, units)).astype("f4")
              for inputs, units in zip((len(mean), *WIDTHS), WIDTHS)]
    layers[-1][0] = -2, 0.7
    momenta, squares = [0 * layer for layer in layers], [0 * layer for layer in layers]
    uses = random.multinomial(STEPS * BATCH, examples.weights / examples.weights.sum())
    batches = np.repeat(np.arange(len(scores)), uses)
    for step, rows in enumerate(random.permutation(batches).reshape(STEPS, BATCH)):
        slopes = gradients(layers, (examples.cues[rows] - mean) / spread, scores[rows], log_radii[rows])
        for layer, slope, momentum, square in zip(layers, slopes, momenta, squares):
            momentum += 0.1 * (slope - momentum)
            square += 0.01 * (slope ** 2 - square)
            layer -= RATE * (1 - step / STEPS) * momentum / (np.sqrt(square) + 1e-6)
            layer[np.abs(layer) < 1e-12] = 1e-12  # Denormal numbers would be a hundred times slower.

    # The first layer takes over the standardising of the cues.
    layers[0][1:] /= spread[:, None]
    layers[0][0] -= mean @ layers[0][1:]
    return layers


def source_text(layers: list[np.ndarray]) -> str:
    members = []
    for name, layer in zip(("FirstLayer", "SecondLayer", "LastLayer"), layers):
        numbers = textwrap.indent(textwrap.fill(" ".join(f"{value:.4f}f," for value in layer.flat), 112), " " * 8)
        members.append(f"    private static ReadOnlySpan<float> {name} =>\n    [\n{numbers}\n    ];\n")
    return ("// Generated by tests/training/train.py. Do not edit.\n"
            "namespace LidarGisBridge.Algorithms.Trees.Automatic;\n\n"
            "internal static partial class CentreNetwork\n{\n" + "\n".join(members) + "}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--without", nargs="+", default=[], choices=SHARES, help="sources not to learn from")
    parser.add_argument("--cli", type=Path, default="dist/lidarbridge/lidarbridge")
    parser.add_argument("--shared", type=Path, default="../shared", help="the folder with truth/trees")
    options = parser.parse_args()
    random = np.random.default_rng(1)
    plots = [plot for plot in all_plots(options.cli, options.shared) if plot.source not in options.without]
    Path(WEIGHTS_FILE).write_text(source_text(fit(gather(plots, random), random)))


if __name__ == "__main__":
    main()
