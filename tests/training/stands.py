"""Made-up stands of every kind, scanned in every way, whose trees are known exactly. Lengths are in metres."""

from typing import NamedTuple

import numpy as np

SIZE = 36
MARGIN = 4
SPRUCE, PINE, BROADLEAF = range(3)

# A pulse meets the foliage in a column of this side.
FOOTPRINT = 0.25

Random = np.random.Generator


class Trees(NamedTuple):
    places: np.ndarray
    heights: np.ndarray
    radii: np.ndarray
    kinds: np.ndarray


def plant(random: Random) -> Trees:
    """The tallest trees come first. A later one needs room beside them, and less of it the smaller it is."""
    top, side = random.uniform(10, 40) if random.random() < 0.9 else random.uniform(3, 10), SIZE + 2 * MARGIN
    count = int(side ** 2 * random.uniform(0.03, 0.3) * min(3, 20 / top) ** 1.3)
    heights = top * (1 - random.uniform(0.1, 0.75) * random.random(count)) * random.lognormal(0, 0.06, count)
    heights = np.sort(heights)[::-1].clip(1.5)
    is_broadleaf = random.random(count) < random.choice([0, 0, 0.3, 0.5, 1])
    kinds = np.where(is_broadleaf, BROADLEAF, random.random(count) < random.choice([0, 0.5, 1]))
    radii = (np.array([0.085, 0.095, 0.16])[kinds] * heights + 0.55) * random.uniform(0.55, 1.25)
    radii = (radii * random.lognormal(0, np.where(is_broadleaf, 0.28, 0.17))).clip(max=8)
    places = random.random((count, 2)) * side - MARGIN
    gaps = random.random((random.integers(4), 3)) * [SIZE, SIZE, SIZE / 3]
    crowding = random.uniform(0.45, 0.85)
    kept = np.zeros(0, int)
    for tree, place in enumerate(places):
        room = crowding * (radii[kept] + radii[tree]) * (0.45 + 0.55 * heights[tree] / heights[kept])
        has_room = np.hypot(*(places[kept] - place).T) > room * random.uniform(0.55, 1.1)
        if has_room.all() and (np.hypot(*(gaps[:, :2] - place).T) > gaps[:, 2]).all():
            kept = np.append(kept, tree)
    return Trees(places[kept], heights[kept], radii[kept], kinds[kept])


def plant_open(random: Random) -> Trees:
    """Trees that grew in the open have wide crowns, from low oaks to giant conifers with young ones between them."""
    trees = plant(random)
    is_broadleaf = trees.kinds == BROADLEAF
    heights = trees.heights * random.uniform(0.15, 1, len(trees.kinds)) ** 1.3 * random.uniform(1, 1.5) + 2
    heights[is_broadleaf] = heights[is_broadleaf].clip(max=random.uniform(10, 25))
    radii = np.where(is_broadleaf, random.uniform(0.3, 0.55) * heights, random.uniform(0.08, 0.12) * heights + 0.9)
    radii = (radii * random.lognormal(0, 0.18, len(radii))).clip(max=8)
    kept = np.zeros(0, int)
    for tree in np.argsort(-heights):
        if (np.hypot(*(trees.places[kept] - trees.places[tree]).T) > 0.85 * (radii[kept] + radii[tree])).all():
            kept = np.append(kept, tree)
    return Trees(trees.places[kept], heights[kept], radii[kept], trees.kinds[kept])


