"""One image, saved in many ways, must always give the same tissue."""

import csv

import nibabel
import numpy
import tifffile
from harness import ROOT, ProgramTest, main
from image_writers import imagej, nifti, nrrd
from PIL import Image

SPACING = (2, 0.5, 1.25)
SLICER = ["space: left-posterior-superior",
          "space directions: (-0.002,0,0) (0,0.0003,0.0004) (0,-0.001,0.00075)",
          "kinds: domain domain domain", 'space units: "mm" "mm" "mm"', "space origin: (5,6,7)",
          "Segment0_Name:=Segment 1"]

# Two boxes, so that any swap of axes or bytes changes a size or a tag.
LABELS = numpy.zeros((6, 20, 37), dtype=int)
LABELS[1:4, 2:10, 1:12] = 3
LABELS[1:4, 2:10, 12:30] = 200

SIZED = "Tissue/Label image/Voxel size=2, 0.5, 1.25"
FLAT = ("Dimension=2", "Tissue/Label image/Voxel size=2, 0.5")


def ome(inside="", pixels='SizeZ="6"', after=""):
    return (f'<OME UUID="urn:uuid:1"><Image><Pixels SizeX="37" SizeY="20" {pixels} '
            f'PhysicalSizeX="2" PhysicalSizeY="0.5" PhysicalSizeZ="1.25">{inside}</Pixels></Image>'
            f"{after}</OME>")


