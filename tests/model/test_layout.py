import ast
from graphlib import TopologicalSorter
from pathlib import Path

import model


def test_no_file_of_the_model_imports_itself_through_others():
    root, imports = Path(model.__file__).parent, {}
    for path in root.rglob("*.py"):
        name = ".".join(path.relative_to(root.parent).with_suffix("").parts)
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        found = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        found += [a.name for node in nodes if isinstance(node, ast.Import) for a in node.names]
        imports[name.removesuffix(".__init__")] = set(found) - {name.removesuffix(".__init__")}
    order = list(TopologicalSorter(imports).static_order())  # it raises at a circle
    assert order.index("model.agents") < order.index("model.agent_model")
