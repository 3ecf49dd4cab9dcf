"""Names, scores and positions on real pairs, beside the script that a user would write instead.

python benchmarks/evidence.py PAIRS [--text-model NAME] [--names N] [--write]
"""

import argparse
import resource
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

import records
import treealign as ta
from cases import Given, real_pair
from timing import publish, table
from treealign.pairs.evidence.largest_products import largest_products
from treealign_kernels.matching import method

PAGE = Path(__file__).parents[1] / "docs" / "evidence.md"
NAMED = {
    "anatomy": "directions, types, attributes",
    "dblp-acm-records": "directions, attributes",
    "srprs-en-fr": "directions, types, attributes",
    "dbp15k-zh-en": "directions, types, attributes",
}
PARTIAL = "dbp15k-zh-en"  # its truth leaves out many true pairs, so only the vertices that it lists count
TESTED, CANDIDATES = 0.7, 50  # the field tests on this share of the true pairs; and how far down we look
Pairs = dict[Any, tuple[Any, float]]  # each label of A, with its partner and a score


def timed(given: Given, **options: Any) -> tuple[ta.Alignment, str]:
    started = time.process_time()
    result = ta.align(given.a, given.b, threads=1, **given.options | options)
    return result, f"{time.process_time() - started:.1f} s"


def by_letters(tables: list[pd.DataFrame]) -> Pairs:
    """Mutual best matches by TF-IDF on the triples of letters of the names."""
    names = pd.concat([one["name"] for one in tables]).fillna("").str.lower().str.replace("_", " ")
    triples = pd.Series([[f" {name} "[k : k + 3] for k in range(len(name) or 1)] for name in names]).explode()
    counts = csr_matrix((np.ones(len(triples)), (triples.index, pd.factorize(triples)[0])))
    counts = counts.multiply(np.log(len(names) / np.bincount(counts.indices))).tocsr()
    vectors = counts.multiply(1 / np.sqrt(counts.power(2).sum(1))).tocsr()
    ours, theirs = vectors[: len(tables[0])], vectors[len(tables[0]) :]
    forth, back = (
        dict(largest_products(x, y.T.tocsr(), 1).tolist()) for x, y in ((ours, theirs), (theirs, ours))
    )
    return {
        tables[0].index[i]: (tables[1].index[j], ours[i].multiply(theirs[j]).sum())
        for i, j in forth.items()
        if back.get(j) == i
    }


def f1_by_threshold(pairs: Pairs, truth: list[Any], counted: Any) -> pd.Series:
    true = set(map(tuple, truth))
    hits = pd.DataFrame([(value, (i, j) in true) for i, (j, value) in pairs.items() if i in counted])
    hits = hits.groupby(0)[1].agg(["sum", "size"])[::-1].cumsum()
    return 2 * hits["sum"] / (hits["size"] + len(true))


def among_test_entities(result: ta.Alignment, truth: list[Any], share: float) -> str:
    """Hits at 1 as the field counts them: only the other test entities compete."""
    tested = np.random.default_rng(0).permutation(truth)[: round(share * len(truth))]
    rivals = set(tested[:, 1])
    firsts = (
        next((other for other, _ in result.candidates.get(i, ()) if other in rivals), None) for i, _ in tested
    )
    return f"{np.mean([first == j for first, j in zip(firsts, tested[:, 1], strict=True)]):.3f}"


def scored(name: str, given: Given, script: Pairs | None, share: float = 0, **options: Any) -> list[str]:
    result, seconds = timed(given, candidates=CANDIDATES if share else 1, **options)
    counted = {i for i, _ in given.truth} if name.startswith(PARTIAL) else set(given.a.labels)
    if name == "dblp-acm-records":  # its truth covers the papers
        counted = set(given.options["attributes"][0].query("kind == 'paper'").index)
    ours = f1_by_threshold(
        {i: (j, result.probability[i]) for i, j in result.mapping.items()}, given.truth, counted
    )
    return [
        name,
        f"{np.mean([result.mapping.get(i) == j for i, j in given.truth]):.3f}",
        f"{ours[ours.index >= 0.5].iloc[-1]:.3f}",
        among_test_entities(result, given.truth, share) if share else "",
        f"{f1_by_threshold(script, given.truth, counted).max():.3f}" if script else "",
        seconds,
    ]


def real_rows(pairs: Path, text_model: str | None) -> Iterator[list[str]]:
    for name, what in NAMED.items():
        given, graph_of_knowledge = real_pair(pairs / name, what), name[:5] in ("srprs", "dbp15")
        yield scored(name, given, by_letters(given.options["attributes"]), TESTED * graph_of_knowledge)
        if name == PARTIAL and text_model:
            yield scored(f"{name}, `--text-model`", given, None, TESTED, text_model=text_model)
        if graph_of_knowledge:  # docs/accuracy.md has its other figures
            seeded = real_pair(pairs / name, "directions, types, 30%")
            hits = among_test_entities(timed(seeded, candidates=CANDIDATES)[0], seeded.truth, 1)
            yield [f"{name}, no names, 30% seeds", "", "", hits, "", ""]
    given = real_pair(pairs / "athens-roads", "attributes")
    ours, theirs = ((one - one.mean()) / one.std() for one in given.options["attributes"])
    gaps, nearest = KDTree(theirs).query(ours)
    script = dict(zip(ours.index, zip(theirs.index[nearest], -gaps, strict=True), strict=True))
    yield scored("athens-roads, `--position x y`", given, script, position=["x", "y"])


