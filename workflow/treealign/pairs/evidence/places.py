"""Use columns of coordinates as evidence, and fit the transform between the two frames."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from treealign_kernels.arrays import Floats, Ints
from treealign_kernels.matching.method import Positions, Shapes, lay

from ...errors import InputError, option_name
from .coordinates import Coordinates

NAME = "position"
MOST_FITTED = 20_000  # pairs, for the transform that is reported
LEAST_SPREAD = 1e-100  # the squares of much smaller distances are 0
# A second reading of the columns must have so many nats of odds, and that many times the first one's.
CLEARLY = 4.0, 1.02
EARTH = 6_371_000.0  # its radius, in metres
WIDEST_MAP = math.cos(math.radians(30))  # from its centre. Points that are spread further stay on the globe


def position_source(sides: Sequence[Coordinates]) -> tuple[Positions, list[Floats]]:
    """Make a source of the two sets, and return their points too: as given, or in metres for degrees."""
    for side in sides:
        placed = side.points[np.isfinite(side.points).all(1)]
        if not len(placed) or np.ptp(placed, axis=0).max() < LEAST_SPREAD:
            raise InputError(
                f"{option_name('position')}: in {side.title}, {', '.join(map(repr, side.names))} give no two "
                "vertices different positions; fill them in, or drop the option"
            )
    points, degrees = [side.points for side in sides], [side.degrees for side in sides]
    readings = [_in_metres(points, degrees)]
    for k, (own, other) in enumerate((sides, sides[::-1])):  # x and y may be degrees in one table alone
        if own.degrees is None and (other.degrees is not None or not _may_be_degrees(other.points)):
            nearby = [] if other.degrees is None else _near(other.degrees, (own.points, own.points[:, ::-1]))
            for maybe in nearby or filter(_may_be_degrees, [own.points]):
                reading = _in_metres(points, [maybe, other.degrees] if k == 0 else [other.degrees, maybe])
                readings.insert(0 if nearby else 1, reading)
    best = readings[0]
    if len(readings) > 1:
        first, second = (max(_log_odds(reading), 0) for reading in readings[:2])
        best = readings[second > CLEARLY[0] + CLEARLY[1] * first]
    return Positions(NAME, best), best


def _log_odds(points: Sequence[Floats]) -> float:
    return Shapes(*sorted((side[np.isfinite(side).all(1)] for side in points), key=len)).log_odds


def _may_be_degrees(points: Floats) -> bool:
    return points.shape[1] == 2 and bool((np.nanmax(np.abs(points), 0) <= (360, 90)).all())


def _near(degrees: Floats, choices: Sequence[Floats]) -> list[Floats]:
    """Return the choice that, read as degrees, lies nearest to these, if it is on one map with them."""
    centre = _centre(_on_globe(degrees))
    fitting = [(_centre(_on_globe(one)) @ centre, one) for one in choices if _may_be_degrees(one)]
    nearness, nearest = max(fitting, key=lambda pair: pair[0], default=(-1, degrees))
    return [nearest] if nearness > WIDEST_MAP and degrees.shape[1] == 2 else []


def _in_metres(points: Sequence[Floats], degrees: Sequence[Floats | None]) -> list[Floats]:
    """Put the sides that are in degrees on a stereographic map in metres, which keeps shapes.

    Two such sides share one map, unless they are far apart. If either is too wide for a map, both stay on the
    globe.
    """
    globes = [None if side is None else _on_globe(side) for side in degrees]
    given = [side for side in globes if side is not None]
    shared = len(given) == 2 and _fits_a_map(np.vstack(given))
    if len(given) == 2 and not all(map(_fits_a_map, given)):
        return [EARTH * side for side in given]
    return [
        plain
        if globe is None or angles is None
        else np.column_stack((_mapped(globe, _centre(np.vstack(given) if shared else globe)), angles[:, 2:]))
        for plain, globe, angles in zip(points, globes, degrees, strict=True)
    ]


def _on_globe(degrees: Floats) -> Floats:
    east, north = np.radians(degrees[:, :2]).T
    return np.column_stack((np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)))


def _centre(globe: Floats) -> Floats:
    middle = np.nanmedian(globe, 0) + 1e-12
    return middle / np.linalg.norm(middle)


def _fits_a_map(globe: Floats) -> bool:
    """Say whether the points fit on one flat map. A few strays, such as (0, 0), do not count."""
    return bool(np.nanquantile(globe @ _centre(globe), 0.05) > WIDEST_MAP)


def _mapped(globe: Floats, centre: Floats) -> Floats:
    east = np.cross((0, 0, 1), centre)
    east /= np.linalg.norm(east)
    return (
        2
        * EARTH
        * globe
        @ np.column_stack((east, np.cross(centre, east)))
        / (1 + 1e-9 + globe @ centre)[:, None]
    )


def transform_of(points: Sequence[Floats], pairs: Ints) -> dict[str, Any]:
    """Fit `Alignment.transform` to these pairs' positions. It is empty if they are too few to fix it."""
    ours, theirs = points[0][pairs[:, 0]], points[1][pairs[:, 1]]
    both, dimension = np.isfinite(ours + theirs).all(1), ours.shape[1]
    if min(len(np.unique(side[both], axis=0)) for side in (ours, theirs)) <= dimension:
        return {}
    step = np.count_nonzero(both) // MOST_FITTED + 1
    ours, theirs = ours[both][::step], theirs[both][::step]
    frame, bent, places = lay(ours, theirs)
    matrix, determinant = frame.linear.T, np.linalg.det(frame.linear)
    scale = abs(determinant) ** (1 / dimension)
    turn = matrix / scale * np.append(np.ones(dimension - 1), np.sign(determinant))
    angle = (
        math.atan2(turn[1, 0], turn[0, 0])
        if dimension == 2
        else math.acos(np.clip((turn.trace() - 1) / 2, -1, 1))
    )
    return {
        "matrix": matrix.tolist(),
        "shift": frame.shift[0].tolist(),
        "scale": float(scale),
        "degrees": math.degrees(angle),
        "mirrored": bool(determinant < 0),
        "bend": float(np.median(np.linalg.norm(bent(ours) - frame(ours), axis=1))) if bent else 0.0,
        "error": float(np.median(np.linalg.norm(places - theirs, axis=1))),
    }
