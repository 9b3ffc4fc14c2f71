"""The published works that the methods come from, or are nearest to."""

from typing import NamedTuple


class Work(NamedTuple):
    short: str
    full: str


BERTSIMAS_2013 = Work(
    "Bertsimas et al., 2013",
    "Bertsimas, Litvinov, Sun, Zhao and Zheng (2013). Adaptive robust optimization for the "
    "security constrained unit commitment problem. IEEE Transactions on Power Systems 28(1).",
)
DOHERTY_2005 = Work(
    "Doherty and O'Malley, 2005",
    "Doherty and O'Malley (2005). A new approach to quantify reserve demand in systems with "
    "significant installed wind capacity. IEEE Transactions on Power Systems 20(2).",
)
KNUEVEN_2020 = Work(
    "Knueven et al., 2020",
    "Knueven, Ostrowski and Watson (2020). On mixed-integer programming formulations for the unit "
    "commitment problem. INFORMS Journal on Computing 32(4).",
)
LORCA_2016 = Work(
    "Lorca et al., 2016",
    "Lorca, Sun, Litvinov and Zheng (2016). Multistage adaptive robust optimization for the unit "
    "commitment problem. Operations Research 64(1).",
)
ROCKAFELLAR_2000 = Work(
    "Rockafellar and Uryasev, 2000",
    "Rockafellar and Uryasev (2000). Optimization of conditional value-at-risk. Journal of Risk "
    "2(3).",
)
TAKRITI_1996 = Work(
    "Takriti et al., 1996",
    "Takriti, Birge and Long (1996). A stochastic model for the unit commitment problem. IEEE "
    "Transactions on Power Systems 11(3).",
)
WANG_2011 = Work(
    "Wang et al., 2011",
    "Wang, Botterud, Bessa and others (2011). Wind power forecasting uncertainty and unit "
    "commitment. Applied Energy 88(11).",
)
YANG_2017 = Work(
    "Yang, 2017",
    "Yang (2017). Practical robust optimization method for unit commitment of a system with "
    "integrated wind resource.",
)
ZENG_2013 = Work(
    "Zeng and Zhao, 2013",
    "Zeng and Zhao (2013). Solving two-stage robust optimization problems using a "
    "column-and-constraint generation method. Operations Research Letters 41(5).",
)
