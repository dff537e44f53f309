"""Print the focus node of each violation that the package `shacl` finds with the shipped shapes: ROOT DATA."""
import sys
from pathlib import Path

import shacl


def joined(name, files):
    Path(name).write_bytes(b"".join(file.read_bytes() for file in files))
    return name


root, data = map(Path, sys.argv[1:])
shapes = shacl.Shapes.from_file(joined("all-shapes.ttl", root.glob("shapes/**/*.ttl")))
for result in shapes.validate_file(joined("all-data.ttl", [data, *root.glob("ontologies/*.ttl")])).results:
    if "Violation" in result.severity:
        print(result.focus_node.strip("<>"))
