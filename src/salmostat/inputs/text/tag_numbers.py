"""Telling a tag's number from the words that are written where a fish has none."""

import re

import pandas as pd

from salmostat.core.names import header_key

_TAG = "(?:pit|floy)?(?:tag|mark)(?:s|g?ed)?|pit|floy|id|number"
_NO_TAG = re.compile(
    rf"(?:no|not|non|un|without|lost|missing|shed|unknown|unread)(?:{_TAG})|(?:{_TAG})(?:lost|loss|missing|shed|scar)"
    r"|none|nil|null|nan|unk|unknown|missing|lost|blank|unread(?:able)?|illegible|not(?:read|recorded|scanned|known)|"
)
_FILLER = re.compile(r"0+|9{3,}")


def not_tag_numbers(labels: pd.Series) -> pd.Series:
    """Whether each label is a placeholder, such as `no tag`, `?` or `999`, and not the number of a fish.

    Where nearly all labels hold digits, any that has none is a placeholder too, unless it could be hexadecimal. A run
    of zeros or nines is one only if it is far commoner than any real number.
    """
    times = labels.value_counts()
    keys = {label: header_key(label) for label in times.index}
    words = {label for label, key in keys.items() if _NO_TAG.fullmatch(key) or label.lower() == "n/a"}
    plain = {label for label, key in keys.items() if key.isalpha()} - words
    if len(plain) <= 0.1 * (len(keys) - len(words)):
        words |= {label for label in plain if not re.fullmatch("[a-f]+", keys[label])}
    fillers = [label for label, key in keys.items() if _FILLER.fullmatch(key)]
    real = times.drop([*words, *fillers])
    words |= {label for label in fillers if len(real) and times[label] > real.max() + 1}
    return labels.isin(words)
