"""The equations of some joints, as sparse matrices over the members that may move."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from partrev.geometry.joints.derivatives import UNKNOWNS, Array, Scalar
from partrev.geometry.joints.equations import Equations, reduced_kind
from partrev.geometry.joints.joint import LEVER, Joint, JointKind
from partrev.model.frame import Frame


class _Block(NamedTuple):
    joints: list[Joint]
    columns: Any  # of each joint's 14 unknowns
    equations: Equations


class System:
    """Joints and their members. A state is a vector with the unknowns of each member that is not grounded."""

    def __init__(self, joints: Sequence[Joint], places: Mapping[str, Frame], grounded: Set[str]) -> None:
        names = dict.fromkeys(end.member for joint in joints for end in (joint.first, joint.second))
        self.members = [name for name in names if name not in grounded]
        numbers = {name: at for at, name in enumerate([*self.members, *(name for name in names if name in grounded)])}
        whole = np.array([(*places[name].position, *places[name].rotation) for name in numbers], float).ravel()
        self.start, self._fixed = np.split(whole, [UNKNOWNS * len(self.members)])
        by_kind: dict[JointKind, list[Joint]] = defaultdict(list)
        for joint in joints:
            by_kind[reduced_kind(joint)].append(joint)
        self._blocks = []
        for kind, alike in by_kind.items():
            ends = np.array([(numbers[joint.first.member], numbers[joint.second.member]) for joint in alike])
            columns = (ends[:, :, None] * UNKNOWNS + np.arange(UNKNOWNS)).reshape(len(alike), -1)
            self._blocks.append(_Block(alike, columns, Equations(kind, alike, whole[columns])))

    def at(self, state: Array) -> "Linearised":
        """Work out all the equations in a state."""
        whole = np.concatenate([state, self._fixed])
        rows = [(block, each) for block in self._blocks for each in block.equations.at(whole[block.columns])]
        return Linearised(state, len(whole), rows)

    def places(self, state: Array) -> dict[str, Frame]:
        """Give each moving member's place in a state."""
        rows = state.reshape(-1, UNKNOWNS)
        turns = rows[:, 3:] / np.linalg.norm(rows[:, 3:], axis=1, keepdims=True)
        frames = zip(self.members, rows[:, :3].tolist(), turns.tolist(), strict=True)
        return {name: Frame(tuple(position), tuple(turn)) for name, position, turn in frames}


class Linearised:
    """A system's equations in one state. After those of the joints comes one for the length of each quaternion."""

    def __init__(self, state: Array, width: int, rows: list[tuple[_Block, Scalar]]) -> None:
        self._state, self._width, self._rows = state, width, rows
        self._quaternions = np.arange(len(state)).reshape(-1, UNKNOWNS)[:, 3:]
        lengths = (np.square(state[self._quaternions]).sum(axis=1) - 1) * LEVER
        self.errors: Array = np.concatenate([*(row.value for _, row in rows), lengths])

    def gaps(self) -> dict[str, float]:
        """Give, by name, how far each joint is from holding."""
        gaps: dict[str, float] = defaultdict(float)
        for block, row in self._rows:
            for joint, error in zip(block.joints, row.value.tolist(), strict=True):
                gaps[joint.name] = max(gaps[joint.name], abs(error))
        return gaps

    def jacobian(self) -> Any:
        slopes = [*((block.columns, row.gradient) for block, row in self._rows)]
        slopes.append((self._quaternions, 2 * LEVER * self._state[self._quaternions]))
        widths = np.concatenate([np.full(len(columns), columns.shape[1]) for columns, _ in slopes])
        rows = np.repeat(np.arange(len(widths)), widths)
        columns, values = (np.concatenate([each[at].ravel() for each in slopes]) for at in (0, 1))
        return _sparse(values, rows, columns, (len(widths), self._width))[:, : len(self._state)]

    def curvature(self, multipliers: Array) -> Any:
        """Give the sum of the equations' Hessians, each times its multiplier."""
        *shares, of_lengths = np.split(multipliers, np.cumsum([len(row.value) for _, row in self._rows]))
        sums: dict[int, tuple[Any, Array]] = {}
        for (block, row), share in zip(self._rows, shares, strict=True):
            earlier = sums[id(block)][1] if id(block) in sums else 0.0
            sums[id(block)] = block.columns, earlier + row.hessian * share[:, None, None]
        parts = [*sums.values(), (self._quaternions, 2 * LEVER * of_lengths[:, None, None] * np.eye(4))]
        values = np.concatenate([matrices.ravel() for _, matrices in parts])
        rows = np.concatenate([np.repeat(columns, columns.shape[1]) for columns, _ in parts])
        columns = np.concatenate([np.tile(columns, columns.shape[1]).ravel() for columns, _ in parts])
        size = len(self._state)
        return _sparse(values, rows, columns, (self._width, self._width))[:size, :size]


def _sparse(values: Array, rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csc_array  # an assembly whose joints all hold does not wait for it

    kept = values != 0
    return csc_array((values[kept], (rows[kept], columns[kept])), shape=shape)
