"""The program's errors, questions and warnings, put in Python's terms."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from ._problems import ConvergenceWarning, InputError, LoxoError, LoxoWarning, QuestionError
from ._request import RENAMED, Request

Event = dict[str, Any]

ARGUMENT_OF_FIELD = {field: name for name, field in RENAMED.items()}
ARGUMENT_OF_FLAG = {
    "from": "from_year",
    "to": "to_year",
    "column": "columns",
    "covariate": "covariates",
    "factor": "factors",
    "se": "log_se",
}
MOST_OF_A_KIND = 5
REFUSAL = re.compile(
    r"the request cannot be used: (?:(?:data|statements|sampling)\.)?(\w+)\S*: "
    r"(.*?)(?: at line \d+ column \d+)?; `loxo api --schema`.*",
    re.DOTALL,
)


def printable(message: str) -> str:
    """Names come from the data, and must not steer a terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", "\ufffd", message)


class Wording:
    def __init__(self, request: Request, parameters: Collection[str]) -> None:
        self._request = request
        self._parameters = parameters

    def explained(self, message: str) -> str:
        """Adds to the message and never rewrites it, since it may quote the user's own text."""
        flags = dict.fromkeys(re.findall(r"(?<![\w-])--([a-z][a-z-]*[a-z])", message))
        names = {flag: ARGUMENT_OF_FLAG.get(flag, flag.replace("-", "_")) for flag in flags}
        known = [f"--{flag} is {name}=" for flag, name in names.items() if name in self._parameters]
        lines = [message.rstrip()]
        if known:
            lines.append(f"In Python, {', '.join(known)}")
        if self._request.body["tables"] and re.search(r"\brows? \d", message):
            lines.append("The headings count as row 1, so row 2 is a frame's first row.")
        return printable("\n".join(lines))

    def error(self, error: Event, diagnostics: list[Event]) -> LoxoError:
        message = error["message"]
        if refusal := REFUSAL.fullmatch(message):
            field, why = refusal.groups()
            message = f"{ARGUMENT_OF_FIELD.get(field, field)}: {why}; see help(loxo.assess)"
        # Rows that were left out are often why too little remains.
        earlier = [f"Warning: {one['message']}" for one in diagnostics if one["severity"] != "info"]
        kind = InputError if error["status"] == 2 else LoxoError
        return kind(self.explained("\n".join([message, *earlier[:MOST_OF_A_KIND]])))

    def question(self, query: Event) -> QuestionError:
        lines = ["The counts can be read in several ways."]
        for table in query["tables"]:
            lines.append(f"With the first answers, {table['file']} has {table['layout']}:")
            for column in table["columns"]:
                role, examples = column["read_as"] or "not used", ", ".join(column["examples"])
                lines.append(f"  {column['heading']} ({role}): {examples}")
        questions = []
        # Each question takes the first answers of those before it for granted.
        firsts: dict[str, Any] = {}
        for number, question in enumerate(query["questions"], 1):
            lines += ["", f"{number}. {question['text']}"]
            answers = []
            for answer in question["answers"]:
                arguments = _amended(self._request.arguments | firsts, answer["data"])
                answers.append({"text": answer["text"], "arguments": arguments})
                lines.append(f"   {answer['text']}: {_written(arguments)}")
            firsts |= answers[0]["arguments"]
            questions.append({"text": question["text"], "answers": answers})
        lines += ["", f"If each first answer is right, call again with {_written(firsts)}"]
        if query["fault"]:
            lines += ["", f"This would then remain: {query['fault']}"]
        return QuestionError(self.explained("\n".join(lines)), questions)

    def warnings(self, summary: Event) -> list[LoxoWarning]:
        """One for each kind, the gravest first, as a list of species can have hundreds."""
        kinds: dict[str, list[str]] = {}
        for failure in summary.get("failures", []):
            message = f"There is no result for {failure['group']}: {failure['message']}"
            kinds.setdefault("python.species-failed", []).append(message)
        for one in summary["ranked_diagnostics"]:
            if one["severity"] != "info":
                kinds.setdefault(one["code"], []).append(one["message"])
        found = []
        for code, messages in kinds.items():
            if more := len(messages[MOST_OF_A_KIND:]):
                messages[MOST_OF_A_KIND:] = [f"There are {more} more of these in the summary."]
            kind = ConvergenceWarning if code == "chains.not-converged" else LoxoWarning
            found.append(kind(self.explained("\n".join(messages)), code))
        return found + self._request.warnings


def _amended(given: Mapping[str, Any], amendment: Event) -> dict[str, Any]:
    arguments = {}
    for field, value in amendment.items():
        name = ARGUMENT_OF_FIELD.get(field, field)
        if name == "where":
            pairs, value = value, dict(given.get(name, {}))
            for column, wanted in pairs:
                value[column] = [*value.get(column, []), wanted]
        elif name == "columns":
            value = given.get(name, {}) | dict(value)
        elif name == "missing":
            value = given.get(name, []) + value
        elif name == "dates":
            value = value.replace("_", "-")
        arguments[name] = value
    return arguments


def _written(arguments: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in arguments.items())
