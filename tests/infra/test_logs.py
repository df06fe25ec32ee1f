import logging

from infra.logs import ClientComplaints


def test_only_the_clients_repeats_are_left_out_of_the_log():
    def passes(name, line, second):
        record = logging.makeLogRecord({"name": name, "lineno": line, "created": second})
        return complaints.filter(record)

    complaints = ClientComplaints()
    assert [passes("aiokafka.client", 1, second) for second in (1, 2, 31)] == [True, False, True]
    assert passes("aiokafka.client", 2, 32)
    assert [passes("streams.runner", 1, 32) for _ in range(2)] == [True, True]
