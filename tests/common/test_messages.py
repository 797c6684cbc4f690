import pickle

import numpy as np

from pandas_randci.common.messages import Message, either, joined, listed, setting


def kinds(message):
    return [part.kind for part in message.parts if part.kind != "text"]


def test_parts_survive_adding_and_joining():
    message = "Use " + joined(" or ", [setting("rng", np.int64(1)), either("this", "that")]) + "."
    assert message == "Use rng=1 or this."
    assert kinds(message) == ["setting", "either"]


def test_a_users_text_is_never_read_as_a_template():
    message = Message("{name!a}: {count} of {label!r}", name="by", label="{count}")
    assert message.counted(1200) == "by: 1,200 of '{count}'"


def test_a_long_list_is_cut():
    assert listed(np.arange(3), 3) == "0, 1, 2"
    assert listed(np.arange(4), 3) == "0, 1, 2, ..."


def test_an_error_keeps_its_text_between_processes():
    error = pickle.loads(pickle.dumps(ValueError(Message("{method='t'}"))))
    assert str(error) == "method='t'"
