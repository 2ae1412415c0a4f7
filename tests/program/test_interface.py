"""What a release has offered keeps working: interface.txt only ever grows."""

import json
from pathlib import Path

import pytest
from google.protobuf import descriptor_pb2

ROOT = Path(__file__).resolve().parents[2]
RECORD = Path(__file__).with_name("interface.txt")


def promises_of(algorithm):
    yield f"algorithm {algorithm['id']}"
    for parameter in algorithm["parameters"] + algorithm.get("results", []):
        subject = f"algorithm {algorithm['id']} {parameter['name']}"
        facts = [f"{key}={parameter[key]}" for key in ("default", "defaultMetres", "fileName") if key in parameter]
        yield " ".join([subject, parameter["kind"], "required" if parameter.get("required") else "optional", *facts])
        yield from (f"{subject} takes {choice}" for choice in parameter.get("choices", []))


def promises_of_contract():
    files = descriptor_pb2.FileDescriptorSet.FromString((ROOT / "artifacts" / "lidarbridge.binpb").read_bytes()).file
    contract = next(file for file in files if file.name == "lidarbridge.proto")
    for service in contract.service:
        for method in service.method:
            yield f"rpc {service.name}.{method.name} {method.input_type} {method.output_type} {method.server_streaming}"
    for message in contract.message_type:
        for field in message.field:
            yield f"field {message.name}.{field.name} {field.number} {field.label} {field.type_name or field.type}"


def promises_of_library():
    """The build fails unless these files list exactly the public members."""
    for listing in sorted((ROOT / "sidecar").glob("*/PublicAPI.*.txt")):
        yield from (f"member {line}" for line in listing.read_text().splitlines() if line[:1] not in ("", "#"))


@pytest.fixture(scope="module")
def offered(lidarbridge):
    algorithms = json.loads(lidarbridge("describe"))["algorithms"]
    promises = [promise for algorithm in algorithms for promise in promises_of(algorithm)]
    return {*promises, *promises_of_contract(), *promises_of_library()}


@pytest.fixture(scope="module")
def recorded():
    return set(RECORD.read_text().splitlines())


def test_nothing_released_is_removed_or_changed(offered, recorded):
    assert sorted(recorded - offered) == []


def test_a_released_algorithm_gets_no_new_required_parameter(offered, recorded):
    required = [promise for promise in offered - recorded if promise.split()[4:5] == ["required"]]

    assert [promise for promise in required if " ".join(promise.split()[:2]) in recorded] == []


def test_everything_offered_is_recorded(offered, recorded, tmp_path):
    (tmp_path / RECORD.name).write_text("".join(f"{promise}\n" for promise in sorted(offered | recorded)))

    assert offered <= recorded, f"If the new names are to last, copy {tmp_path / RECORD.name} over {RECORD}."
