"""A shape as the tool of its feature, and the choice among the lumps that it would add or remove."""

from partrev.formats.native.builders.faces import ENDLESS, matcher, renamed
from partrev.formats.native.model.names import face_name
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError
from partrev.geometry.ops.booleans import boolean
from partrev.geometry.shape import Shape, compound
from partrev.model.frame import Frame


def as_tool(job: Job, shape: Shape, frame: Frame) -> Built:
    """Place a shape, given in the feature's own frame, as the tool that the feature adds or cuts."""
    feature, tool = job.feature, shape.placed(frame)
    endless = feature.op == "add" and f"{feature.name}/{ENDLESS}" in tool.names
    if "keep" in feature.inputs or (endless and not job.context["operand"]):
        tool = _chosen_lumps(job, tool)
    op = "add" if job.context["operand"] else feature.op  # an operand's shape is its tool alone
    return Built(tool=tool, op=op, unify=True, frame=frame)


def solid_before(job: Job, why: str) -> Shape:
    """Give the body so far. Raises BuildError, which says `why` it is needed, where there is none."""
    body = job.previous_shape()
    if body is None or not body.solids:
        raise BuildError(f"{why} needs a solid before it", "Put it in the body, after a feature that adds material.")
    return body


def _chosen_lumps(job: Job, tool: Shape) -> Shape:
    """Keep the tool's lumps that are finite, and that open onto a face in `keep`."""
    feature, keep = job.feature, job.feature.inputs.get("keep", ())
    body = solid_before(job, "`keep`" if keep else '"through"')
    effect = boolean(feature.name, "cut" if feature.op == "add" else "intersect", tool, [body])
    lumps = [lump for lump in map(effect.part, effect.solids) if f"{feature.name}/{ENDLESS}" not in lump.names]
    if effect.solids and not lumps:
        hint = "Keep all of it over the solid, or give a length in place of through."
        raise BuildError('it goes "through", and the solid does not stop all of it', hint)
    for link in keep:
        if not any(any(map(matcher(job, link), lump.names)) for lump in lumps):
            raise BuildError(f"none of it opens onto {face_name(link)}", "Name another face in `keep`.")
    wanted = [matcher(job, link) for link in keep] or [lambda _: True]
    chosen = [lump for lump in lumps if any(matches(name) for matches in wanted for name in lump.names)]
    # Where a lump meets the solid it has the solid's names, which its copies in a pattern must not carry about.
    own = tool.names
    return (
        renamed(compound(chosen), lambda name: name if name in own else f"{feature.name}/contact") if chosen else tool
    )
