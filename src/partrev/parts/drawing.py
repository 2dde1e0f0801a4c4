"""Has the user's own CAD program draw the pages of a drawing."""

import io
from collections.abc import Sequence

from partrev.base.errors import PartrevError
from partrev.base.words import some
from partrev.model.feature import Feature, Model, is_page
from partrev.parts import formats
from partrev.parts.engine import EngineError, Page, TitleBlock
from partrev.parts.part_source import PartSource
from partrev.parts.prepare import prepare

ENDINGS = (".pdf", ".svg", ".dxf")


def pages_of(model: Model) -> list[Feature]:
    """List the pages of a file's drawings."""
    return list(filter(is_page, model.features))


def drawn_pages(
    source: PartSource,
    pages: Sequence[str],
    ending: str,
    settings: Sequence[str] = (),
    title_block: TitleBlock | None = None,
) -> list[Page]:
    """Draw the pages of these names, with the parts as they are beside the file. Raises EngineError."""
    plugin = formats.of(source.path)
    if (engine := plugin.engine()) is None:
        text = f"only {plugin.dialect.program} draws its pages, and none is named, or none may run here"
        raise EngineError(text, plugin.engine_hint, path=source.path)
    document, _, _, documents = prepare(source, settings)
    try:
        return engine.draw(documents.files_for(document.path), document.path, ending, pages, title_block)
    except EngineError as error:
        raise EngineError(error.message, error.hint, path=source.path) from None


def drawing_file(
    source: PartSource, ending: str, page: str | None, settings: Sequence[str], title_block: TitleBlock | None = None
) -> tuple[bytes, list[str]]:
    """Give one page, or as PDF all of them, as one file; and their labels."""
    pages = pages_of(source.reading.model)
    if not pages:
        hint = "For its solid, name a file that ends in .step, .stl, .3mf, .brep, .gltf or .glb."
        raise PartrevError(f"it has no drawing to write as {ending}", hint, path=source.path)
    chosen = [each for each in pages if each.name == page] or [each for each in pages if page in (None, each.title)]
    if not chosen or (chosen[1:] and ending != ".pdf"):
        text = f"it has {len(chosen)} pages, and {ending} holds one" if chosen else f"no page is called {page}"
        raise PartrevError(text, f"Choose with --page: {some([each.title for each in pages], 20)}.", path=source.path)
    drawn = drawn_pages(source, [each.name for each in chosen], ending, settings, title_block)
    return _bound(drawn) if drawn[1:] else drawn[0].data, [each.label for each in drawn]


def _bound(pages: Sequence[Page]) -> bytes:
    from pypdf import PdfWriter

    writer, whole = PdfWriter(), io.BytesIO()
    for page in pages:
        writer.append(io.BytesIO(page.data), outline_item=page.label)
    writer.write(whole)
    return whole.getvalue()
