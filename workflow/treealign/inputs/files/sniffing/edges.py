"""Tables with an edge in each row."""

import re
from functools import partial

from ....errors import InputError, option, option_name
from ...labelled.graph import Wanted
from ...labelled.matrices import MATRIX_ZEROS, WIDEST_PLAIN_LIST
from ...notices import excerpt, notify, reading_option
from ...vocabulary import plainly_names, stated_roles
from ..readers.edge_list import EDGE_NAME
from ..source.source import Source
from ..spec import ReadSpec
from ..tables.splitting import ATTRIBUTES
from ..tables.table import Table, column
from .columns import Column, columns_of, shared_count
from .count_line import below_count_line
from .ends import Origin, are_matrix_cells, label_columns
from .headers import MOST_TITLES, Body, body_of, table_spec
from .kinds import ends_unless_records, may_head_records, names_ends, suggest_two_sides
from .values import presence_role, value_roles

KONECT = re.compile(r"^%\s*(sym|asym|bip)\b")  # the first line of that collection's files
TOTALS = ("total", "totals", "sum", "grand total")


def sniff_edge_list(source: Source, table: Table, wanted: Wanted, asked: bool) -> ReadSpec:
    """If the user has `asked` for this format, every row is an edge."""
    header, chosen = source.options.header, source.options.columns
    beyond_weight = wanted.types or wanted.weights not in (False, True, "weight", "3")
    if beyond_weight and any(ATTRIBUTES.search(row.text.rstrip()) for row in table.rows[:2]):
        roles = {"tail": 0, "head": 1}
        return table_spec("edgelist", table, Body([], table.rows, 2), roles=roles, style="dicts")
    rows, declared = below_count_line(table) if header is None else (table.rows, 0)
    body = body_of(table, rows, header)
    if not body.rows:
        raise InputError(f"{table.name} is empty: it has no vertices; give a graph with at least one edge")
    if (
        not chosen
        and "ID" in (stated := stated_roles(body.names or body.rows[0].fields))
        and "END_ID" not in stated
    ):
        raise InputError(
            f"{table.name} lists Neo4j's nodes; give its relationships, and this as {option('attributes')}"
        )
    columns = columns_of(table, [row for row in body.rows if len(row.fields) > 1], body.names, body.width)
    find_ends, top = partial(_ends, table, body, columns, wanted), body.header or body.rows[0]
    if chosen:
        ends = chosen_ends(table.name, chosen, len(columns))
    elif not asked and header is not False and not wanted.bipartite and may_head_records(top.fields):
        below = columns_of(table, [row for row in body.rows if row is not top], top.fields, body.width)
        ends = ends_unless_records(table.name, below, find_ends, f"say {reading_option('columns')}")
    else:
        ends = find_ends()
    roles = {"tail": ends[0], "head": ends[1]} | value_roles(table.name, columns, ends, wanted)
    roles |= {} if asked else presence_role(columns, ends, wanted)
    if not chosen:
        _doubt_other_columns(table.name, body, columns, roles)
    if (last := body.rows[-1]).fields[0].casefold() in TOTALS and columns[0].counts[last.fields[0]] == 1:
        where = f"{table.name}, line {last.line}"
        notify(f"{where}: {excerpt(last.text)} is read as data; if it is a sum, remove it")
    konect = KONECT.findall("".join(table.preamble[:1]))
    if not konect and len(columns) > 1:
        suggest_two_sides(table.name, columns[ends[0]], columns[ends[1]], wanted)
    declared *= not wanted.bipartite  # a count of vertices does not say which side they are on
    return table_spec("edgelist", table, body, roles=roles, declared=declared, style="".join(konect))


