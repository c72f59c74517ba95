"""The vocabulary files agree with themselves."""

from collections import defaultdict

import pytest

from salmostat.core.names import other_meanings, species_name
from salmostat.core.vocabulary import vocabulary
from salmostat.inputs.guess.words import ambiguous_codes, key


@pytest.mark.parametrize("topic", ["species", "stages"])
def test_no_spelling_has_two_meanings_unless_it_is_marked_as_ambiguous(topic):
    meanings = defaultdict(set)
    for name, entry in vocabulary(topic).items():
        for word in (word for words in entry.values() for word in words if name != "other salmonids"):
            meanings[key(word)].add(name)
    assert {word for word, names in meanings.items() if len(names) > 1} <= ambiguous_codes().keys()


def test_the_reader_translates_no_more_than_it_always_did():
    assert [*map(species_name, ["Laks", "RBT", "Steelhead", "BT"])] == ["laks", "rbt", "steelhead", "trout"]
    assert (other_meanings("BT"), other_meanings("RB")) == (["brook trout", "bull trout"], [])
