import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from bayesburr import InputError
from bayesburr.formulas import Terms

RNG = np.random.default_rng(3)
N = 60
TABLE = pd.DataFrame(
    {
        "x": RNG.uniform(1, 5, N),
        "z": RNG.normal(size=N),
        "w": RNG.normal(size=N),
        "oven °C": RNG.uniform(20, 90, N),
        "âge": RNG.integers(20, 80, N),
        "g": np.tile(["Poor", "Good", "Medium"], N // 3),
        "h": np.repeat(["u", "v"], N // 2),
        "dose": np.tile([2.0, 1.0, 2.5, 10.0], N // 4),
        "on": np.arange(N) % 5 == 0,
        "lot": np.arange(N) % 7,
    }
)
RICH = "ns(x, 3) + bs(z, 5) + C(dose, 2) + on + g*log(`oven °C`) + I(w > 0) + (1 | h/lot)"


def learn(text, table=TABLE, counted=None):
    return Terms.learn(text, table, np.ones(N) if counted is None else counted)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("1", ""),
        ("(1 | g)", ""),
        ("~ 1 + x", "x"),
        ("x:g + g + x", "g[Medium] g[Poor] x x:g[Medium] x:g[Poor]"),
        ("x:h", "x:h[u] x:h[v]"),
        ("(x + z + w)**2 - z:x", "x z w x:w z:w"),
        ("(x + z)^1e9", "x z x:z"),
        ("h + h:on", "h[v] h[u]:on[True] h[v]:on[True]"),
        ("C(dose)", "dose[2] dose[2.5] dose[10]"),
        ("C(g, 'Poor')", "g[Good] g[Medium]"),
        ("C(g, Treatment(reference='Poor'))", "g[Good] g[Medium]"),
        ("C(dose, reference=10) + âge", "dose[1] dose[2] dose[2.5] âge"),
        ("h + C(h)", "h[v]"),
        ("log( x ) + ns(z,df=1)", "log(x) ns(z,df=1)[1]"),
    ],
)
def test_names(text, names):
    terms, matrix = learn(text)
    assert [name.replace(" ", "") for name in terms.names] == names.split()
    assert matrix.shape == (N, len(terms.names))
    assert matrix.flags.c_contiguous


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("I(-x**2)", -(TABLE.x**2)),
        ("I((-x)**2)", TABLE.x**2),
        ("I(2**z**2)", 2 ** (TABLE.z**2)),
        ("I(x**-1)", 1 / TABLE.x),
        ("I(x - (z - w) - 1e-3)", TABLE.x - TABLE.z + TABLE.w - 0.001),
        ("I(x / z / w)", TABLE.x / TABLE.z / TABLE.w),
        ("I(x / (z * w))", TABLE.x / TABLE.z / TABLE.w),
        ("I((x > 2) + (z <= 0))", (TABLE.x > 2) * 1 + (TABLE.z <= 0)),
        ("I(g != 'Poor')", TABLE.g != "Poor"),
        ("I(x * on)", TABLE.x * TABLE.on),
        ("log10(sqrt(exp(x)))", TABLE.x / 2 / np.log(10)),
        ("log2(x)", np.log(TABLE.x) / np.log(2)),
        ("arrhenius(`oven °C`)", 11605 / (TABLE["oven °C"] + 273.15)),
    ],
)
def test_transforms_and_their_names(text, expected):
    terms, matrix = learn(text)
    assert_allclose(matrix[:, 0], expected, rtol=1e-12)
    assert terms.names == (
        text.replace("1e-3", "0.001").replace("z**2", "(z**2)").replace("**-1", "**(-1)"),
    )


def test_an_interaction_alone_spans_its_cells():
    _, matrix = learn("g:h")
    cells = pd.get_dummies(TABLE.g + TABLE.h).to_numpy(float)
    assert matrix.shape[1] == 5
    assert np.linalg.matrix_rank(np.column_stack([np.ones(N), matrix, cells])) == 6


def test_what_terms_say_of_themselves():
    counts = np.arange(1.0, N + 1)
    terms, _ = learn("arrhenius(x)*h + log(x):z + (1 | lot)", counted=counts)
    assert terms.kinds == ("arrhenius", "level", "number", "number")
    assert (terms.columns, terms.levels) == (("x", "h", "z"), {"h": ("u", "v")})
    means = np.average([11605 / (TABLE.x + 273.15), np.log(TABLE.x), TABLE.z], 1, counts)
    assert_allclose(terms.reference, [means[0], 0, 0, means[1] * means[2]])


