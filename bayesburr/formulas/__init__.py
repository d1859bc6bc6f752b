"""From a formula and a table of covariates to a matrix. Nothing here knows of families or fits."""

from bayesburr.formulas.groupings import Grouping
from bayesburr.formulas.terms import Terms
from bayesburr.observations.covariates import as_table

__all__ = ["Grouping", "Terms", "as_table"]
