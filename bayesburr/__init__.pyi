from . import datasets as datasets
from .assess.comparison import compare as compare
from .assess.lr_test import lr_test as lr_test
from .assess.stress_strength import stress_strength as stress_strength
from .classical.umvue import exact_risk as exact_risk
from .custom import Family as Family
from .distributions import distribution as distribution
from .errors import BayesBurrError as BayesBurrError
from .errors import BayesBurrWarning as BayesBurrWarning
from .errors import InputError as InputError
from .errors import NoMaximumError as NoMaximumError
from .fitting import fit as fit
from .observations import Records as Records
from .observations import Sample as Sample
from .ppl import BMW as BMW
from .ppl import OBBX as OBBX
from .ppl import BurrX as BurrX
from .ppl import BurrXII as BurrXII
from .ppl import observe as observe
from .reading.read import read as read
from .results.losses import Absolute as Absolute
from .results.losses import GeneralEntropy as GeneralEntropy
from .results.losses import Linex as Linex
from .results.losses import Squared as Squared
from .studies.simulate import simulate as simulate

__version__: str
from .storage.fits import load as load
