"""The paper's parameters for routes, which it names but gives no values for."""

from dataclasses import dataclass, field, fields

from cmrta_ros.model import InputError, checks


def _setting(default: float, description: str, *, most: float = 1.0) -> float:
    return field(default=default, metadata={"help": description, "least": 0.0, "most": most})


@dataclass(frozen=True, kw_only=True)
class PaperSettings:
    """How the `paper` engine draws P(t), the chance that a merge applies each swap (Eq. 13).

    P(t) is normal, with a mean that falls from `alpha + beta` to `alpha - beta` over the run.
    The farther of `gamma1` and `gamma2` lies three standard deviations from that mean.
    """

    alpha: float = _setting(0.9, "mean chance that a merge applies a swap, halfway through a run")
    beta: float = _setting(0.1, "how far that mean starts above alpha and ends below it", most=0.5)
    gamma1: float = _setting(1.0, "upper end of the spread of that chance")
    gamma2: float = _setting(0.0, "lower end of the spread of that chance")

    def __post_init__(self) -> None:
        for setting in fields(self):
            least, most = setting.metadata["least"], setting.metadata["most"]
            what = f"the paper's {setting.name}"
            value = checks.number(getattr(self, setting.name), what, least=least, most=most)
            object.__setattr__(self, setting.name, value)
        if self.beta > self.alpha or self.alpha + self.beta > 1:
            raise InputError(
                "the paper's alpha - beta and alpha + beta are chances, so both must be from 0 "
                f"to 1, but alpha is {self.alpha:g} and beta is {self.beta:g}"
            )
        if self.gamma2 > self.gamma1:
            raise InputError(
                f"the paper's gamma2 ({self.gamma2:g}) must not be above gamma1 ({self.gamma1:g})"
            )