def test_cells_include_the_reference():
    cells = dict(learn("g*h + x:on")[0].cells(TABLE))
    assert len(cells) == 3 + 2 + 6
    assert_array_equal(cells["g = Good"], TABLE.g == "Good")
    assert_array_equal(cells["g = Poor, h = v"], (TABLE.g == "Poor") & (TABLE.h == "v"))


def test_counted_rows_are_repeated_rows_in_any_order():
    counts = RNG.integers(0, 4, N)
    order = RNG.permutation(np.repeat(np.arange(N), counts))
    counted, matrix = learn(RICH, counted=counts)
    repeated, longer = learn(RICH, TABLE.iloc[order], np.ones(len(order)))
    assert (counted.names, counted.groupings) == (repeated.names, repeated.groupings)
    assert_allclose(matrix[order], longer, atol=1e-12)
    assert_allclose(counted.reference, repeated.reference, atol=1e-12)


def test_rows_that_do_not_count_are_not_looked_at():
    table, counts = TABLE.copy(), np.r_[0.0, np.ones(N - 1)]
    table.loc[0, ["x", "g", "lot"]] = [np.nan, "Odd", 99]
    terms, matrix = learn(RICH, table, counts)
    assert terms == learn(RICH, TABLE[1:], counts[1:])[0]
    assert_array_equal(matrix[0], terms.reference)
    assert_array_equal(terms.matrix(table, counts), matrix)
    assert terms.groupings[1].codes(table, counts)[0] == 0
    table.loc[5, "x"] = np.nan
    with pytest.raises(InputError, match=r"Row 6 \(index 5\): x is missing"):
        learn(RICH, table, counts)


def test_one_new_row_even_as_text():
    terms, matrix = learn(RICH)
    row = TABLE.iloc[8].to_dict()
    for given in (row, {name: str(row[name]) for name in reversed(row)}, row | {"dose": 2}):
        assert_allclose(terms.matrix(given), matrix[[8]])
        assert terms.groupings[1].levels[terms.groupings[1].codes(given)[0]] == "u:1"


def test_terms_survive_json_and_pickle():
    terms, matrix = learn(RICH)
    saved = json.loads(json.dumps(terms.to_dict(), allow_nan=False))
    for again in (Terms.from_dict(saved), pickle.loads(pickle.dumps(terms))):
        assert again == terms
        assert repr(again.levels) == repr(terms.levels)
        assert_array_equal(again.matrix(TABLE), matrix)
    with pytest.raises(InputError, match="open is not a transform"):
        Terms.from_dict(saved | {"text": "open(x)"})
    with pytest.raises(InputError, match="damaged"):
        Terms.from_dict(saved | {"factors": saved["factors"][::-1]})


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
@pytest.mark.parametrize("origin", [0, 1e9])
def test_collinearity_ignores_unit_and_origin(unit, origin):
    table = TABLE.assign(x=(TABLE.x + origin) * unit, both=TABLE.x - 2 * TABLE.w)
    assert learn("x + z + w", table)[0].names == ("x", "z", "w")
    with pytest.raises(InputError, match="both is collinear with x, w:"):
        learn("x + z + w + both", table)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "A formula is text"),
        ("t ~ x", "only what follows the ~"),
        ("x - 1", "intercept cannot be removed"),
        ("0 + x", "intercept cannot be removed"),
        ("x +", "ends too soon"),
        ("oven temp", "'temp' is out of place.*backticks"),
        ("`oven", "never closed"),
        ("x[0]", "out of place"),
        ("x**2", r"write I\(x\*\*2\)"),
        ("x*x", r"write I\(x \* x\)"),
        ("x > 2", r"write I\(x > 2\)"),
        ("x/z", "quotient"),
        ("x - z", "not among the terms"),
        ("2*x", "not a term"),
        ("np.log(x)", "Did you mean log"),
        ("print('x')", "print is not a transform"),
        ("log(x, 10)", "one argument"),
        ("log(C(x))", "within another"),
        ("I(x + 'a')", "only be compared"),
        ("I(x + 9**9**9)", "not a finite number"),
        ("(" * 500 + "x" + ")" * 500, "nested"),
        ("I(" + "x*" * 900 + "x)", "nested"),
        ("x+" * 9000 + "x", "length"),
        ("*".join(f"x{i}" for i in range(25)), "limit of 200"),
        ("(" + "+".join(f"x{i}" for i in range(150)) + ")**99", "limit of 200"),
        ("C(x):C(z):C(w)", r"215,999 coefficients.*\(1 \| x\)"),
        ("(x | g)", "random slopes"),
        ("(1 + x | g)", "random slopes"),
        ("x:(1 | g)", "stands alone"),
        ("(1 | log(x))", "not a grouping"),
        ("g + (1 | g)", "both a factor and a grouping"),
        ("(1 | x) + (1 | z)", "same groups"),
        ("(1 | same)", "one level"),
        ("same", "same is constant"),
        ("I(x > 9)", r"I\(x > 9\) is constant"),
        ("dose + C(dose)", r"dose\[10\] is collinear with dose, dose\[2\]"),
        ("C(g, 'Bad')", "'Bad' is not among"),
        ("g + x:C(g, 'Poor')", "two reference levels"),
        ("Dose", "Did you mean dose"),
        ("oven", "Did you mean `oven °C`"),
        ("I(log(z) > 0)", r"Row \d+ .*log\(z\) is not a finite number where z is -"),
        ("arrhenius(x - 300)", "not a finite number"),
        ("log(g)", "g is 'Poor', where the formula needs a number"),
        ("exp(x + 400):exp(z + 400)", "overflows"),
        ("slip", r"Row 3 .*slip is '4o'.*C\(slip\)"),
        ("day", "dates or durations"),
        ("ns(x)", r"write ns\(x, 4\)"),
        ("ns(x, 1e9)", "whole number from 1 to 200"),
        ("ns(dose, 4)", "more than 4 different values"),
        ("bs(x, knots=[0, 3])", "within the data"),
    ],
    ids=lambda value: value[:24],
)
def test_mistakes(text, message):
    table = TABLE.assign(same="a", slip=[10, 20, "4o"] * 20, day=pd.Timestamp("2020-01-01"))
    with pytest.raises(InputError, match=message):
        learn(text, table)


