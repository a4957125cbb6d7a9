"""The arguments of ``discretize``, in all their forms, as one equation."""

import gc
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from ..algebra.sparse import mapped
from ..algebra.tree import Node, made, number, quotient, substituted_names
from ..algebra.types import Entries, Given, Terms
from ..ode.equation import Equation
from ..ode.first_order import as_given
from ..ode.jets import negated
from ..ode.lagrangian import sign
from ..ode.names import HIGHEST_ORDER, check_names, check_order
from ..ode.original import Original, leaf_of
from ..selfcheck.residues import require
from ..support.errors import InputError
from ..support.numbers import as_list, counted, whole_number
from .assembly import Assembly
from .equations import check_span, unknowns_of
from .evaluation import is_rational
from .expressions import Reader, parameters_in
from .floating import source_kind, wants_exact_floats
from .names import (
    declared_names,
    declared_times,
    infer_variables,
    name_of,
    natural_order,
    own_variables,
)
from .objects import is_sympy, scalar_items
from .quadratic.constants import Constants
from .quadratic.system import quadratic_form
from .quadratic.tower import Tower
from .symbols import Symbols
from .text.calls import SPELLINGS
from .text.doubts.passage import declaring
from .tree import without_polynomials


@dataclass(frozen=True)
class Arguments:
    """Those of ``discretize``, as the user gave them."""

    f: Given
    order: Given
    potential: Given
    K: Given
    lagrangian: Given
    hamiltonian: Given
    coordinates: Given
    momenta: Given
    variables: Given
    parameters: Given
    span: Given
    step_name: Given
    floats: Given
    quadratic: Given


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Pause the garbage collector, which doubles the time of a large input and finds nothing."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def read_ode(given: Arguments) -> Equation:
    _require_one_source(given)
    exact = wants_exact_floats(given.floats)
    listed = given.coordinates if given.variables is None else given.variables
    if given.hamiltonian is not None:
        given = _as_a_potential(given)
    m = None if given.order is None else check_order(whole_number(given.order, "the order", 1))
    names = declared_names(given.variables, "variables")
    if names == []:
        raise InputError("variables= is empty; name at least one variable")
    parameters = declared_names(given.parameters, "parameters") or ()
    if not isinstance(given.quadratic, bool):
        raise TypeError(f"quadratic= is True or False, not {given.quadratic!r}")
    reader = Reader(names or (), parameters, exact)
    reader.allow(SPELLINGS)
    with _without_collecting():
        if given.lagrangian is not None:
            ode = _from_lagrangian(given, reader)
        else:
            ode = _from_equations(given, reader, m)
    if m not in (None, order := as_given(ode).order):
        raise InputError(
            f"the equations have order {order}, but order={m} was given; leave it out, or ask "
            "for a wider scheme with span="
        )
    for time, x in declared_times(listed).items():
        if time in ode.parameters and time not in parameters:
            raise InputError(
                f"{x}({time}) makes {time} the time, but no derivative names it; write an equation "
                f"with derivatives such as {x}'({time}), or {declaring(time)}"
            )
    if given.quadratic:
        ode = with_options(quadratic_form(ode), ode.step_name, given.span)
    reader.warn()
    return ode


def with_options(ode: Equation, step_name: Given, span: Given) -> Equation:
    """Return an equation that is already read with another name for the step size, or span."""
    ode = replace(ode, step_name=name_of(step_name), asked_span=_span(span))
    check_span(ode)
    return ode


def _span(given: Given) -> int | None:
    return None if given is None else whole_number(given, "the span", 1)


def _require_one_source(given: Arguments) -> None:
    sources = ("f", "potential", "K", "lagrangian", "hamiltonian")
    present = [name for name in sources if getattr(given, name) is not None]
    if present in ([], ["K"]):
        raise TypeError(
            "give an equation, a vector field f, a potential=, a lagrangian= or a hamiltonian="
        )
    if len(present) > 1 and present[-1] in ("lagrangian", "hamiltonian"):
        raise InputError(f"{present[-1]}= determines the equations; leave out {present[0]}")
    if given.hamiltonian is None and (given.coordinates is not None or given.momenta is not None):
        raise InputError("coordinates= and momenta= go with hamiltonian=; otherwise use variables=")