class ImageFormats(ProgramTest):
    def validate(self, path, *entries, status=0):
        result = self.emi("/dev/null", "--validate", "Dimension=3", "Tissue/Geometry=label image",
                          f"Tissue/Label image/File={path}", *entries, status=status)
        return result.stderr + result.stdout

    def tiff(self, name, array, **options):
        tifffile.imwrite(self.folder / name, array.astype("u2"), **options)
        return self.folder / name

    def npy(self, name, array):
        numpy.save(self.folder / name, array)
        return self.folder / name

    def assert_whole(self, path, *entries):
        with self.subTest(path.name):
            text = self.validate(path, *entries)
            self.assertIn("37 × 20 × 6 voxels of 2 × 0.5 × 1.25 µm", text)
            self.assertIn("2, with the tags 3, 200", text)
            self.assertIn("from 22 × 4 × 3.75 µm to 36 × 4 × 3.75 µm", text)

    def test_nrrd(self):
        plain = "spacings: 2 0.5 1.25"
        for path in (
                nrrd(self.folder / "slicer.seg.nrrd", LABELS, *SLICER, encoding="gzip"),
                nrrd(self.folder / "big.nrrd", LABELS, plain, dtype=">f4", encoding="bzip2"),
                nrrd(self.folder / "text.nrrd", LABELS, plain, encoding="ascii", newline="\r\n"),
                nrrd(self.folder / "two.nhdr", LABELS, "spacings: 2000 500 1.25",
                     'units: "nm" "nm" "microns"', dtype="<u8"),
                nrrd(self.folder / "layer.nrrd", LABELS[..., None], "spacings: nan 2 0.5 1.25",
                     "kinds: list domain domain domain")):
            self.assert_whole(path)

    def test_nifti(self):
        for path in (
                nifti(self.folder / "itk.nii.gz", LABELS, numpy.divide(SPACING, 1000), "mm"),
                nifti(self.folder / "big.nii", LABELS, SPACING, "unknown", ">f8"),
                nifti(self.folder / "two.nii", LABELS, SPACING, "micron", ">i4",
                      nibabel.Nifti2Image),
                nifti(self.folder / "pair.hdr", LABELS, SPACING, kind=nibabel.Nifti1Pair)):
            self.assert_whole(path)

        scaled = nibabel.Nifti1Image((2 * LABELS.T + 10).astype("i2"), numpy.diag([*SPACING, 1]))
        scaled.header.set_slope_inter(0.5, -5)
        nibabel.save(scaled, self.folder / "scaled.nii")
        self.assert_whole(self.folder / "scaled.nii")

    def test_tiff(self):
        ome = self.folder / "tiles.ome.tif"
        tifffile.imwrite(ome, LABELS.astype("i4"), tile=(16, 16), compression="zlib", bigtiff=True,
                         metadata={"axes": "ZYX", "PhysicalSizeX": 2, "PhysicalSizeY": 0.5,
                                   "PhysicalSizeZ": 1250, "PhysicalSizeZUnit": "nm"})
        for path in (ome, imagej(self.folder / "fiji.tif", LABELS, SPACING, byteorder=">"),
                     imagej(self.folder / "float.tif", LABELS, SPACING, "\\u00B5m", "f4"),
                     imagej(self.folder / "huge.tif", LABELS, SPACING, truncate=True)):
            self.assert_whole(path)

        pages = [Image.fromarray(page.astype("u1")).convert("P") for page in LABELS]
        path = self.folder / "palette.tif"
        pages[0].save(path, save_all=True, append_images=pages[1:], compression="tiff_lzw",
                      dpi=(72, 72))
        self.assertIn("Voxel size' is needed", self.validate(path, status=2))
        self.assert_whole(path, "Tissue/Label image/Voxel size=2, 0.5, 1.25")

        Image.fromarray(LABELS[2] > 0).save(self.folder / "mask.tif")
        self.assertIn("from 58 × 16 µm", self.validate(self.folder / "mask.tif", "Dimension=2",
                                                       "Tissue/Label image/Voxel size=2"))

    def test_files_that_are_easy_to_misread(self):
        folder = ROOT / "tests/program/hard_images"
        with open(folder / "expected.csv") as file:
            rows = list(csv.DictReader(file))
        self.assertEqual(len(rows), 18)
        for row in rows:
            with self.subTest(row["file"]):
                is_refused = row["cell_volume_um3"] == "refused"
                result = self.emi(
                    "/dev/null", "Time/End=0", "Tissue/Geometry=label image",
                    f"Dimension={row['dimension']}",
                    f"Tissue/Label image/File={folder / row['file']}",
                    f"Tissue/Label image/Voxel size={row['voxel_size'].replace(' ', ',')}",
                    status=2 if is_refused else 0)
                if is_refused:
                    self.assertRegex(result.stderr, "alone|'Tissue/Label image/Voxel size")
                else:
                    self.assertEqual(self.summary()["cells"], int(row["cells"]))
                    self.assertAlmostEqual(self.summary()["cell_volume_um3"]
                                           / float(row["cell_volume_um3"]), 1, 6)

    def test_what_tifffile_writes_by_default(self):
        for options in ({}, {"imagej": True}, {"ome": True}, {"tile": (16, 16)}):
            for n_slices in (4, 5):
                with self.subTest(options=options, n_slices=n_slices):
                    text = self.validate(self.tiff("a.tif", LABELS[:n_slices], **options), SIZED)
                    self.assertIn(f"37 × 20 × {n_slices} voxels", text)
                    self.assertIn("from 22 × 4 × 3.75 µm to 36 × 4 × 3.75 µm", text)
        with tifffile.TiffWriter(self.folder / "pages.tif") as writer:
            for page in LABELS:
                writer.write(page.astype("u2"))
        for path in (self.folder / "pages.tif", self.tiff("batch.tif", LABELS[None, ..., None]),
                     self.tiff("xyz.tif", LABELS.T, metadata={"axes": "XYZ"}),
                     self.tiff("yzx.tif", LABELS.transpose(1, 0, 2), metadata={"axes": "YZX"})):
            self.assert_whole(path, SIZED)

    def test_ome_orders_the_pages(self):
        runs = '<TiffData IFD="5" PlaneCount="2"/><TiffData IFD="1" FirstZ="2" PlaneCount="4"/>'
        pages = numpy.concatenate([LABELS[2:3] + 9, LABELS[2:], LABELS[:2]])
        self.assert_whole(self.tiff("runs.tif", pages, description=ome(runs), metadata=None))

    def test_numpy_arrays(self):
        with open(self.folder / "two.npy", "wb") as file:
            numpy.lib.format.write_array(file, LABELS.astype(">f4"), version=(2, 0))
        for path in (self.npy("plain.npy", LABELS), self.folder / "two.npy",
                     self.npy("fortran.npy", numpy.asfortranarray(LABELS.astype("u1"))),
                     self.npy("batch.npy", LABELS[None, ..., None].astype("i2"))):
            self.assert_whole(path, SIZED)
        self.assertIn("Voxel size' is needed", self.validate(self.folder / "two.npy", status=2))
        mask = self.npy("mask.npy", numpy.asfortranarray(LABELS[2] > 0))
        self.assertIn("from 58 × 4 µm", self.validate(mask, *FLAT))

    def test_png(self):
        grey = Image.fromarray(LABELS[2].astype("u1"))
        palette = grey.copy()
        palette.putpalette(numpy.random.default_rng(1).bytes(768))
        wide = Image.fromarray(LABELS[2].astype("u2") * 300)
        path = self.folder / "mask.png"
        for image, tags in ((grey, "3, 200"), (palette, "3, 200"), (wide, "900, 60000"),
                            (grey.convert("RGBA"), "3, 200")):
            image.save(path, dpi=(300, 300))
            text = self.validate(path, *FLAT)
            self.assertIn(f"2, with the tags {tags}", text)
            self.assertIn("from 22 × 4 µm to 36 × 4 µm", text)
        self.assertIn("Voxel size' is needed", self.validate(path, FLAT[0], status=2))
        Image.fromarray(LABELS[2] > 0).save(path, dpi=(12700, 50800))
        self.assertIn("from 58 × 4 µm", self.validate(path, FLAT[0]))

        palette.convert("RGB").save(path)
        self.assertIn("colour", self.validate(path, *FLAT, status=2))
        grey.save(path, save_all=True, append_images=[grey.rotate(180)])
        self.assertIn("2 frames", self.validate(path, *FLAT, status=2))
        grey.save(path)
        path.write_bytes(path.read_bytes()[:-30])
        self.assertIn("cut short", self.validate(path, *FLAT, status=2))

    def test_a_turned_nifti_image_keeps_its_sizes(self):
        turn = numpy.array([[0.6, -0.8, 0, 1], [0.8, 0.6, 0, 2], [0, 0, -1, 3], [0, 0, 0, 1]])
        image = nibabel.Nifti1Image(LABELS.T.astype("i2"), turn @ numpy.diag([*SPACING, 1]))
        nibabel.save(image, self.folder / "turned.nii")
        self.assert_whole(self.folder / "turned.nii")
        self.assertNotIn("sform", self.validate(self.folder / "turned.nii"))

    def test_doubts_about_the_voxels_are_told(self):
        self.assertIn("an aspect of 2.5e+03 to 1", self.validate(
            imagej(self.folder / "nm.tif", LABELS, (2, 0.5, 1250))))
        self.assertIn("no 'spacing' between its slices", self.validate(self.tiff(
            "one.tif", LABELS, imagej=True, metadata={"axes": "ZYX", "unit": "um"})))
        self.assertIn("planes channels",
                      self.validate(self.tiff("c.tif", LABELS, imagej=True), SIZED))

    def test_the_guess_that_an_image_is_grey_can_be_overridden(self):
        y, x = numpy.indices((40, 60))
        fibres = self.npy("fibres.npy", numpy.where(x < 55, 1 + (y + x // 5 * 2) % 7, 0))
        self.assertIn("'Tissue/Label image/Grey check = false'",
                      self.validate(fibres, *FLAT, status=2))
        self.assertRegex(self.validate(fibres, *FLAT, "Tissue/Label image/Grey check=false"),
                         "Cells: +440")

    def test_further_axes_are_refused(self):
        def described(name, text, array=LABELS):
            return self.tiff(name, array, description=text, metadata=None)

        two = numpy.stack([LABELS] * 2)
        appended = self.tiff("appended.tif", LABELS)
        self.tiff("appended.tif", LABELS, append=True)
        numpy.savez(self.folder / "masks.npz", LABELS)
        elsewhere = '<TiffData><UUID FileName="b.tif">urn:uuid:2</UUID></TiffData>'
        folded = '<ModuloAlongZ Type="angle" Start="0" End="90" Step="90"/>'
        for path, cause in (
                (self.tiff("four.tif", two), "4 axes"), (appended, "further images"),
                (self.tiff("cyx.tif", LABELS, metadata={"axes": "CYX"}), "channels"),
                (self.tiff("rgb.tif", LABELS[:3], metadata={"axes": "SYX"}, photometric="rgb"),
                 "colours"),
                (self.tiff("hyper.tif", two, imagej=True), "channels"),
                (described("fiji.tif", "ImageJ=1.54f\nimages=6\nchannels=6\n"), "6 channels"),
                (described("part.tif", ome(pixels='SizeZ="7"')), "only 6 of its 7"),
                (described("gap.tif", ome('<TiffData IFD="0" PlaneCount="5"/>')), "slice 5"),
                (described("split.tif", ome(elsewhere)), "'b.tif'"),
                (described("angles.tif", ome(after=folded)), "further axis of 2"),
                (self.npy("four.npy", two), "4 axes"), (self.folder / "masks.npz", "Unpack"),
                (self.npy("a_seg.npy", {"masks": LABELS}), "Cellpose")):
            with self.subTest(path.name):
                self.assertIn(cause, self.validate(path, SIZED, status=2))

    def test_refusals_name_the_cause(self):
        grey = numpy.random.default_rng(1).normal(100, 5, LABELS.shape)
        tifffile.imwrite(self.folder / "colour.tif", numpy.zeros((9, 9, 3), "u1"))
        (self.folder / "notes.txt").write_text("cells")
        vast = nrrd(self.folder / "vast.nrrd", LABELS, *SLICER)
        vast.write_bytes(vast.read_bytes().replace(b"37 20 6", b"90000 90000 90000"))
        large = nifti(self.folder / "large.nii", LABELS, SPACING)
        header = bytearray(large.read_bytes())
        header[42:48] = numpy.array([2000, 2000, 2000], "<i2").tobytes()
        large.write_bytes(header)
        cases = [(nifti(self.folder / "grey.nii", grey, SPACING, dtype="<f4"), "grey-level"),
                 (imagej(self.folder / "grey.tif", grey, SPACING, dtype="u1"), "grey-level"),
                 (self.folder / "colour.tif", "colour"), (self.folder / "notes.txt", "NRRD, NIfTI"),
                 (self.folder / "absent.nii", "Cannot open"), (vast, "GiB"), (large, "Coarsening"),
                 (nrrd(self.folder / "full.nrrd", LABELS + 1, *SLICER), "no bath"),
                 (nrrd(self.folder / "flat.nrrd", LABELS[2], "spacings: 1 1"), "'Dimension' is 3"),
                 (nifti(self.folder / "times.nii", numpy.stack([LABELS] * 2), SPACING),
                  "2 volumes"),
                 (nrrd(self.folder / "layers.nrrd", numpy.stack([LABELS] * 2, -1),
                       "kinds: list domain domain domain"), "one label map")]
        for path in (nrrd(self.folder / "cut.nrrd", LABELS, *SLICER),
                     nifti(self.folder / "cut.nii", LABELS, SPACING),
                     nifti(self.folder / "cut.nii.gz", LABELS, SPACING),
                     imagej(self.folder / "cut.tif", LABELS, SPACING)):
            path.write_bytes(path.read_bytes()[:path.stat().st_size * 3 // 4])
            cases.append((path, "cut short"))
        for path, cause in cases:
            with self.subTest(path.name):
                self.assertIn(cause, self.validate(path, status=2))


main()
