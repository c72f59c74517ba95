"""Step-up-down selection of a capture model's terms by adjusted BIC.

A model is stored as the set of its terms and all the simpler terms that they imply: a:b implies a and b, s(x) implies
x, and C(year) implies s(year). To respect marginality, a move either adds a term whose simpler forms are all present,
or drops a term that no other implies.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from salmostat.capture.estimation import Estimate, estimate
from salmostat.capture.fit import fit_formula, learn_bases, without_pass
from salmostat.capture.likelihood import Removals
from salmostat.capture.samples import counts_of
from salmostat.core.formula import Formula, Term, formula_text, make_formula, make_term, term_text, variables_of
from salmostat.core.problems import Problems, SalmostatError
from salmostat.core.progress import progress
from salmostat.models.columns import complete_rows
from salmostat.models.design_matrix import Encoder, covers

PATH_COLUMNS = {"step": int, "move": "str", "parameters": float, "bic": float, "chosen": bool, "formula": "str"}
# Candidates are compared to a thousandth of a BIC unit, and the winner must gain more than that.
_TOLERANCE = 1e-4
_MIN_GAIN = 1e-3


@dataclass(frozen=True)
class _Lattice:
    """Which terms imply which. For the numeric columns in `ordered`, a factor also implies a smooth."""

    ordered: frozenset[str]

    def simpler(self, term: Term) -> list[Term]:
        """The terms one step simpler."""
        steps = []
        for variable in term:
            rest = set(term) - {variable}
            if variable.form == "smooth":
                steps.append(make_term([*rest, replace(variable, form="plain")]))
            elif variable.form == "factor" and variable.column in self.ordered:
                steps.append(make_term([*rest, replace(variable, form="smooth")]))
            if rest:
                steps.append(make_term(rest))
        return steps

    def implied(self, formula: Formula) -> frozenset[Term]:
        found, pending = set(), list(formula)
        while pending:
            if (term := pending.pop()) not in found:
                found.add(term)
                pending += self.simpler(term)
        return frozenset(found)

    def moves(self, model: frozenset[Term], scope: frozenset[Term]) -> dict[str, frozenset[Term]]:
        needed = {step for term in model for step in self.simpler(term)}
        moves = {self._name(term, "drop"): model - {term} for term in sorted(model - needed)}
        addable = [term for term in sorted(scope - model) if model.issuperset(self.simpler(term))]
        return moves | {self._name(term, "add"): model | {term} for term in addable}

    def _name(self, term: Term, verb: str) -> str:
        plainer = [step for step in self.simpler(term) if len(step) == len(term)]
        if not plainer:
            return f"{verb} {term_text(term)}"
        ends = [term_text(plainer[0]), term_text(term)]
        return " to ".join(ends if verb == "add" else ends[::-1])


def _formula(model: frozenset[Term]) -> Formula:
    shown = [term for term in model if not any(other != term and covers(other, term) for other in model)]
    return make_formula(sorted(shown))


def select(
    samples: pd.DataFrame,
    start: Formula,
    scope: Formula,
    neighbours: pd.DataFrame | None,
    threads: int,
    problems: Problems,
) -> tuple[Formula, pd.DataFrame]:
    """The formula at which no single move lowers BIC, and every candidate tried on the way.

    This is the stepwise selection of Millar et al. (2016), with the overdispersion of the starting model held fixed.
    `samples` is as for `fit_formula`, and needs the columns of both `start` and `scope`.
    """
    samples = samples[(samples["passes"] >= 2).to_numpy() & complete_rows(start + scope, samples)]
    ordered = [name for name in ("year", "doy", "order") if name in samples and samples[name].nunique() >= 3]
    lattice = _Lattice(frozenset(name for name in ordered if pd.api.types.is_numeric_dtype(samples[name])))
    first = fit_formula(samples, _formula(lattice.implied(start)), neighbours, Problems())
    model = lattice.implied(first.formula)
    allowed = lattice.implied(without_pass(make_formula(scope), first.rows, Problems())) | model
    samples = samples[(samples["count"] == 0) | samples.index.isin(first.rows.index)]
    bases = learn_bases(variables_of(tuple(sorted(allowed))), samples, neighbours, Problems())
    encoder, fish = Encoder(first.rows, bases), Removals.of(counts_of(first.rows))
    phi, visits, current = first.dispersion().phi, first.visits, first.estimate
    bic = current.bic(phi, visits)

    def attempt(candidate: frozenset[Term]) -> Estimate | None:
        try:
            fitted = estimate(encoder.matrix(_formula(candidate)), fish, current, _TOLERANCE)
        except (SalmostatError, np.linalg.LinAlgError):
            return None
        return fitted if fitted.optimum.converged else None

    def score(candidate: frozenset[Term]) -> tuple[float, float]:
        fitted = attempt(candidate)
        return (fitted.parameters(), fitted.bic(phi, visits)) if fitted else (np.nan, np.nan)

    path = [(0, "start", current.parameters(), bic, True, formula_text(_formula(model)))]
    with ThreadPoolExecutor(threads) as pool:
        while moves := lattice.moves(model, allowed):
            step = path[-1][0] + 1
            progress(f"model selection, step {step}: {len(moves)} candidates")
            scores = dict(zip(moves, pool.map(score, moves.values()), strict=True))
            best = min(moves, key=lambda move: np.nan_to_num(scores[move][1], nan=np.inf))
            taken = scores[best][1] < bic - _MIN_GAIN
            path += [
                (step, move, *scores[move], taken and move == best, formula_text(_formula(moves[move])))
                for move in moves
            ]
            if not taken:
                break
            model, bic, current = moves[best], scores[best][1], attempt(moves[best]) or current
    table = pd.DataFrame(path, columns=list(PATH_COLUMNS)).astype(PATH_COLUMNS)
    for move in table.loc[table["bic"].isna(), "move"].unique():
        problems.add("note", f"In model selection, the candidate '{move}' could not be fitted.", "It was skipped.")
    return _formula(model), table