def test_unseen_levels_and_groups():
    table = TABLE.assign(lot=TABLE.lot + 7 * (TABLE.h == "v"))
    terms, _ = learn("g + (1 | h:lot)", table)
    (grouping,) = terms.groupings
    assert_array_equal(grouping.codes(table), table.lot)
    with pytest.raises(InputError, match=r"Row 2 .*g is 'Fair'.*'Good', 'Medium', 'Poor'"):
        terms.matrix({"g": ["Good", "Fair"]})
    for lot in (8, 99):
        with pytest.raises(InputError, match="any group, leave out the column lot"):
            grouping.codes({"h": "u", "lot": lot})


@pytest.mark.parametrize("text", ["ns(x, 4)", "bs(x, 6)", "bs(x, knots=[2, 3], degree=2)"])
def test_splines_span_truncated_powers_and_go_on_straight(text):
    terms, matrix = learn(text)
    x = TABLE.x.to_numpy()
    knots = np.quantile(x, np.linspace(0, 1, 5))
    if text.startswith("ns"):  # Hastie, Tibshirani & Friedman (2009), equation 5.4
        d = [np.maximum(x - k, 0) ** 3 / (knots[-1] - k) for k in knots[:-1]]
        powers = [x, *(each - d[-1] for each in d[:-1])]
    else:
        degree, inner = (2, [2, 3]) if "degree" in text else (3, knots[1:-1])
        powers = [x**p for p in range(1, degree + 1)]
        powers += [np.maximum(x - k, 0) ** degree for k in inner]
    both = np.column_stack([np.ones(N), matrix, *powers])
    assert np.linalg.matrix_rank(both, 1e-9) == 1 + len(powers) == 1 + matrix.shape[1]
    for end, away in ((x.min(), -1), (x.max(), 1)):
        inside, edge, far = terms.matrix({"x": end + away * np.array([-1e-7, 0, 10])})
        assert_allclose((far - edge) / 10, (edge - inside) / 1e-7, atol=1e-5)


def test_ties_and_shares_leave_knots_distinct():
    table = TABLE.assign(x=np.where(np.arange(N) < 45, 0, TABLE.x))
    for counted in (np.ones(N), np.full(N, 1 / N)):
        assert np.linalg.matrix_rank(learn("ns(x, 4)", table, counted)[1]) == 4
