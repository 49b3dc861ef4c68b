"""The findings in plain words."""

from collections.abc import Mapping, Sequence

from polycr.choices.data import ChoiceGroup
from polycr.models.catalogue import HULLS, INDIVIDUAL, Model
from polycr.present.report.findings import Finding

MEANINGS = {
    Model.SS: "One chooser with one order of the items. If a beats b and b beats c, then a beats c "
    "at least as often as in the more lopsided of those two choices.",
    Model.MU: "One chooser who finds some pairs harder to compare. If a beats b and b beats c, then a "
    "beats c at least as often as in the closer of those two choices.",
    Model.WU: "One chooser whose majority choices follow one order, however often each item wins.",
    Model.RU: "A population in which everyone has an order of their own, and always follows it.",
    Model.CSS: "A population in which everyone fits simple scalability, with tastes of their own.",
    Model.CMU: "A population in which everyone fits moderate utility, with tastes of their own.",
    Model.CWU: "A population in which everyone fits weak utility, with tastes of their own.",
}
ANSWERS = {True: "fits", False: "does not fit", None: "undecided"}


def listed(names: Sequence[str], joint: str = "and") -> str:
    """Names in a sentence.

    >>> listed(["a", "b", "c"], "or")
    'a, b or c'
    """
    return f" {joint} ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _names(models: Sequence[Model], joint: str = "and") -> str:
    return listed([model.full_name for model in models], joint)


def summary(group: ChoiceGroup, findings: Mapping[Model, Finding]) -> list[str]:
    """What one group's verdicts and tests mean, a paragraph at a time."""

    def having(answer: bool | None, models: Sequence[Model]) -> list[Model]:
        return [model for model in models if model in findings and findings[model].verdict.member is answer]

    paragraphs = []
    for who, models in (("single chooser", INDIVIDUAL), ("mixed population", HULLS)):
        fitting, failing = having(True, models), having(False, models)
        if fitting:
            but = f", but not under {_names(failing, 'or')}" if failing else ""
            paragraphs.append(f"A {who} could make these choices under {_names(fitting)}{but}.")
        elif failing:
            paragraphs.append(f"No {who} could make exactly these choices under {_names(failing, 'or')}.")
    if excused := [model for model in having(False, INDIVIDUAL) if having(True, [model.hull])]:
        alone = group.subjects is not None and len(group.subjects) == 1
        cause = "tastes that vary from trial to trial" if alone else "differences in taste"
        paragraphs.append(
            f"So the failure of {_names(excused)} is no proof that anyone is inconsistent: "
            f"{cause} are enough to explain it."
        )
    for reject, sentence in (
        (True, "The gap to {} is larger than sampling error explains: the test rejects."),
        (False, "The gap to {} could be sampling error: the test does not reject."),
    ):
        missed = [m for m in having(False, HULLS) if (t := findings[m].tested) and t.reject is reject]
        paragraphs += [sentence.format(_names(missed))] if missed else []
    if undecided := having(None, list(Model)):
        paragraphs.append(f"No verdict was reached for {_names(undecided)}. The evidence below says why.")
    rho = group.vector
    if rho.missing:
        paragraphs.append(
            f"Of the {len(rho):,} pairs, {len(rho.missing):,} never met. A model fits if it does for some "
            "values of those, so a fit is weaker evidence than it would be with every pair."
        )
    return paragraphs


def test_phrase(finding: Finding) -> str:
    """The test's outcome in a few words."""
    if (result := finding.tested) is None:
        return "" if finding.test is None else "nothing to reject" if finding.verdict.member else "not tested"
    outcome = {True: "rejected", False: "not rejected", None: "undecided"}[result.reject]
    return f"{outcome} (p = {result.pvalue:.3g})"


EVIDENCE = {
    "mixture": "These types of chooser, in these shares, reproduce every observed probability exactly. "
    "“a ≻ b” means that a is always chosen over b. Other mixtures may do so too, so the types are an "
    "example, not an estimate.",
    "separation": "Every population in the model obeys this inequality, and the data exceed its bound. "
    "ρ(a,b) is the probability that a is chosen over b.",
    "order": "The choices meet the model’s conditions along this order, best first.",
    "violation": "The choices among these few items already break the model, whatever their order.",
}
