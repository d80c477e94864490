"""Tissue from arrays in memory."""

from typing import Any, Optional, Sequence, Union

import numpy

from . import _core
from .arrays import numbers_in, whole_numbers_in
from .entries import with_entries
from .errors import InputError


class LabelImage:
    """A segmented image, `labels[y, x]` or `labels[z, y, x]`.

    Each connected piece of a label is a cell, with that label as its tag. `voxel_size` is in µm:
    one number, or those along x, y and z. With a `height` in µm, a 2D image becomes a monolayer
    under a bath. The other entries of `Tissue/Label image` apply as to a file.
    """

    def __init__(self, labels: Any, voxel_size: Union[float, Sequence[float]], *,
                 bath_labels: Optional[Sequence[int]] = None,
                 height: Optional[float] = None) -> None:
        self.labels = numbers_in(labels, "The labels")
        if self.labels.ndim not in (2, 3) or self.labels.size == 0:
            raise InputError(f"The labels have the shape {self.labels.shape}, but must be"
                             " labels[y, x] or labels[z, y, x].")
        self.voxel_size = voxel_size
        self.bath_labels = bath_labels
        self.height = height

    def _describe(self, parameters: _core.Parameters) -> _core.Parameters:
        given = {"Voxel size": self.voxel_size, "Bath labels": self.bath_labels,
                 "Height": self.height}
        parameters = with_entries(parameters, {
            "Dimension": 3 if self.height else self.labels.ndim, "Tissue/Geometry": "label image",
            "Tissue/Label image": {name: v for name, v in given.items() if v is not None}})
        parameters.attach_labels("Tissue/Label image/File", [*self.labels.shape[::-1], 1][:3],
                                 self.labels.ravel())
        return parameters


# The dimension and the corners of meshio's elements. Those of a higher order add a count.
SHAPES = {"triangle": (2, 3), "quad": (2, 4), "tetra": (3, 4), "hexahedron": (3, 8)}


class Mesh:
    """A mesh of meshio, whose elements have tags in one of its `cell_data`.

    Each connected piece of a tag is a cell, except for the `bath_tags`, which are numbers or Gmsh's
    physical names. `tag_array` names the data if that is not clear, and `length_unit` is such as
    "mm". A meshio mesh that needs none of these can be given as the tissue itself.
    """

    def __init__(self, mesh: Any, *, bath_tags: Union[None, int, str, Sequence[Any]] = None,
                 tag_array: Optional[str] = None, length_unit: Optional[str] = None) -> None:
        if not all(hasattr(mesh, name) for name in ("points", "cells", "cell_data")):
            raise InputError("The tissue must be an emi.LabelImage, an emi.Mesh or a mesh of"
                             f" meshio, not {type(mesh).__name__}.")
        points = numbers_in(mesh.points, "The points of the mesh")
        if points.ndim != 2 or points.shape[1] not in (2, 3):
            raise InputError(f"The points of the mesh have the shape {points.shape}.")
        self._points = numpy.pad(points, [(0, 0), (0, 3 - points.shape[1])])
        self._entries = {"Bath tags": bath_tags, "Tag array": tag_array, "Length unit": length_unit}

        kinds = [block.type.rstrip("0123456789") for block in mesh.cells]
        if unknown := set(kinds) - {*SHAPES, "vertex", "line"}:
            raise InputError(f"The mesh has elements of the type {min(unknown)}. It may have"
                             " triangles, quadrilaterals, tetrahedra and hexahedra.")
        self._dimension = max((SHAPES[kind][0] for kind in kinds if kind in SHAPES), default=0)
        kept = [k for k, kind in enumerate(kinds) if SHAPES.get(kind, (-1,))[0] == self._dimension]
        if not kept:
            raise InputError("The mesh has no elements of two or three dimensions.")
        self._blocks = []
        self._is_curved = False
        for k in kept:
            nodes = whole_numbers_in(mesh.cells[k].data, "The nodes of the elements")
            n_corners = SHAPES[kinds[k]][1]
            if nodes.ndim != 2 or nodes.shape[1] < n_corners:
                raise InputError(f"The mesh's block of {kinds[k]} has the shape {nodes.shape}.")
            self._is_curved |= nodes.shape[1] > n_corners
            self._blocks.append((self._dimension, n_corners, nodes[:, :n_corners].ravel()))

        self._arrays = {}
        for name, blocks in mesh.cell_data.items():
            parts = [numpy.asarray(blocks[k]) for k in kept if k < len(blocks)]
            if parts and all(part.dtype.kind in "biuf" and part.shape[1:] in ((), (1,))
                             for part in parts):
                self._arrays[str(name)] = numpy.concatenate(parts, axis=None).astype(float)
        self._names = {
            str(name): int(value[0]) for name, value in getattr(mesh, "field_data", {}).items()
            if "gmsh:physical" in self._arrays and numpy.shape(value) == (2,)
            and value[1] == self._dimension}

    def _describe(self, parameters: _core.Parameters) -> _core.Parameters:
        parameters = with_entries(parameters, {
            "Dimension": self._dimension, "Tissue/Geometry": "mesh file",
            "Tissue/Mesh file": {name: v for name, v in self._entries.items() if v is not None}})
        has_physical = numpy.any(self._arrays.get("gmsh:physical", 0))
        parameters.attach_mesh("Tissue/Mesh file/File", self._points.ravel(), self._blocks,
                               self._arrays, "gmsh:physical" if has_physical else "", self._names,
                               self._is_curved)
        return parameters


def with_tissue(parameters: _core.Parameters, tissue: Any) -> _core.Parameters:
    described = tissue if isinstance(tissue, (LabelImage, Mesh)) else Mesh(tissue)
    return described._describe(parameters)