def sniff_cytoscape(source: Source, table: Table, wanted: Wanted, asked: bool) -> ReadSpec | None:
    """Its table of edges, in which only an edge's name gives the ends."""
    names, rows = table.rows[0].fields if table.rows else [], table.rows[1:]
    named = rows and "name" in names and not source.options.columns and not plainly_names(names)
    if not named or not all(map(EDGE_NAME.fullmatch, column(rows, names.index("name")))):
        if asked:
            raise source.fault(
                1, f"no column called name has entries like `a (binds) b`; check {reading_option('format')}"
            )
        return None
    taken = [k for k, name in enumerate(names) if name in ("name", "SUID")]
    wanted = wanted._replace(types=wanted.types is not True and wanted.types)
    roles = value_roles(table.name, columns_of(table, rows, names, len(names)), taken, wanted)
    body = Body(names, rows, len(names), table.rows[0])
    return table_spec("cytoscape", table, body, roles={"edge": names.index("name")} | roles)


def sniff_neo4j(source: Source, table: Table, wanted: Wanted, asked: bool) -> ReadSpec | None:
    """Its export has the nodes and then the relationships, each in columns of their own."""
    places = {"label": "_id", "tail": "_start", "head": "_end"}
    tops = [k for k, row in enumerate(table.rows[:MOST_TITLES]) if {*places.values()} <= {*row.fields}]
    if not tops:
        if asked:
            raise source.fault(
                1, f"Neo4j's export has the columns _id, _start and _end; check {reading_option('format')}"
            )
        return None
    header, *rows = table.rows[tops[0] :]
    names = header.fields
    columns = columns_of(table, [row for row in rows if row.fields[names.index("_end") :]], names, len(names))
    wanted = wanted._replace(types="_type" if wanted.types is True else wanted.types)
    roles = {role: names.index(name) for role, name in places.items()}
    roles |= value_roles(table.name, columns, range(roles["head"] + 1), wanted)
    return table_spec("neo4j", table, Body(names, rows, len(names), header), roles=roles)


def chosen_ends(name: str, chosen: tuple[int, int], width: int) -> tuple[int, int]:
    if min(chosen) < 1 or max(chosen) > width or len(set(chosen)) != 2:
        raise InputError(
            f"{option_name('columns')}: {name} has columns 1 to {width}; choose two different ones"
        )
    return chosen[0] - 1, chosen[1] - 1


def _ends(table: Table, body: Body, columns: list[Column], wanted: Wanted) -> tuple[int, int]:
    spaced = table.delimiter == " "
    prose = spaced and bool(body.names) and not body.header
    origin = Origin(table.name, not table.complete, prose=prose, spaced=spaced, line=body.rows[0].line)
    ends = label_columns(origin._replace(two_kinds=bool(wanted.bipartite)), columns)
    cornered = len(columns) > 2 and not body.rows[0].fields[0]
    # A matrix of two kinds that has a stray word or a column too many would pass for a list.
    zeros = wanted.bipartite and len(columns) >= WIDEST_PLAIN_LIST and not names_ends(body.names)
    zeros = zeros and max(columns[k].zero_share for k in ends) >= MATRIX_ZEROS
    if zeros or are_matrix_cells(columns, (1, 2) if cornered and ends == (0, 1) else ends):
        raise InputError(
            f"{table.name} looks like a matrix with more than labels beside it; leave one row of labels "
            f"above and one column of them in front, or give {reading_option('columns')} if it lists edges"
        )
    return ends


def _doubt_other_columns(name: str, body: Body, columns: list[Column], roles: dict[str, int]) -> None:
    cure = f"if each line lists a vertex and its neighbours, say {reading_option('format', 'adjlist')}"
    widths = {len(row.fields) for row in body.rows} - {1}
    if not body.names and len(widths) > 2 and max(widths) == body.width:  # a longer row will be told of
        notify(f"{name}: its lines have {min(widths)} to {max(widths)} fields, two of them labels; {cure}")
        return
    for other in columns:
        if other.position not in roles.values() and not other.name and not other.numeric:
            shared = max(shared_count(other, columns[roles[end]]) for end in ("tail", "head"))
            if 2 * shared > len(other.counts):
                notify(f"{name}: column {other.title} holds labels too, but is not used; {cure}")
                return
