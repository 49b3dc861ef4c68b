"""`check`: whether choices fit a model, with a certificate."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from polycr.choices.data import ChoiceData, ChoiceGroup
from polycr.choices.vectors import ChoiceVector
from polycr.foundation import progress
from polycr.foundation.deadline import Deadline, OutOfTime
from polycr.foundation.errors import InputError
from polycr.foundation.tables import Table, Tabular
from polycr.geometry.numbers.rationals import to_json
from polycr.membership import hulls as hull_membership
from polycr.models.answers import Answer
from polycr.models.catalogue import Model, checked_size, model_named
from polycr.models.certificates import Certificate, Mixture, Order
from polycr.models.kernels import transitivity

DEFAULT_SECONDS = 120.0


@dataclass(frozen=True, repr=False)
class Verdict(Answer):
    """Whether `rho` is in `model`, and the proof.

    `member` is None if the time limit ran out; there is then no certificate, and `note` says what is known.
    """

    rho: ChoiceVector
    model: Model
    certificate: Certificate | None
    strict: bool = False
    group: str | None = None
    note: str = ""

    @property
    def member(self) -> bool | None:
        """True, False, or None for undecided."""
        return None if self.certificate is None else isinstance(self.certificate, Mixture | Order)

    @property
    def answer(self) -> str:
        """`member`, `non-member` or `undecided`."""
        return {True: "member", False: "non-member", None: "undecided"}[self.member]

    @property
    def _headline(self) -> str:
        where = "" if self.group is None else f"{self.group}: "
        return f"{where}{self.model} ({'strict ' * self.strict}{self.model.full_name}): {self.answer}"

    def to_table(self) -> Table:
        """The certificate, under the verdict."""
        body = Table("", (), ()) if self.certificate is None else self.certificate.to_table()
        title = ". ".join(filter(None, (self._headline, body.title)))
        return Table(title, body.columns, body.rows, [*body.notes, *filter(None, [self.note])])

    def to_json(self) -> dict[str, Any]:
        """One entry of `results` in the output of `polycr check --json`."""
        return {
            "version": 1,
            "group": self.group,
            "items": list(self.rho.items),
            "vector": list(map(to_json, self.rho.values)),
            "model": str(self.model),
            "strict": self.strict,
            "member": self.member,
            "certificate": None if self.certificate is None else self.certificate.to_json(),
            "note": self.note,
        }

    def __repr__(self) -> str:
        return f"<{self._headline}>"


@dataclass(frozen=True)
class Verdicts(Tabular):
    """The verdicts of `check_groups`. Iterate over them, or index them."""

    results: tuple[Verdict, ...]

    def __iter__(self) -> Iterator[Verdict]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, position: int) -> Verdict:
        return self.results[position]

    def to_table(self) -> Table:
        """One row a verdict."""
        rows = [
            (
                "all" if v.group is None else v.group,
                str(v.model),
                v.answer,
                v.certificate and v.certificate.kind,
            )
            for v in self.results
        ]
        return Table("", ("group", "model", "verdict", "certificate"), rows)

    def to_json(self) -> dict[str, Any]:
        """What `polycr check --json` prints and `recheck` reads."""
        return {"version": 1, "results": [verdict.to_json() for verdict in self.results]}


def vectors_of(choices: Any) -> list[tuple[str | None, ChoiceVector]]:
    """The name and vector of each group in data, a group, a vector, or a vector's entries."""
    if isinstance(choices, ChoiceData):
        return [(group.name, group.vector) for group in choices.groups]
    if isinstance(choices, ChoiceGroup):
        return [(choices.name, choices.vector)]
    return [(None, choices if isinstance(choices, ChoiceVector) else ChoiceVector(choices))]


def only_vector(choices: Any) -> tuple[str | None, ChoiceVector]:
    """The one group of `choices`. Raises InputError if there are several."""
    groups = vectors_of(choices)
    if len(groups) != 1:
        raise InputError(
            f"The data has {len(groups)} groups. Pick one from data.groups, or use check_groups."
        )
    return groups[0]


def check(
    rho: Any, model: Model | str, *, strict: bool = False, time_limit: float | None = DEFAULT_SECONDS
) -> Verdict:
    """Decide exactly whether choices lie in a model's closure.

    Args:
        rho: A ChoiceVector or its entries, a ChoiceGroup, or ChoiceData with one group. With
            unobserved pairs, membership means that some completion is a member.
        strict: For an individual model, use the definition with its strict clauses. Needs every pair.
        time_limit: Seconds after which the verdict is undecided; None for no limit.

    Raises LimitError past 200 items for an individual model, and past 20 for a hull unless a short
    cycle settles the question.

    >>> verdict = check(["0.65", "0.1", "0.65"], "css")
    >>> verdict.member, str(verdict.certificate.inequality)
    (False, 'ρ(a,b) + ρ(b,c) + ρ(c,a) ≤ 2')
    """
    return _verdict(*only_vector(rho), model_named(model), strict, time_limit)


def check_groups(
    data: Any,
    models: Model | str | Iterable[Model | str] = tuple(Model),
    *,
    strict: bool = False,
    time_limit: float | None = DEFAULT_SECONDS,
) -> Verdicts:
    """`check` for every group and each of some models. The time limit holds for each verdict."""
    chosen = [model_named(model) for model in ([models] if isinstance(models, str) else models)]
    cases = [(name, rho, model) for name, rho in vectors_of(data) for model in chosen]
    results = []
    for done, case in enumerate(cases):
        progress.report("Checking", done, len(cases))
        results.append(_verdict(*case, strict, time_limit))
    return Verdicts(tuple(results))


def _verdict(
    group: str | None, rho: ChoiceVector, model: Model, strict: bool, seconds: float | None
) -> Verdict:
    deadline, missing = Deadline.from_limit(seconds), len(rho.missing)
    if strict and model.is_hull:
        raise InputError(f"{model} is closed, and has no strict form. Use strict with ss, mu or wu.")
    if strict and missing:
        raise InputError(
            f"The strict definition needs every pair, and ρ({','.join(rho.missing[0])}) is unobserved. "
            "Drop strict, or choose items whose pairs are all observed."
        )
    known: list[str] = []
    certificate: Certificate
    try:
        if model.is_hull:
            certificate = hull_membership.decide(rho, model, deadline, known)
        else:
            checked_size(rho.n, transitivity.MAX_ITEMS, f"checking {model}", least=2)
            known.append("The choices fit mu.")  # Only `ss` searches, and only after `mu` has passed.
            certificate = transitivity.decide(rho, model, strict, deadline)
    except OutOfTime:
        ending = "The time limit ran out; raise it to go on." if deadline.passed else "No proof was in reach."
        return Verdict(rho, model, None, strict, group, " ".join([*known, ending]))
    note = f"{missing:,} of {len(rho):,} pairs are unobserved, and may take any value." if missing else ""
    return Verdict(rho, model, certificate, strict, group, note)
