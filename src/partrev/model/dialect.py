"""What a format means by its own words, told to the code that works on the neutral model alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from partrev.model.density import Material
    from partrev.model.differences import Change, FeatureDiff
    from partrev.model.feature import Feature, Model
    from partrev.model.tree import TreeIndex


@dataclass(kw_only=True, eq=False, repr=False)  # not frozen, since every command pays for the methods made here
class Dialect:
    """Plain data and small functions that say what a format's features and fields mean. Each default is neutral.

    A format has its own in `formats/NAME/dialect.py`, which imports nothing heavy.
    """

    program: str = "its CAD program"  # as a message names it
    has_history: bool = True  # False where a file holds only a shape, and its features are not its author's steps
    is_program: bool = False  # a compiler makes the features from a text, which other programs may include

    # Formulas

    bare_variables: bool = False  # a bare name is a variable, and a plain number beside a length is in mm
    # The names in a formula, for a format whose formulas are in a language of its own.
    foreign_names: Callable[[str], Iterable[str]] | None = None
    # A model with settings applied, for a format whose formulas `recompute` does not work out one by one.
    apply_settings: Callable[[Model, Sequence[str]], Model] | None = None
    document_ending: str = ""  # of the file that a formula names as another document
    link_role: str = ""  # the input by which a link shows another feature, and lends that one's values
    placement_alias: str = ""  # a link's second name for its Placement
    open_lists: tuple[str, ...] = ()  # how the fields begin whose three numbers are a list of any length, not a vector
    # Each takes the `Workspace` of a recompute. The first also takes the paths that settings edited, by feature.
    before_formulas: Callable[[Any, Any], None] = lambda workspace, edits: None
    after_formulas: Callable[[Any], None] = lambda workspace: None

    # Words. Each function gives "" where it has no better word than the neutral one.

    field_words: Mapping[str, str] = field(default_factory=dict)  # for the fields and roles whose names do not serve
    choice_words: Callable[[str, str], str] = lambda key, choice: ""  # for a field's value that is one of a list
    noun: Callable[[Feature], str] = lambda feature: ""  # what a feature is called, if not by its kind
    extent_words: Callable[[Feature], str] = lambda feature: ""  # how far an extrusion goes, if not by a length
    origin_words: Callable[[Feature], str] = lambda feature: ""  # which plane or axis of an origin a feature is
    summary: Callable[[Model, Feature], str] = lambda model, feature: ""  # all of it, in place of its noun and sizes
    # For an edit to one field, from the new model, both features and the key. Equal texts are told as one edit.
    change_words: Callable[[Model, Feature, Feature, str], str] = lambda model, old, new, key: ""
    size_fields: tuple[str, ...] = ()  # in lower case: further fields that a feature's summary names

    # Comparing

    has_ordered_roots: bool = True  # whether the order of the features at the top of the tree means anything
    # Of two models, the names that only count features, and so are no evidence of which is which.
    renumbered: Callable[[Model, Model], Set[str]] = lambda old, new: frozenset()
    is_default_label: Callable[[str], bool] = lambda stem: False  # beyond those that repeat a type or a kind
    settled: Callable[[Feature, Feature], Feature] = lambda old, new: old  # the old one without what is no change
    # The edits to a document's text, beyond what the compared features tell.
    source_edits: Callable[[Model, Model, Sequence[FeatureDiff]], Iterable[Change]] = lambda old, new, features: ()
    # The (feature, field) pairs whose change makes the program change this field by itself.
    echoed: Callable[[TreeIndex, Feature, str], Iterable[tuple[str, str]]] = lambda tree, feature, key: ()
    is_script_output: Callable[[Feature, str], bool] = lambda feature, key: False  # made from the other fields
    joints_placing: Callable[[Model], Mapping[str, Sequence[str]]] = (
        lambda model: {}
    )  # by member, the joints that move it
    frame_fields: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # each is this part of the Placement
    attachment_fields: tuple[str, ...] = ()  # those from which an attached feature's frame follows
    attachment_offset: str = ""  # the one of those that is itself a placement
    description_field: str = ""  # free text, which is no more a change to the shape than a label is
    edge_sizes_field: str = ""  # of a fillet or chamfer: rows of an edge's number and its two sizes
    operation_choices: tuple[str, ...] = ()  # values of a field that only repeat the feature's `op`

    # Merging

    reuses_names: bool = False  # its program gives a removed feature's name out again, so a name proves no identity
    cosmetic_fields: frozenset[str] = frozenset()  # to change only these is no reason to keep a removed feature
    membership_roles: tuple[str, ...] = ()  # inputs that follow from which features stay, and need none of them
    collection_fields: tuple[str, ...] = ()  # each holds "items" in no order, which merge one by one
    list_roles: tuple[str, ...] = ()  # inputs that are lists even while they hold one link
    sequence_roles: tuple[str, ...] = ()  # lists that mean something only as a whole, such as a loft's sections
    follower_roles: tuple[tuple[str, str], ...] = ()  # the second picks on the solid that the first names
    # Each value of a feature that can be cherry-picked alone: its key, with each word by which the user may name it.
    separable_fields: Callable[[Feature], Iterable[tuple[str, str]]] = lambda feature: ()
    ends_at_a_face: Callable[[Feature], bool] = lambda _: False  # so its extent depends on the features before it
    is_lasting_name: Callable[[str], bool] = lambda _: False  # a name of a face or edge that outlasts its number

    # History

    implied_roles: tuple[str, ...] = ()  # inputs that follow from the features themselves, and that nobody sets
    count_field: str = "count"  # how many copies a pattern makes
    blames_components: bool = True  # whether the x, y and z of a vector are set, and so blamed, one by one

    # Impact and links

    contents_role: str = ""  # the input that lists what a body, a part or a folder holds
    support_roles: tuple[str, ...] = ()  # inputs that a feature only rests on: they show in its frame or its sketch
    unbuilt_includes: str = ""  # what a file takes from those that it includes, where no build of ours takes it
    remarks: Callable[[bytes], set[str]] = lambda _: set()  # the comments and labels that people wrote in a file

    # What a part is made of, beside its shape

    material: Callable[[Model, str], Material | None] = lambda model, solid: None
    thread: Callable[[Feature], str] = lambda hole: ""  # all of it that a screw must match, in words

    # Viewing

    contents_fields: tuple[str, ...] = ()  # they list what a feature holds, which the features that came or went tell
    nouns_say_op: bool = False  # a feature's summary already says whether it cuts or intersects


NEUTRAL = Dialect()
