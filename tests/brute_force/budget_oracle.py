"""The vertices of a set with a budget, by trying every choice of faces in every orthant."""

import itertools

import numpy as np


def budget_points(forecast, low, high, budget, bounds=()):
    """Each of `bounds` is (direction, least, most), on the point. A few found are no vertices."""
    count, found = len(forecast), set()
    for ends in itertools.product(*zip(low, high, strict=True)):
        # Here the point is forecast + z × room, for z from 0 to 1.
        room = np.array(ends) - forecast
        faces = [(row, 1.0) for row in np.eye(count)] + [(-row, 0.0) for row in np.eye(count)]
        faces.append((np.ones(count), budget))
        for direction, least, most in bounds:
            faces.append((direction * room, most - direction @ forecast))
            faces.append((-direction * room, direction @ forecast - least))
        normals, offsets = (np.array(part) for part in zip(*faces, strict=True))
        chosen = np.array(list(itertools.combinations(range(len(faces)), count)))
        chosen = chosen[np.abs(np.linalg.det(normals[chosen])) > 1e-9]
        z = np.linalg.solve(normals[chosen], offsets[chosen][..., None])[..., 0]
        z = z[(z @ normals.T <= offsets + 1e-9).all(axis=1)]
        found |= set(map(tuple, (forecast + z * room).round(9).tolist()))
    return sorted(found)
