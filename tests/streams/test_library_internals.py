"""We lean on a few things that our libraries do not promise. These tests fail if one changes."""

import inspect
from importlib.metadata import files

import faust
from pydantic import BaseModel


def test_faust_still_makes_its_folders_in_the_method_that_we_override():
    assert "mkdir" in inspect.getsource(faust.App._create_directories)
    assert "self._create_directories()" in inspect.getsource(faust.App.on_first_start)


def test_faust_still_honours_exactly_once_only_in_a_worker():
    def is_transactional(in_worker):
        app = faust.App("test", processing_guarantee="exactly_once")
        app.in_worker = in_worker
        return app.in_transaction

    assert (is_transactional(False), is_transactional(True)) == (False, True)


def test_librdkafka_still_writes_the_log_lines_that_we_hold_back():
    parts = (each for each in files("confluent-kafka") if each.name.startswith("librdkafka"))
    content = b"".join(each.read_binary() for each in parts)
    assert b"FAIL\0" in content
    assert b"Broker transport failure" in content
    assert b"ms in state %s" in content
    assert b"Broker: Coordinator load in progress\0" in content
    assert b": retrying\0" in content


def test_a_pydantic_model_still_has_just_the_slots_that_we_fill_in_a_copy():
    slots = {"__dict__", "__pydantic_fields_set__", "__pydantic_extra__", "__pydantic_private__"}
    assert set(BaseModel.__slots__) == slots
