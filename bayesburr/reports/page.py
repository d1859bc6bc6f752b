"""One self-contained HTML page for a result."""

import base64
import io
from collections.abc import Callable, Iterator
from functools import partial
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

from bayesburr import __version__
from bayesburr.assess.comparison import Comparison
from bayesburr.common.atomic import replacing, require_fitting_name
from bayesburr.common.errors import InputError, collected
from bayesburr.methods.bayes.result import PosteriorFit
from bayesburr.methods.bayes.sampled import SampledFit
from bayesburr.observations import Records
from bayesburr.results import Fit
from bayesburr.results.display import Displayed, formatted
from bayesburr.results.losses import Absolute
from bayesburr.sampling.health import LEAST_ESS, MOST_R_HAT
from bayesburr.studies.result import Study

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto;
  padding: 0 1rem; color: #222; background: #fff; overflow-wrap: break-word }}
h2 {{ margin-top: 1.8rem; border-bottom: 1px solid #ccc; font-size: 1.2rem }}
table {{ border-collapse: collapse; display: block; overflow-x: auto;
  font-variant-numeric: tabular-nums }}
th, td {{ padding: .2rem .7rem; text-align: right; border-bottom: 1px solid #eee }}
tbody th {{ text-align: left }}
dl {{ display: grid; grid-template-columns: auto 1fr; gap: 0 1rem }}
dt {{ font-weight: bold }} dd {{ margin: 0; min-width: 0 }} img {{ max-width: 100% }}
footer {{ margin-top: 2rem; color: #666; font-size: .85rem }}
</style></head><body><h1>{title}</h1>
{sections}
<footer>Made by bayesburr {version}.</footer></body></html>
"""
_LIVES = {"B1 (1% failed)": 0.01, "B10 (10% failed)": 0.1, "median": 0.5, "B90 (90% failed)": 0.9}
_STATUSES = {
    "interior": "The search ended at an optimum with every parameter finite.",
    "limit": "The optimum lies on an edge of the family, so some parameters have no finite value.",
    "flat": "The data leave some parameters undetermined.",
}


def write_report(result: Displayed, path: Any) -> None:
    require_fitting_name(path, ".html")
    with replacing(path) as draft, collected() as raised:
        facts = "".join(f"<dt>{escape(k)}</dt><dd>{escape(v)}</dd>" for k, v in result._facts())
        sections = {"Data and model": f"<dl>{facts}</dl>", "Estimates": _table(result._table())}
        if isinstance(result, Fit):
            sections |= _predictions(result)
        pictures = "".join(_picture(name, draw) for name, draw in _drawings(result))
        remarks = dict.fromkeys([*_diagnosis(result), *result.notes, *raised])
        items = "".join(f"<li>{escape(remark)}</li>" for remark in remarks)
        sections |= {"Can it be trusted?": items and f"<ul>{items}</ul>", "Pictures": pictures}
        body = "\n".join(f"<h2>{name}</h2>{html}" for name, html in sections.items() if html)
        page = _PAGE.format(title=escape(result._title), sections=body, version=__version__)
        draft.write_text(page, "utf-8", "replace")


def _table(table: pd.DataFrame) -> str:
    return table.to_html(border=0) if len(table) else ""


def _predictions(fit: Fit) -> dict[str, str]:
    rows = {}
    if isinstance(fit.data, Records):
        title = "Future records"
        for steps in (1, 2, 3):
            found = fit.predict_record(steps)
            rows[f"{steps} ahead"] = found.median, found.lower, found.upper
    else:
        bayesian = isinstance(fit, PosteriorFit)
        title, loss = ("Lives (posterior medians)", Absolute()) if bayesian else ("Lives", None)
        for name, share in _LIVES.items():
            try:
                rows[name] = fit.estimate("ppf", share, loss=loss), *fit.interval("ppf", share)
            except InputError as error:
                return {title: f"<p>{escape(str(error))}</p>"}
    table = pd.DataFrame.from_dict(rows, "index", columns=["estimate", "2.5%", "97.5%"])
    return {title: _table(formatted(table))}


def _diagnosis(result: Any) -> Iterator[str]:
    if isinstance(result, SampledFit):
        health = result._health
        yield health.trouble or (
            f"The sampler ran well: its chains agree (R-hat {health.r_hat:.3f}, against a limit of "
            f"{MOST_R_HAT}), no draw diverged, and the draws are worth at least {health.ess:.0f} "
            f"independent ones ({LEAST_ESS} suffice)."
        )
    elif isinstance(result, PosteriorFit):
        yield "The posterior has a closed form, so there is no sampling error."
    elif isinstance(result, Fit):
        closed = result.method == "umvue"
        yield "The estimate has a closed form." if closed else _STATUSES[result.status]  # type: ignore[attr-defined]
    if isinstance(result, Fit):
        yield "Intervals assume that the family is right. The pictures show how well it fits."


def _drawings(result: Any) -> Iterator[tuple[str, Callable[[], Any]]]:
    kinds = []
    if isinstance(result, Fit):
        sample = not isinstance(result.data, Records) and result.data.event.any()
        kinds = ["overview", *["paper"] * int(sample)]
        kinds += ["prior", "posterior_predictive"] * isinstance(result, PosteriorFit)
    elif isinstance(result, Comparison) and result.fits:
        kinds = ["sf", "forest"]
    elif isinstance(result, Study):
        kinds = ["bias", "rmse"]
    return ((kind, partial(result.plot, kind)) for kind in kinds)


def _picture(name: str, draw: Callable[[], Any]) -> str:
    try:
        figure = draw().figure
    except InputError as error:
        return f"<p>{escape(str(error))}</p>"
    figure.savefig(png := io.BytesIO(), format="png", dpi=100)
    plt.close(figure)
    data = base64.b64encode(png.getvalue()).decode()
    return f'<p><img alt="{name} plot" src="data:image/png;base64,{data}"></p>'
