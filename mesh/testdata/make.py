"""Saves rooms.geo in saved/, and other shapes in refused/, as real tools do.

Run it in this folder, with Debian's gmsh, tetgen, python3-meshio and python3-vtk9.
"""

import os
import subprocess

import meshio
import vtk


def gmsh(out: str, *options: str, source: str = "rooms.geo") -> None:
    subprocess.run(["gmsh", "-v", "1", "-3", source, "-o", out, *options], check=True)


def setting(text: str) -> list[str]:
    return ["-string", text]


def save_gmsh() -> None:
    for version in ("2", "4"):
        for name, options in {
            "": [],
            "_overlap": ["-setnumber", "overlap", "1"],
            "_parametric": ["-save_parametric"],
            "_all": ["-save_all"],
            "_order2": ["-order", "2"],
            "_parts": ["-part", "3", "-part_ghosts"],
        }.items():
            kind = ["-format", {"2": "msh22", "4": "msh41"}[version]]
            gmsh(f"saved/gmsh{version}{name}.msh", *kind, *options)
            gmsh(f"saved/gmsh{version}{name}_binary.msh", *kind, *options, "-bin")
    gmsh("saved/gmsh4_order3.msh", "-order", "3")
    gmsh("saved/gmsh.inp", *setting("Mesh.SaveGroupsOfNodes=1;"))
    gmsh("saved/gmsh_order2.inp", "-order", "2")
    gmsh("saved/gmsh.vtk")
    gmsh("saved/gmsh_binary.vtk", "-bin")
    gmsh("refused/version1.msh", "-format", "msh1")
    gmsh("refused/version40.msh", "-format", "msh40")


def save_other_shapes() -> None:
    line = "Point(1)={0,0,0,2}; a[]=Extrude{1,0,0}{Point{1};Layers{1};};"
    face = line + "b[]=Extrude{0,1,0}{Line{a[1]};Layers{1};%s};"
    solid = "Extrude{0,0,1}{Surface{b[1]};Layers{1};Recombine;}\nPhysical Volume(1)={1};"
    for name, text in {
        "quadrangles": face % "Recombine;",
        "hexahedra": face % "Recombine;" + solid,
        "prisms": face % "" + solid,
    }.items():
        with open("shape.geo", "w") as f:
            f.write(text + "\n")
        for extension in ("msh", "inp", "vtk"):
            gmsh(f"refused/{name}.{extension}", source="shape.geo")
    os.remove("shape.geo")
    # All elements are saved here, so the faces come before the solids.
    with open("shape.geo", "w") as f:
        f.write(face % "Recombine;" + solid + "\n")
    gmsh("refused/hexahedra_all.msh", "-save_all", "-format", "msh22", source="shape.geo")
    os.remove("shape.geo")


def save_vtk() -> None:
    reader = vtk.vtkUnstructuredGridReader()
    reader.SetFileName("saved/gmsh.vtk")
    reader.Update()

    def write(writer: vtk.vtkAlgorithm, out: str, **settings: int) -> None:
        writer.SetInputData(reader.GetOutput())
        writer.SetFileName(out)
        for key, value in settings.items():
            getattr(writer, "Set" + key)(value)
        writer.Write()

    write(vtk.vtkUnstructuredGridWriter(), "saved/vtk5.vtk")
    write(vtk.vtkUnstructuredGridWriter(), "saved/vtk5_binary.vtk", FileType=2)
    for out, settings in {
        "saved/vtk_ascii.vtu": dict(DataMode=0),
        "saved/vtk_inline.vtu": dict(DataMode=1, CompressorType=0),
        "saved/vtk_appended.vtu": dict(DataMode=2),
        "saved/vtk_raw_binary.vtu": dict(DataMode=2, EncodeAppendedData=0, CompressorType=0, ByteOrder=0),
        "saved/vtk_blocks_binary.vtu": dict(DataMode=2, EncodeAppendedData=0, HeaderType=64, BlockSize=256),
        "refused/lz4.vtu": dict(CompressorType=2),
    }.items():
        write(vtk.vtkXMLUnstructuredGridWriter(), out, **settings)


def save_meshio() -> None:
    whole = meshio.read("saved/gmsh2.msh")
    rooms = [whole.get_cell_data("gmsh:physical", "tetra")]
    solid = meshio.Mesh(whole.points, [("tetra", whole.get_cells_type("tetra"))], cell_data={"region": rooms})
    for extension in ("vtu", "node", "inp"):
        solid.write(f"saved/meshio.{extension}")
    solid.write("saved/dolfin.xml")
    os.replace("saved/dolfin_region.xml", "saved/dolfin_physical_region.xml")


def save_tetgen() -> None:
    corners = [(x, y, z) for x in (0, 1, 3) for y, z in ((0, 0), (1, 0), (1, 1), (0, 1))]
    facets = [(3 * (i == 1), [4 * i + k for k in range(4)]) for i in range(3)]
    facets += [(0, [4 * i + k, 4 * i + (k + 1) % 4, 4 * i + 4 + (k + 1) % 4, 4 * i + 4 + k]) for i in range(2) for k in range(4)]
    lines = ["12 3 0 0", *(f"{i} {x} {y} {z}" for i, (x, y, z) in enumerate(corners)), f"{len(facets)} 1"]
    for marker, loop in facets:
        lines += [f"1 0 {marker}", "4 " + " ".join(map(str, loop))]
    lines += ["0", "2", "1 0.5 0.5 0.5 1", "2 2 0.5 0.5 2"]
    for name, switches in (("tetgen", "-pAQ"), ("tetgen_order2", "-pAQo2")):
        with open(f"saved/{name}.poly", "w") as f:
            f.write("\n".join(lines) + "\n")
        subprocess.run(["tetgen", switches, f"{name}.poly"], cwd="saved", check=True)
        os.remove(f"saved/{name}.poly")
        os.remove(f"saved/{name}.1.edge")


for folder in ("saved", "refused"):
    os.makedirs(folder, exist_ok=True)
save_gmsh()
save_other_shapes()
save_vtk()
save_meshio()
save_tetgen()
gmsh("spine.msh", "-bin", source="spine.geo")