def _as_a_potential(given: Arguments) -> Arguments:
    """Hamilton's equations are x' = K grad U for the standard K."""
    q = declared_names(given.coordinates, "coordinates")
    p = declared_names(given.momenta, "momenta")
    if not q or not p or len(q) != len(p) or given.variables is not None:
        raise InputError(
            "hamiltonian= needs coordinates= and momenta=, equally many and paired in order, as in "
            'coordinates="q1 q2", momenta="p1 p2"; they take the place of variables='
        )
    if both := set(q) & set(p):
        raise InputError(f"{min(both)} is named as a coordinate and as a momentum; rename one")
    if given.order not in (None, 1):
        raise InputError("Hamilton's equations have order 1; leave order= out")
    return replace(given, potential=given.hamiltonian, variables=q + p, order=1)


def _pairs(given: Arguments) -> list[tuple[str, str]]:
    q = declared_names(given.coordinates, "coordinates") or []
    return list(zip(q, declared_names(given.momenta, "momenta") or []))


def _assembly(given: Arguments, names: Sequence[str], scalars: Sequence[str]) -> Assembly:
    step = name_of(given.step_name)
    check_names(names, scalars, step)
    require(declared_names(given.variables, "variables") in (None, list(names)), "the variables")
    span = _span(given.span)
    return Assembly(tuple(names), tuple(scalars), step, span, is_polarized=not given.quadratic)


def _with_constants(
    given: Arguments, reader: Reader, names: Sequence[str], jets: Sequence[str] = ()
) -> tuple[Constants, Callable[[], Assembly]]:
    """Return what names the constants in trees, and what makes the assembly once it has."""
    moving = [*names, *jets, *filter(None, [reader.clock(names)])]
    scalars = reader.scalars(moving)
    constants = Constants(moving, [*scalars, name_of(given.step_name)])

    def assembly() -> Assembly:
        return replace(
            _assembly(given, names, [*scalars, *constants.trees]),
            source=source_kind(reader.convert.exact_floats)(),
            constants=constants.trees,
        )

    return constants, assembly


def _rewritten(original: Original, assembly: Assembly, reader: Reader) -> Equation:
    for name in sorted(reader.convert.functions - {*original.variables, *reader.parameters}):
        if name != original.time:
            raise InputError(f"{name} is an unknown function; write it out, or add its equation")
    ode = assembly.from_original(original)
    if L := original.lagrangian:
        terms = Tower(original.variables, original.time, ode.parameters, 1)(without_polynomials(L))
        what = "the Hamiltonian" if original.is_hamiltonian else "the Lagrangian"
        trees = [*ode.constants.values(), *(ode.original or original).equations]
        reader.doubt_constant_term(terms, what, {name for F in trees for name in F.names()})
    return ode


def _is_polynomial(node: Node, symbols: Symbols, time: str | None) -> bool:
    return time is None and is_rational(node) and not symbols.quotient(node)[1]


def _from_lagrangian(given: Arguments, reader: Reader) -> Equation:
    node = reader.tree(given.lagrangian, derivatives=True)
    if node.kind == "equation":
        raise node.error("lagrangian= takes an expression, such as x'^2/2 - x^4/4, with no =")
    # The package's own names x_t, x_tt, ... are derivatives too.
    spelt = [re.fullmatch(r"(\w+)_(t+)", name) for name in reader.used]
    jets = [match for match in spelt if match and match[0] not in reader.parameters]
    differentiated = [part.value[0] for part in node.walk() if part.kind == "derivative"]
    names = list(reader.variables or dict.fromkeys(differentiated or (m[1] for m in jets)))
    if not names:
        raise InputError("the Lagrangian has no derivative; write one such as x'^2/2 - x^4/4")
    jets = [match for match in jets if match[1] in names]
    constants, assembled = _with_constants(given, reader, names, [match[0] for match in jets])
    node, time = constants.named(node), reader.clock(names)
    assembly = assembled()
    highest = min(max((len(match[2]) for match in jets), default=0), HIGHEST_ORDER)
    symbols = Symbols(names, assembly.parameters, highest)
    if not _is_polynomial(node, symbols, time):
        for name in set(differentiated) - set(names):
            raise node.error(f"{name} is differentiated, so name it in variables=")
        spelt_out = {match[0]: leaf_of(match[1], len(match[2])) for match in jets}
        node = substituted_names(without_polynomials(node), spelt_out)
        return _rewritten(Original(tuple(names), time, lagrangian=node), assembly, reader)
    L = symbols.polynomial(node, "the Lagrangian")
    reader.doubt_constant_term(L, "the Lagrangian")
    source = source_kind(reader.convert.exact_floats)(lagrangian=node)
    try:
        return replace(assembly, source=source).from_lagrangian(L)
    except InputError as error:
        # The p of p*q' - H is a variable, though it is not differentiated.
        factors = [c for e, c in L.items() if e and e[-1][0] >= len(names) and e[-1][1] == 1]
        momenta = natural_order(parameters_in(factors) - {*reader.parameters})
        if reader.variables or not momenta:
            raise
        raise _without_momenta(given, reader, names, momenta, error) from None


