"""A figure as SVG and PDF at a journal's column width, with text as text and the same bytes every time.

Figures are drawn 5.2 or 10.4 inches wide with type of 7.5 to 11 points. Scaled as a whole to one column or two, they
keep their layout, and that type comes to 5 to 7.6 points.
"""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager

from fontTools.subset import Options
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_pdf import Op, PdfFile, RendererPdf
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.collections import Collection, QuadMesh
from matplotlib.figure import Figure

from pdeeg.report.style import rendering

SINGLE_MM, DOUBLE_MM = 89, 183

_WIDEST_SINGLE = 7.0  # In inches, as drawn.
_MOST_SHAPES = 5000
_RASTER_DPI = 210  # Over 300 at column width.
_POINTS_PER_INCH, _MM_PER_INCH = 72, 25.4
_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "pdeeg", "svg.image_inline": True, "pdf.fonttype": 42}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def width_mm(figure: Figure) -> int:
    return SINGLE_MM if figure.get_figwidth() <= _WIDEST_SINGLE else DOUBLE_MM


def svg(figure: Figure) -> bytes:
    """Return a figure that has been laid out, as by `pdeeg.report.style.png`."""
    buffer, width = io.StringIO(), width_mm(figure)
    with _as_laid_out(figure):
        FigureCanvasSVG(figure).print_svg(buffer, metadata={"Date": None, "Creator": None})
    size = f'width="{width}mm" height="{width * figure.get_figheight() / figure.get_figwidth():.2f}mm"'
    text = re.sub(r'width="[\d.]+pt" height="[\d.]+pt"', size, buffer.getvalue(), count=1)
    return _NOT_XML.sub("", text).encode()


def pdf(figure: Figure) -> bytes:
    """Do as `svg` does. The fonts are embedded as TrueType. ``savefig`` cannot scale a page, so it is begun here."""
    buffer, (width, height) = io.BytesIO(), figure.get_size_inches()
    scale = width_mm(figure) / _MM_PER_INCH / width
    with _as_laid_out(figure), _lean_fonts():
        figure.set_dpi(_POINTS_PER_INCH)
        file = PdfFile(buffer, metadata={"CreationDate": None})
        file.newPage(width * scale, height * scale)
        file.output(scale, 0, 0, scale, 0, 0, Op.concat_matrix)
        file.width, file.height = width, height  # Lines are cut off at these, before they are scaled.
        renderer = MixedModeRenderer(figure, width, height, _RASTER_DPI, RendererPdf(file, _RASTER_DPI, height, width))
        figure.draw(renderer)  # type: ignore[arg-type]
        renderer.finalize()
        file.finalize()
        file.close()
    return buffer.getvalue()


@contextmanager
def _lean_fonts() -> Iterator[None]:
    """Embed fonts without their typesetting rules, which a PDF never uses and which take most of the time to subset."""
    dropped, rules = getattr(Options, "_drop_tables_default", []), ["GPOS", "GSUB", "GDEF", "MATH", "kern"]
    dropped.extend(rules)
    try:
        yield
    finally:
        del dropped[-len(rules) :]


@contextmanager
def _as_laid_out(figure: Figure) -> Iterator[None]:
    """Keep the layout, which takes longer than drawing. Meshes and crowds of dots become pixels in a small file."""
    for shapes in figure.findobj(Collection):
        if isinstance(shapes, QuadMesh) or max(len(shapes.get_paths()), len(shapes.get_offsets())) > _MOST_SHAPES:  # type: ignore[arg-type]
            shapes.set_rasterized(True)
    engine, dpi, canvas = figure.get_layout_engine(), figure.dpi, figure.canvas
    figure.set_layout_engine("none")
    figure.set_dpi(_RASTER_DPI)
    try:
        with rendering(_SETTINGS):
            yield
    finally:
        figure.set_canvas(canvas)
        figure.set_dpi(dpi)
        figure.set_layout_engine(engine)
