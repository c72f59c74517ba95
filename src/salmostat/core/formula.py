"""Model formulas, as data.

Formula libraries evaluate each factor as Python, which would let a config run code. Here Python only parses the text,
and nothing but the documented terms is accepted.
"""

import ast
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

MAX_TERMS = 300
_MAX_LENGTH = 3000
_HELP = "Join columns and s(x), s(x, by=f), mrf(a, k), re(f), C(x) or log(x) with +, -, * and :"

Form = Literal["plain", "smooth", "factor", "mrf", "random"]
_FORMS: dict[str, Form] = {"s": "smooth", "C": "factor", "factor": "factor", "mrf": "mrf", "re": "random"}


@dataclass(frozen=True, order=True)
class Variable:
    """A column and the form in which it enters. A plain column is a linear term if numeric, and otherwise a factor."""

    column: str
    form: Form = "plain"
    log: bool = False
    k: int = 0

    def __str__(self) -> str:
        inner = f"log({self.column})" if self.log else self.column
        pattern = {"plain": "{}", "smooth": "s({})", "factor": "C({})", "mrf": "mrf({}, k={})", "random": "re({})"}
        return pattern[self.form].format(inner, self.k)


Term = tuple[Variable, ...]
Formula = tuple[Term, ...]


def make_term(variables: Iterable[Variable]) -> Term:
    return tuple(sorted(set(variables)))


def make_formula(terms: Iterable[Term]) -> Formula:
    """Each term once, main effects first. The intercept is always there, and is not listed."""
    return tuple(sorted(dict.fromkeys(term for term in terms if term), key=len))


def term_text(term: Term) -> str:
    return ":".join(map(str, term))


def formula_text(formula: Formula) -> str:
    return " + ".join(map(term_text, formula)) or "1"


def variables_of(formula: Formula) -> list[Variable]:
    return list(dict.fromkeys(variable for term in formula for variable in term))


def columns_of(formula: Formula) -> list[str]:
    return list(dict.fromkeys(variable.column for variable in variables_of(formula)))


def rename_columns(formula: Formula, names: dict[str, str]) -> Formula:
    return make_formula(make_term(replace(part, column=names[part.column]) for part in term) for term in formula)


def parse_formula(text: str) -> Formula:
    """The terms of a formula in R's notation. Raises ValueError, with advice, for anything else."""
    if len(text) > _MAX_LENGTH:
        raise ValueError(f"A formula may have at most {_MAX_LENGTH} characters")
    # Names get a prefix because `pass` is a Python keyword, and `:` becomes the operator that binds tighter than `*`.
    source = re.sub(r"\b(?=[^\W\d])", "_", " ".join(text.strip().removeprefix("~").split()))
    try:
        if "**" in source or "#" in source:
            raise SyntaxError
        formula = make_formula(_terms(ast.parse(source.strip().replace(":", "**"), mode="eval").body))
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(f"The formula cannot be read. {_HELP}") from None
    if any(len(term) > 1 and part.form == "random" for term in formula for part in term):
        raise ValueError("re(f) cannot be part of an interaction")
    return formula


def _terms(node: ast.expr) -> list[Term]:
    match node:
        case ast.Constant(value=1):
            return [()]
        case ast.BinOp(op=ast.Add() | ast.Sub() | ast.Mult() | ast.Pow()):
            return _combine(node.op, _terms(node.left), _terms(node.right))
        case ast.Call(func=ast.Name(id="_s"), args=[inner], keywords=[ast.keyword(arg="_by", value=by)]):
            return _combine(ast.Pow(), [(replace(_number(inner), form="smooth"),)], _terms(by))
    return [(_variable(node),)]


def _combine(operator: ast.operator, left: list[Term], right: list[Term]) -> list[Term]:
    if isinstance(operator, ast.Sub):
        if () in right:
            raise ValueError("The intercept cannot be removed")
        return [term for term in left if term not in right]
    terms = [] if isinstance(operator, ast.Pow) else left + right
    if not isinstance(operator, ast.Add):
        terms += [make_term(a + b) for a in left for b in right]
    terms = list(dict.fromkeys(terms))
    if len(terms) > MAX_TERMS:
        raise ValueError(f"A formula may have at most {MAX_TERMS} terms")
    return terms


def _variable(node: ast.expr) -> Variable:
    match node:
        case ast.Call(func=ast.Name(id="_s"), args=[inner], keywords=[]):
            return replace(_number(inner), form="smooth")
        case ast.Call(func=ast.Name(id="_C" | "_factor" | "_re" as name), args=[ast.Name(id=column)], keywords=[]):
            return Variable(column[1:], _FORMS[name[1:]])
        case (
            ast.Call(func=ast.Name(id="_mrf"), args=[ast.Name(id=column), ast.Constant(value=int(k))], keywords=[])
            | ast.Call(
                func=ast.Name(id="_mrf"),
                args=[ast.Name(id=column)],
                keywords=[ast.keyword(arg="_k", value=ast.Constant(value=int(k)))],
            )
        ) if k >= 2:
            return Variable(column[1:], "mrf", k=k)
    return _number(node)


def _number(node: ast.expr) -> Variable:
    match node:
        case ast.Name(id=column):
            return Variable(column[1:])
        case ast.Call(func=ast.Name(id="_log"), args=[ast.Name(id=column)], keywords=[]):
            return Variable(column[1:], log=True)
    typed = re.sub(r"\b_", "", ast.unparse(node)).replace(" ** ", ":")
    raise ValueError(f"'{typed}' is not a term that a formula may have. {_HELP}")