def _without_momenta(
    given: Arguments, reader: Reader, names: list[str], momenta: list[str], error: InputError
) -> InputError:
    """Return the error, with a list of variables as its remedy if that has been seen to work."""
    wider = Reader(names + momenta, reader.parameters, reader.convert.exact_floats)
    wider.allow(SPELLINGS)
    try:
        _from_lagrangian(given, wider)
    except InputError:
        return InputError(f"{error}; if {' or '.join(momenta)} varies, list it in variables=")
    return InputError(
        f"a name that is not differentiated is a constant, and with {', '.join(momenta)} constant "
        f"the Lagrangian has no scheme; {declaring(','.join(wider.variables), 'variables')}"
    )


def _from_equations(given: Arguments, reader: Reader, m: int | None) -> Equation:
    """Read equations or the components of f, with or without K and U."""
    items = [] if given.f is None else _components(given.f)
    ring = own_variables(items[0]) if items else None
    alone = given.potential is None and given.K is None and not reader.parameters
    as_it_is = alone and tuple(reader.variables) in ((), ring)
    if m and ring and as_it_is and (field := reader.convert.own_terms(items)):
        return _from_terms(given, field, ring, m)
    nodes, names = reader.equations_or_components(items, m is not None), list(reader.variables)
    if has_equations := bool(nodes) and nodes[0].kind == "equation":
        reader.variables = names = _variables_of(nodes, names)
    elif m is None:
        raise InputError("give the order m of the equation x^(m) = f(x) with order=")
    potential = None if given.potential is None else reader.expression(given.potential)
    if not names:
        values, dimension = (items, len(items)) if items else ([given.potential], None)
        used = reader.used.keys() - {*reader.parameters}
        used -= {"t"} if len(used) > (dimension or 1) else set()
        names = infer_variables(values, used, reader.parameters, dimension)
    if nodes and len(nodes) != len(names):
        raise InputError(
            f"f has {counted(len(nodes), 'component')} for the variables {', '.join(names)}"
        )
    cells, zeros = (None, []) if given.K is None else _matrix_entries(given.K, len(names), reader)
    constants, assembled = _with_constants(given, reader, names)
    nodes, potential = list(map(constants.named, nodes)), potential and constants.named(potential)
    cells = cells and mapped(cells, constants.named)
    assembly, time = assembled(), reader.clock(names)
    symbols = Symbols(names, assembly.parameters)
    is_plain = time is None and all(map(is_rational, nodes))
    if not is_plain or (potential and not _is_polynomial(potential, symbols, time)):
        if cells is not None or (potential and (nodes or m not in (1, 2) or m * len(names) % 2)):
            raise InputError(
                "with functions, denominators or the time, potential= must stand alone, at order 2 "
                "or with the pairs of order 1; otherwise give the equations alone, or lagrangian="
            )
        return _rewritten(_original(names, time, m, nodes, potential), assembly, reader)
    kind = source_kind(reader.convert.exact_floats)
    source = kind(nodes, None if has_equations else m, None, potential, cells, zeros, _pairs(given))
    assembly = replace(assembly, source=source)

    K: Entries | None = None
    if cells is not None:
        K = {place: c for place, node in cells.items() if (c := symbols.scalar(node, "K"))}
    what = "the potential" if given.hamiltonian is None else "the Hamiltonian"
    U = None if potential is None else symbols.polynomial(potential, what)
    reader.doubt_constant_term(U or {}, what)
    if not nodes:
        assert m is not None and U is not None
        return assembly.from_potential(m, U, K)
    quotients = [symbols.quotient(node) for node in nodes]
    if m is not None and not has_equations:
        quotients = [_equation_for(i, m, q, symbols) for i, q in enumerate(quotients)]
    ode = replace(assembly, nodes=nodes).from_equations(quotients)
    ode = ode if U is None and K is None else _with_structure(ode, assembly, U, K)
    if given.quadratic:  # the trees keep each fraction apart, which takes fewer new variables
        return quadratic_form(ode, _original(names, None, m, nodes, None).equations)
    return ode


