"""Writes one mesh in every supported form, with the programs that people use for it."""

import subprocess

import h5py
import meshio
import numpy
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

CARP_NAMES = {"triangle": "Tr", "quad": "Qd", "tetra": "Tt", "hexahedron": "Hx"}


def write_with_vtk(folder):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(folder / "ascii.vtu"))
    for name, calls in {
            "raw.vtu": ["EncodeAppendedDataOff", "SetCompressorTypeToNone",
                        "SetHeaderTypeToUInt64"],
            "appended.vtu": ["SetByteOrderToBigEndian"],
            "lz4.vtu": ["EncodeAppendedDataOff", "SetCompressorTypeToLZ4"],
            "lzma.vtu": ["SetDataModeToBinary", "SetCompressorTypeToLZMA"],
            "text51.vtk": [], "binary51.vtk": ["SetFileTypeToBinary"]}.items():
        writer = vtkXMLUnstructuredGridWriter() if "vtu" in name else vtkUnstructuredGridWriter()
        writer.SetInputConnection(reader.GetOutputPort())
        writer.SetFileName(str(folder / name))
        for call in calls:
            getattr(writer, call)()
        writer.Write()


def write_all(folder, points, shape, elements, tags):
    """Returns the names to give to the program."""
    def mesh(*arrays):
        return meshio.Mesh(points, [(shape, elements)], cell_data={name: [tags] for name in arrays})

    mesh("tag").write(folder / "ascii.vtu", binary=False)
    mesh("tag").write(folder / "base64.vtu", compression=None)
    mesh("tag").write(folder / "zlib.vtu")
    mesh("tag").write(folder / "binary42.vtk", file_format="vtk42")
    mesh("tag").write(folder / "heavy.xdmf")
    mesh("tag").write(folder / "light.xdmf", data_format="XML")
    mesh("tag").write(folder / "medit.mesh")
    mesh("gmsh:physical", "gmsh:geometrical").write(folder / "text22.msh", "gmsh22", binary=False)
    write_with_vtk(folder)
    for name, options in {"binary22": "-format msh22 -bin", "text41": "", "binary41": "-bin",
                          "curved41": "-order 2"}.items():
        subprocess.run(["gmsh", "text22.msh", "-2" if "order" in options else "-0", "-v", "0",
                        *options.split(), "-o", f"{name}.msh"], cwd=folder, check=True)

    numpy.savetxt(folder / "carp.pts", points, header=str(len(points)), comments="")
    rows = [" ".join(map(str, [CARP_NAMES[shape], *nodes, tag]))
            for nodes, tag in zip(elements, tags)]
    (folder / "carp.elem").write_text("\r\n".join([str(len(rows)), *rows]))
    (folder / "carp.extra").write_text(f"1\n{tags.min()}\n")
    with h5py.File(folder / "fenics.h5", "w") as file:
        file["mesh/coordinates"], file["mesh/topology"] = points, elements
        file["tags/topology"], file["tags/values"] = elements[::-1], tags[::-1]
    return sorted(path.name for path in folder.iterdir() if path.is_file()
                  and path.name not in ("heavy.h5", "carp.pts", "carp.extra"))
