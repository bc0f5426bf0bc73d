"""Writing SDF as a tree, so that no text can be taken for markup."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

Content = Element | str | float | Iterable[float]


def tag(kind: str, /, *contents: Content, **attributes: str) -> Element:
    """Return an element. Elements among `contents` are its children, and the rest its text."""
    element = Element(kind, attributes)
    for content in contents:
        if isinstance(content, Element):
            element.append(content)
        elif isinstance(content, str):
            element.text = content
        else:
            numbers = content if isinstance(content, Iterable) else [content]
            element.text = " ".join(f"{number:.10g}" for number in numbers)
    return element


def tags(**contents: Content) -> list[Element]:
    """Return an element for each keyword."""
    return [tag(kind, content) for kind, content in contents.items()]


def pose(x: float = 0, y: float = 0, z: float = 0, *, roll: float = 0, yaw: float = 0) -> Element:
    """Return a pose in metres and radians."""
    return tag("pose", (x, y, z, roll, 0, yaw))


def shape(kind: str, **sizes: Content) -> Element:
    """Return the geometry of a primitive, such as a "box"."""
    return tag("geometry", tag(kind, *tags(**sizes)))


def paint(red: float, green: float, blue: float) -> Element:
    """Return a material of one colour, whose parts are from 0 to 1."""
    return tag("material", *tags(ambient=(red, green, blue, 1), diffuse=(red, green, blue, 1)))


def system(name: str, *settings: Element) -> Element:
    """Return one of Gazebo's own systems, by a name such as "diff-drive"."""
    kind = name.title().replace("-", "")
    return tag(
        "plugin", *settings, filename=f"gz-sim-{name}-system", name=f"gz::sim::systems::{kind}"
    )