def _original(
    names: Sequence[str], time: str | None, m: int | None, nodes: Sequence[Node], U: Node | None
) -> Original:
    """Return equations, the components of f or a potential, as an equation to rewrite."""
    if U is None:
        if nodes[0].kind != "equation":
            nodes = [made("equation", leaf_of(x, m or 1), f) for x, f in zip(names, nodes)]
        return Original(tuple(names), time, tuple(nodes))
    if m == 1:
        pairs = zip(names, names[len(names) // 2 :])
        kinetic = [made("product", leaf_of(p, 0), leaf_of(q, 1)) for q, p in pairs]
    else:
        kinetic = [quotient(made("power", leaf_of(x, 1), number(2)), number(2)) for x in names]
    L = made("sum", *kinetic, made("negative", U))
    return Original(tuple(names), time, (), L, U, is_hamiltonian=m == 1)


def _from_terms(given: Arguments, f: list[Terms], names: Sequence[str], m: int) -> Equation:
    """A large vector field needs no trees: its terms are numbered as the equation's are."""
    source = source_kind(wants_exact_floats(given.floats))(f, m)
    symbols = Symbols(names, ())
    quotients = [_equation_for(i, m, (F, None), symbols) for i, F in enumerate(f)]
    return replace(_assembly(given, names, ()), source=source).from_equations(quotients)


def _equation_for(
    i: int, m: int, component: tuple[Terms, Terms | None], symbols: Symbols
) -> tuple[Terms, Terms | None]:
    """Return x_i^(m) - f_i as a quotient."""
    (top, bottom), highest = component, (m * len(symbols.variables) + i, 1)
    factor = bottom or {(): symbols.field.one()}
    return negated(top) | {(*e, highest): c for e, c in factor.items()}, bottom


def _with_structure(
    ode: Equation, assembly: Assembly, U: Terms | None, K: Entries | None
) -> Equation:
    if ode.f is None:
        raise InputError(
            "potential= and K= are for x^(m) = f(x) with a polynomial f; give the equations alone, "
            "or lagrangian="
        )
    assembly = replace(assembly, source=ode.source or assembly.source)
    if U is None:
        return assembly.with_matrix(ode, K or {})
    result = assembly.from_potential(ode.order, U, K)
    if result.P != ode.P:
        raise InputError(
            f"f is not {'-' if sign(ode.order) < 0 else ''}K grad U for this K and this "
            "potential; give f alone to have both found, or leave f out"
        )
    return result


def _components(f: Given) -> list[Given]:
    items = None if is_sympy(f, "MatrixBase") else as_list(f)
    if items == []:
        raise InputError("f is empty; give one component for each variable")
    if items and hasattr(f, "ncols") and 1 in f.dimensions():
        return f.list()
    return [part for item in items or [f] for part in scalar_items(item)]


def _variables_of(equations: Sequence[Node], declared: list[str]) -> list[str]:
    found = unknowns_of(equations)
    if declared and set(declared) != set(found):
        raise InputError(
            f"variables= lists {', '.join(declared)}, but the equations are for "
            f"{', '.join(found)}; give one equation for each variable"
        )
    return declared or found


def _matrix_entries(
    K: Given, d: int, reader: Reader
) -> tuple[dict[tuple[int, int], Node], list[Given]]:
    """Return the trees of the entries, but for the zeros, which are too many to read."""
    given = K.tolist() if is_sympy(K, "MatrixBase") else as_list(K)
    rows = [as_list(row) or [row] for row in ([K] if given is None else given)]
    if len(rows) != d or any(len(row) != d for row in rows):
        widths = " or ".join(sorted({str(len(row)) for row in rows})) or "0"
        raise InputError(
            f"K must be a {d} x {d} matrix, one row and column for each variable, but its size is "
            f"{len(rows)} x {widths}; if some of the names are parameters, give variables="
        )
    cells = {(i, j): entry for i, row in enumerate(rows) for j, entry in enumerate(row)}
    zeros = [cells.pop(place) for place, entry in list(cells.items()) if _is_zero(entry)]
    return {place: reader.expression(entry) for place, entry in cells.items()}, zeros


def _is_zero(entry: Given) -> bool:
    return hasattr(entry, "is_trivial_zero") and entry.is_trivial_zero() or repr(entry) == "0"
