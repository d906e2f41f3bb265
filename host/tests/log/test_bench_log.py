from brachia.bench import log as bench


def test_the_benchmark_records_every_sample_and_fails_when_a_target_is_missed(cli, monkeypatch):
    monkeypatch.setattr(bench, "COMPARED", 1)
    monkeypatch.setattr(bench, "LEAST_SPEEDUP", float("inf"))
    done = cli("bench", "log", "--minutes", 1, "--json")
    result = done.json
    assert (result["samples"], result["lost_samples"]) == (60_000, 0)
    assert result["decode_speedup"] > 1
    assert (done.status, result["passed"]) == (1, False)
