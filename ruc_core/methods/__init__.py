"""The planning methods. Each is declared once, with its model and its validation rules."""

from ruc_core.methods.certified.method import CERTIFIED
from ruc_core.methods.certified.proof import TooHard
from ruc_core.methods.conventional import CONVENTIONAL
from ruc_core.methods.derated import DERATED
from ruc_core.methods.dynamic import DYNAMIC
from ruc_core.methods.hedged import HEDGED
from ruc_core.methods.method import Method
from ruc_core.methods.own import OwnMethod, declared, method_of_plan
from ruc_core.methods.paper.method import PAPER
from ruc_core.methods.registry import (
    BASELINES,
    CHALLENGERS,
    METHODS,
    RIVALS,
    challenger_named,
    method_named,
    method_table,
    references,
    rival_named,
)
from ruc_core.methods.stochastic import STOCHASTIC
from ruc_core.methods.two_stage.method import TWO_STAGE
from ruc_core.methods.two_stage.model import Master, is_among
from ruc_core.methods.two_stage.worst_day import WorstDaySearch
