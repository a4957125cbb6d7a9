"""The public interface, for the tests that must hold for all of it."""

import inspect

import sage_polarization
from sage_polarization import discovery, systems
from sage_polarization.api.trajectory import Trajectory
from sage_polarization.display.document import Printable
from sage_polarization.maps.orbit import Orbit


def is_ours(item):
    return getattr(item, "__module__", "").startswith("sage_polarization")


def subclasses(cls):
    return [c for child in cls.__subclasses__() for c in (child, *subclasses(child))]


def everything():
    """Return by name each public function and class, and each method, inherited or not."""
    modules = sage_polarization, discovery, systems
    items = {name: getattr(module, name) for module in modules for name in module.__all__}
    returned = [
        Orbit,
        Trajectory,
        *(cls for cls in subclasses(Printable) if not cls.__subclasses__()),
    ]
    items |= {cls.__name__: cls for cls in returned}
    for cls in [item for item in items.values() if inspect.isclass(item)]:
        for name, member in inspect.getmembers(cls):
            is_method = inspect.isfunction(member) and is_ours(member)
            if not name.startswith("_") and (is_method or isinstance(member, property)):
                items[f"{cls.__name__}.{name}"] = member
    return items