def branches(random: Random, radius: float, kind: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the direction of each branch, its depth as a share of the crown's length, and its length."""
    count = int([25, 10, 6][kind] * radius + 6)
    angles = random.random(count) * 2 * np.pi
    depths = np.r_[0, random.random(count - 1) ** [0.75, 0.9, 1.5][kind]]
    if kind == SPRUCE:
        profile = depths ** random.uniform(0.65, 1)
    elif kind == PINE:
        profile = np.sqrt(1 - (1 - depths) ** 2) * (1 - 0.3 * depths ** 4)
    else:
        profile = np.sqrt(1 - (1 - np.minimum(1, 1.6 * depths)) ** 2)
    one_sided = 1 + 0.18 * np.cos(angles - random.random() * 2 * np.pi)
    return angles, depths, radius * profile * random.lognormal(0, 0.16, count) * one_sided


def foliage(random: Random, height: float, radius: float, kind: int, density: float, length: float) -> np.ndarray:
    """Returns what a pulse can hit of one tree: sprays along a conifer's branches, or a broadleaf's rounded boughs."""
    count = int(density * np.pi * radius ** 2 * random.uniform(0.7, 1.3)) + 5
    length *= height * [1.3, 0.8, 0.9][kind] * random.uniform(0.8, 1.15)
    angles, depths, reaches = branches(random, radius, kind)
    shares = (0.15 + reaches / radius) * random.uniform(0.4, 1, len(angles))
    branch = random.choice(len(angles), count, p=shares / shares.sum())
    scatter = random.normal(size=(count, 3))
    if kind == BROADLEAF:
        boughs = random.uniform(0.22, 0.45) * radius ** 0.85 * random.uniform(0.7, 1.3, len(angles)) + 0.2
        scatter *= (boughs[branch] * random.random(count) ** 0.25 / np.linalg.norm(scatter, axis=1))[:, None]
        scatter[:, 2] = 0.8 * np.abs(scatter[:, 2]) - (random.random(count) < 0.25) * random.random(count) * length / 2
        out = ((reaches - boughs / 2).clip(0) * random.uniform(0.6, 1.1, len(angles)))[branch]
        down = (depths * min(length, random.uniform(1.2, 2.4) * radius) + 0.8 * boughs)[branch]
    else:
        out = reaches[branch] * random.random(count) ** 0.45
        scatter *= (0.08 + [0.1, 0.16][kind] * out)[:, None] * [1, 1, 0.7]
        down = length * depths[branch] - out * random.uniform(-0.3, 0.25)
    crown = np.c_[out * np.cos(angles[branch]), out * np.sin(angles[branch]), -down] + scatter
    stem = np.c_[random.normal(0, 0.08, (int(1.5 * height), 2)), -height * random.random(int(1.5 * height))]
    points = np.vstack([crown, stem])
    points[:, 2] -= points[:, 2].max()
    points[:, :2] += points[:, 2:] * random.normal(0, 0.025, 2)
    return points + [0, 0, height]


def flight_line(random: Random, density: float, is_partial: bool) -> tuple[np.ndarray, np.ndarray]:
    """Returns where its pulses would meet the ground, and how far they slant."""
    spacing, stretch, angle = density ** -0.5, random.uniform(1, 1.6), random.random() * 2 * np.pi
    rows = np.meshgrid(np.arange(-SIZE, SIZE, spacing * stretch), np.arange(-SIZE, SIZE, spacing / stretch))
    pulses = np.stack(rows, axis=-1).reshape(-1, 2)
    if is_partial:
        pulses = pulses[pulses[:, 0] > random.uniform(-15, 15)]
    across = np.array([np.cos(angle), np.sin(angle)])
    pulses = random.normal(pulses, 0.2 * spacing) @ [across, [-across[1], across[0]]]
    return pulses[(np.abs(pulses) < SIZE / 2 + 8).all(axis=1)] + SIZE / 2, random.uniform(0, 0.28) * across


def scan(random: Random, leaves: np.ndarray) -> np.ndarray:
    def column_of(places: np.ndarray) -> np.ndarray:
        return (np.floor(places / FOOTPRINT).astype(int) + 200) @ [2000, 1]

    density, line_count = np.exp(random.uniform(np.log(1), np.log(45))), random.integers(1, 4)
    dead_zone, most_echoes = random.uniform(0.7, 3), random.choice([1, 3, 4, 5])
    leaves = leaves[np.argsort(-leaves[:, 2])]
    echoes = []
    for line in range(line_count):
        pulses, slant = flight_line(random, density / line_count, line > 0 and random.random() < 0.4)
        columns = column_of(leaves[:, :2] - leaves[:, 2:] * slant)
        order = np.argsort(columns, kind="stable")
        first, end = (np.searchsorted(columns[order], column_of(pulses), side) for side in ("left", "right"))
        ceiling, counts = np.full(len(pulses), np.inf), np.zeros(len(pulses), int)
        for depth in range(12):
            z = leaves[order[np.minimum(first + depth, len(order) - 1)], 2]
            hit = (first + depth < end) & (0 < z) & (z < ceiling) & (random.random(len(z)) < 0.6)
            echoes.append(np.c_[pulses + z[:, None] * slant, random.normal(z, 0.05)][hit])
            counts += hit
            ceiling[hit] = z[hit] - dead_zone
            ceiling[hit & ((counts >= most_echoes) | (random.random(len(z)) < 0.4))] = -1
        echoes.append(np.c_[pulses, random.random(len(pulses)) ** 6][ceiling > 0])
    return np.vstack(echoes)


def scan_leafy(random: Random, trees: Trees) -> np.ndarray:
    density, length = random.uniform(35, 110), random.uniform(0.3, 0.6)
    slope = random.normal(0, random.choice([0.05, 0.35]), 2)
    crowns = []
    for place, height, radius, kind in zip(*trees):
        # Heights above a slope skew a crown.
        points = foliage(random, height, radius, kind, density, length)
        crowns.append(np.c_[points[:, :2] + place, points[:, 2] - points[:, :2] @ slope])
    return scan(random, np.vstack(crowns))


def scan_solid(random: Random, trees: Trees) -> np.ndarray:
    """Crowns that no pulse enters, as in a surface from photographs: cones, and domes with low bumps."""
    places = random.random((int(SIZE ** 2 * np.exp(random.uniform(0.5, 3.2))), 2)) * SIZE
    canopy = np.zeros(len(places))
    steepness, flatness, bumps = random.uniform(0.3, 0.9), random.uniform(0.15, 1), random.uniform(0, 0.08)
    for place, height, radius, kind in zip(*trees):
        share = np.hypot(*(places - place).T) / radius
        waves = np.cos((places - place) * random.uniform(1.3, 2.8) + random.random(2) * 2 * np.pi).sum(axis=1)
        dome = radius * (flatness * share ** 2 + bumps * waves)
        drop = dome if kind == BROADLEAF else steepness * height * share ** [1, 1.6][kind]
        canopy = np.where(share < 1, np.maximum(canopy, height - drop), canopy)
    return np.c_[places, canopy]


def stand(seed: int, is_open: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Returns the points, and the X, Y, crown radius and height of each tree."""
    random = np.random.default_rng(seed)
    trees = plant_open(random) if is_open else plant(random)
    if seed % 8 == 0:
        trees = trees._replace(radii=trees.radii * 1.3)
        trees = Trees(*(values[::2] for values in trees))
        points = scan_solid(random, trees)
    else:
        points = scan_leafy(random, trees)
    inside = ((points[:, :2] >= 0) & (points[:, :2] < SIZE)).all(axis=1)
    return points[inside], np.c_[trees.places, 0.9 * trees.radii, trees.heights]