def proteins(folder: Path) -> str:
    """A pair is right if both are in one group. One with an ungrouped protein does not count."""
    a, b = (ta.read_graph(next(folder.glob(f"{side}.txt*"))) for side in "ab")
    result, seconds = timed(Given(a, b, {}, []), similarity=folder / "similarity.csv.gz")
    groups = pd.read_csv(folder / "groups.csv", index_col="label").group
    best = pd.read_csv(folder / "similarity.csv.gz").sort_values("score").drop_duplicates("a", keep="last")
    rows = []
    for name, pairs, took in (
        ("`--similarity`", result.to_frame(), seconds),
        ("The top score of each protein", best, ""),
    ):
        both = pairs[["a", "b"]].apply(lambda labels: labels.map(groups)).dropna()
        rows.append([name, f"{(both.a == both.b).sum():,}", f"{(both.a == both.b).mean():.3f}", took])
    return table(["napabench-2", "Pairs right", "Share of those made", "Time"], rows)


def tables_of_records(pairs: Path) -> str:
    """Two shops' products, as tables and with an edge from each product to its brand."""
    rows = []
    for name in ("abt-buy", "amazon-google"):
        a, b = (pd.read_csv(pairs / name / f"{side}.csv.gz", index_col=0) for side in "ab")
        truth = pd.read_csv(pairs / name / "truth.csv", index_col=0).iloc[:, 0].reindex(a.index)
        found = records.run(records.Tables(a, b, b.index.get_indexer(truth)))
        rows.append([name, f"{found.f1:.3f}", f"{found.plain:.3f}", _sure(found.sure, found.sure_and_wrong)])
    for name in ("abt-buy-brands", "abt-buy-disjoint"):
        given = real_pair(pairs / name, "directions, attributes")
        result, products = timed(given)[0], set(given.options["attributes"][0].index)
        truth = {i: j for i, j in given.truth if i in products}
        said = [
            (result.probability[i], truth.get(i) == j) for i, j in result.mapping.items() if i in products
        ]
        likely, sure = ([right for chance, right in said if chance >= least] for least in (0.5, 0.9))
        f1 = f"{2 * sum(likely) / (len(likely) + len(truth)):.3f}" if truth else ""
        rows.append([name, f1, "", _sure(len(sure), sure.count(False))])
    return table(["Products", "F1 at ½", "The script's best F1", "Wrong among the pairs at 0.9"], rows)


def _sure(count: int, wrong: int) -> str:
    return f"{wrong:,} of {count:,}"


def many_names(n: int) -> str:
    """First and last names from two skewed pools. Half of B's have lost a letter."""
    rng, (a, b, truth) = np.random.default_rng(0), ta.correlated_er(n, 3, 0.6, 0)
    syllables = np.array(
        [c + v + end for c in "bcdfghjklmnprstvwz" for v in "aeiou" for end in ("", "n", "r", "s")], object
    )
    first, last = (
        syllables[rng.integers(len(syllables), size=(size, 3))].sum(1)[
            (size * rng.random(n) ** 2).astype(int)
        ]
        for size in (n // 50, n // 5)
    )
    names = first + " " + last
    seen = [name[:k] + name[k + 1 :] for name, k in zip(names, rng.integers(35, size=n), strict=True)]
    tables = [pd.DataFrame({"name": names}), pd.DataFrame({"name": seen}, truth).sort_index()]
    result, seconds = timed(Given(a, b, {"attributes": tables}, []))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return table(
        ["Names on each side", "Fraction right", "Time", "Peak memory"],
        [[f"{n:,}", f"{result.evaluate(truth)['recall']:.3f}", seconds, f"{memory:.1f} GB"]],
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pairs", type=Path)
    parser.add_argument("--text-model", metavar="NAME", help="needs the extra `text`")
    parser.add_argument("--names", type=int, metavar="N", help="instead, so many made-up names on each side")
    parser.add_argument("--write", action="store_true", help="update the docs")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    method.compile_kernels()
    many_names(500)  # compiles the rest
    if options.names:
        publish(PAGE, "names", many_names(options.names), options.write)
    else:
        header = ["Pair", "Fraction right", "F1 at ½", "Among test entities", "The script's best F1", "Time"]
        real = table(header, real_rows(options.pairs, options.text_model))
        parts = real, proteins(options.pairs / "napabench-2"), tables_of_records(options.pairs)
        publish(PAGE, "real", "\n\n".join(parts), options.write)
