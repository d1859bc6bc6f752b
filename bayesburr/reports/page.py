"""One self-contained HTML page for a result."""

import base64
import io
from collections.abc import Callable
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

from bayesburr import __version__
from bayesburr.common.atomic import replacing, require_fitting_name
from bayesburr.common.errors import InputError, collected
from bayesburr.results.display import Displayed, page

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


def write_report(result: Displayed, path: Any) -> None:
    require_fitting_name(path, ".html")
    with replacing(path) as draft, collected() as raised:
        shown = page(result)
        facts = "".join(f"<dt>{escape(k)}</dt><dd>{escape(v)}</dd>" for k, v in shown.facts)
        sections = {"Data and model": f"<dl>{facts}</dl>"}
        sections |= {heading: _table(table) for heading, table in shown.tables.items()}
        pictures = "".join(_picture(name, draw) for name, draw in shown.pictures.items())
        remarks = dict.fromkeys([*shown.remarks, *raised])
        items = "".join(f"<li>{escape(remark)}</li>" for remark in remarks)
        sections |= {"Can it be trusted?": items and f"<ul>{items}</ul>", "Pictures": pictures}
        body = "\n".join(f"<h2>{name}</h2>{html}" for name, html in sections.items() if html)
        text = _PAGE.format(title=escape(shown.title), sections=body, version=__version__)
        draft.write_text(text, "utf-8", "replace")


def _table(table: pd.DataFrame | str) -> str:
    if isinstance(table, str):
        return f"<p>{escape(table)}</p>"
    return table.to_html(border=0) if len(table) else ""


def _picture(name: str, draw: Callable[[], Any]) -> str:
    try:
        figure = draw().figure
    except InputError as error:
        return f"<p>{escape(str(error))}</p>"
    figure.savefig(png := io.BytesIO(), format="png", dpi=100)
    plt.close(figure)
    data = base64.b64encode(png.getvalue()).decode()
    return f'<p><img alt="{name} plot" src="data:image/png;base64,{data}"></p>'
