"""Finding, making and relocating the groups of one hierarchy. Use it inside `changing(plan)`."""

from collections.abc import Sequence

from forecastapp.catalog.models import Node, Plan
from forecastapp.catalog.snapshot import Catalog, NodeInfo
from forecastapp.tables.text import code_key


class Groups:
    """A working copy, which writes each change through."""

    def __init__(self, plan: Plan, catalog: Catalog, dimension: str) -> None:
        self.plan, self.dimension, self.root = plan, dimension, catalog.root(dimension)
        own = [node for node in catalog.nodes.values() if node.dimension == dimension]
        self.nodes = {node.id: node for node in own if not node.is_leaf and not node.state}
        self.present = {(node.parent, code_key(node.code)): node.id for node in self.nodes.values()}
        self.former = {
            (parent, code_key(code)): node.id for node in self.nodes.values() for parent, code in node.former
        }
        self.has_changed = False

    def child(self, parent: int | None, code: str) -> int | None:
        """The group that has this name there, else the one that had it."""
        return self.present.get((parent, code_key(code))) or self.former.get((parent, code_key(code)))

    def along(self, path: Sequence[str]) -> list[int]:
        """The groups on the path, as far as they exist."""
        found: list[int] = []
        for code in path:
            if (group := self.child(found[-1] if found else self.root, code)) is None:
                break
            found.append(group)
        return found

    def ensure(self, path: Sequence[str]) -> int:
        """The group at the end of the path, made if need be."""
        group = self.root
        for code in path:
            group = self.child(group, code) or self.add(group, code)
        return group

    def add(self, parent: int, code: str) -> int:
        made = Node.objects.create(plan=self.plan, dimension=self.dimension, parent_id=parent, code=code)
        self._keep(NodeInfo(made.id, self.dimension, parent, False, code, ""))
        return made.id

    def lineage(self, group: int | None) -> list[int]:
        """From the top group down to this one."""
        return [] if group is None or group == self.root else [*self.lineage(self.nodes[group].parent), group]

    def may_relocate(self, group: int, parent: int, code: str) -> bool:
        return self.present.get((parent, code_key(code)), group) == group and group not in self.lineage(parent)

    def relocate(self, group: int, parent: int, code: str) -> None:
        """Rename it, move it, or both. Its old name and place still find it."""
        old = self.nodes[group]
        if (parent, code) == (old.parent, old.code):
            return
        former = with_former(old)
        Node.objects.filter(id=group).update(parent=parent, code=code, former=former)
        place = old.parent, code_key(old.code)
        self.former[place] = self.present.pop(place, group)
        self._keep(old._replace(parent=parent, code=code, former=former))

    def _keep(self, node: NodeInfo) -> None:
        self.nodes[node.id], self.present[node.parent, code_key(node.code)] = node, node.id
        self.has_changed = True


def with_former(node: NodeInfo) -> list[list]:
    """What it will have been called, once it is renamed or moved."""
    now = [node.parent, node.code]
    return [*(list(each) for each in node.former if list(each) != now), now]
